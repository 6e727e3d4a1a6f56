"""Light motifs beside plain reading, many motifs in one pass, many probes, and many short calls."""

import random
import time
from collections.abc import Callable
from pathlib import Path

from gramatrix import Grammar

from bench.harness import (
    GENOME,
    GRAMATRIX,
    Command,
    genome_bases,
    gramatrix,
    measure,
    measure_in_turn,
    peer,
    print_table,
    require_equal,
    scratch,
    unzipped,
)
from bench.suites.scaling import one_record

MOTIFS, PROBES, PROBE_LENGTH = 100, 100_000, 20


def beside_reading() -> None:
    path = one_record(500)
    searches = {"GAATTC": ["-e", "'GAATTC'"], "gnra": ["gnra"], "cloverleaf": ["cloverleaf"]}
    commands: list[Command] = [
        [GRAMATRIX, "search", *words, path, "--count", "--threads", 1]
        for words in searches.values()
    ]
    reading, *runs = measure_in_turn([["wc", "-l", path], *commands], seconds=15)
    floor, times = reading.cpu, {name: run.cpu for name, run in zip(searches, runs, strict=True)}
    print_table(
        "CPU seconds to count the hits in one record of 500 Mbp.",
        ["Motif", "Gramatrix", "wc -l", "Ratio"],
        ([name, seconds, floor, seconds / floor] for name, seconds in times.items()),
    )


def small_motifs() -> Path:
    """Sites with ambiguity codes, and hairpins around such loops."""
    folder = scratch("small-motifs")
    folder.mkdir(exist_ok=True)
    rng = random.Random(1)
    for number in range(MOTIFS):
        site = "".join(rng.choices("ACGT" * 4 + "RYN", k=6 if number % 2 else 9))
        rules = f"s: p<p<p<p<'{site}'>>>>  p<x>: A x T | C x G | G x C | T x A"
        (folder / f"m{number:03}.yrd").write_text(rules if number % 2 else f"s: '{site}'")
    return folder


def in_one_pass() -> None:
    folder, fasta = small_motifs(), unzipped(GENOME)
    together = gramatrix("search", "-g", folder, fasta)
    apart = {
        file.stem: measure([GRAMATRIX, "search", file, fasta, "--threads", 1], seconds=0.05)
        for file in folder.iterdir()
    }
    require_equal(
        "motifs",
        sorted(together.output.splitlines()),
        sorted(
            line.replace("\ts\t", f"\t{name}\t")
            for name, run in apart.items()
            for line in run.output.splitlines()
        ),
    )
    seconds = sum(run.cpu for run in apart.values())
    print_table(
        f"CPU seconds for {MOTIFS} small motifs in E. coli 536.",
        ["Hits", "One pass", "A run each", "Ratio"],
        [[together.output.count("\n"), together.cpu, seconds, seconds / together.cpu]],
    )


def probes() -> None:
    """Half are cut from the genome, and half are random."""
    rng, bases = random.Random(2), genome_bases()
    starts = rng.sample(range(len(bases) - PROBE_LENGTH), PROBES // 2)
    cut = {bases[start : start + PROBE_LENGTH] for start in starts}
    words = sorted(cut | {"".join(rng.choices("ACGT", k=PROBE_LENGTH)) for _ in starts})
    scratch("probes.yrd").write_text("probe: " + "\n| ".join(f"'{word}'" for word in words))
    scratch("probes.fa").write_text("".join(f">{word}\n{word}\n" for word in words))
    genome = unzipped(GENOME)
    commands: list[Command] = [[GRAMATRIX, "search", scratch("probes.yrd"), genome, "--threads", 1]]
    if seqkit := peer("seqkit"):
        flags = ["--use-fmi", "--bed", "--threads", "1", "--pattern-file"]
        commands.append([seqkit, "locate", *flags, scratch("probes.fa"), genome])
    ours, *others = measure_in_turn(commands, seconds=0)
    row: list[object] = [len(words), ours.output.count("\n"), ours.cpu, ours.peak_mib]
    for theirs in others:
        spans = [
            sorted((*fields[1:3], fields[5]) for fields in map(str.split, run.output.splitlines()))
            for run in (ours, theirs)
        ]
        require_equal("probes", *spans)
        row += [theirs.cpu, theirs.cpu / ours.cpu]
    print_table(
        f"CPU seconds for probes of {PROBE_LENGTH} bases in E. coli 536.",
        ["Probes", "Hits", "Gramatrix", "MiB", "seqkit locate --use-fmi", "Ratio"],
        [row],
    )


def seconds_of(work: Callable[[], object]) -> float:
    """Of a second run, when the plans are made."""
    work()
    before = time.process_time()
    work()
    return time.process_time() - before


def short_calls() -> None:
    bases, trna = genome_bases(), Grammar.load("trna")
    strings = [bases[start : start + 100] for start in range(0, 2_000_000, 100)]
    few = strings[:1000]
    require_equal("calls", sum(trna.count(text) for text in few), trna.count(few))
    batch = seconds_of(lambda: trna.search(strings, threads=1)) / len(strings)
    single = seconds_of(lambda: [trna.search(text, threads=1) for text in few]) / len(few)
    print_table(
        "CPU microseconds for `trna` on a string of 100 bases, from Python.",
        ["In a batch", "In a call of its own", "Ratio"],
        [[batch * 1e6, single * 1e6, single / batch]],
    )


def run() -> None:
    beside_reading()
    in_one_pass()
    probes()
    short_calls()
