"""Best parses beside NLTK and ViennaRNA, and the structures of hits beside RNAMotif."""

import importlib.util
import math
import random
import sys
from pathlib import Path

from bench.harness import (
    GENOME,
    ROOT,
    genome_bases,
    gramatrix,
    instruction_sets,
    measure,
    peer,
    print_table,
    require_equal,
    scratch,
    unzipped,
)
from bench.motif_peers import run_rnamotif

Productions = dict[str, dict[tuple[str, ...], float]]

HAIRPINS = "parms wc += gu; descr h5(minlen=6,maxlen=40) ss(minlen=3,maxlen=30) h3\n"


def run_peer(module: str, *arguments: str | Path) -> tuple[list[str], float] | None:
    """Its results and CPU seconds, or None with a note that it is left out."""
    if importlib.util.find_spec(module) is None:
        print(f"\n{module} is not installed and is left out.")
        return None
    command = [sys.executable, ROOT / "bench" / "weights_peers.py", *arguments]
    *results, seconds = measure(command, seconds=0).output.split()
    return results, float(seconds)


def random_productions(rules: int, rng: random.Random) -> Productions:
    """Shaped like a treebank's: half are words, and the rest rows of one to four categories."""
    phrases = [f"P{number}" for number in range(24)]
    tags = [f"T{number}" for number in range(36)]
    productions: Productions = {name: {} for name in phrases + tags}
    for number in range(rules // 2):
        productions[tags[number % len(tags)]][(f"'w{rng.randrange(rules // 3)}'",)] = rng.random()
    while sum(map(len, productions.values())) < rules:
        length = rng.choices([1, 2, 3, 4], [1, 8, 6, 3])[0]
        row = tuple(rng.choice(phrases if rng.random() < 0.37 else tags) for _ in range(length))
        productions[rng.choice(phrases)][row] = rng.random()
    return {
        name: {row: weight / sum(rows.values()) for row, weight in rows.items()}
        for name, rows in productions.items()
    }


def random_sentence(productions: Productions, words: int, rng: random.Random) -> str:
    while True:
        sentence: list[str] = []
        pending = ["P0"]
        while pending and len(sentence) + len(pending) <= words:
            symbol = pending.pop()
            if rows := productions.get(symbol):
                pending += reversed(rng.choices(list(rows), list(rows.values()))[0])
            else:
                sentence.append(symbol.strip("'"))
        if not pending and len(sentence) == words:
            return " ".join(sentence)


def compare_best_parses(rules: int, sentences: int, words: int) -> list[object]:
    rng = random.Random(rules)
    productions = random_productions(rules, rng)
    grammar, text = scratch(f"random_{rules}.pcfg"), scratch(f"sentences_{rules}.txt")
    grammar.write_text(
        "".join(
            f"{name} -> {' '.join(row)} [{probability:.12f}]\n"
            for name, rows in productions.items()
            for row, probability in rows.items()
        )
    )
    text.write_text(
        "".join(f"{random_sentence(productions, words, rng)}\n" for _ in range(sentences))
    )
    ours = gramatrix("parse", grammar, text, "--alphabet", "tokens", "--order", "cost")
    row: list[object] = [rules, sentences, words, ours.cpu]
    if (theirs := run_peer("nltk", "nltk", text, grammar)) is None:
        return [*row, None, None]
    for line, cost in zip(ours.output.splitlines(), theirs[0], strict=True):
        require_equal("the best parse", math.isclose(float(line.split("\t")[2]), float(cost)), True)
    return [*row, theirs[1], theirs[1] / ours.cpu]


def compare_folding() -> list[list[object]]:
    text = scratch("two_kilobases.txt")
    text.write_text(genome_bases()[228_000:230_000].replace("T", "U") + "\n")
    theirs = run_peer("RNA", "vienna", text)
    rows: list[list[object]] = []
    for flag in ("--structure", "--inside"):
        costs = set()
        for name in instruction_sets():
            ours = gramatrix(
                "parse",
                "knudsen_hein",
                text,
                "--alphabet",
                "dna",
                flag,
                env={"GRAMATRIX_ISA": name},
            )
            costs.add(round(float(ours.output.split()[-1]), 5))
            peer_cells = [theirs[1], theirs[1] / ours.cpu] if theirs else [None, None]
            rows.append([flag, name, ours.cpu, ours.peak_mib, *peer_cells])
        require_equal(flag, len(costs), 1)
    return rows


def compare_structures() -> list[object]:
    descriptor, fasta = scratch("hairpins.descr"), scratch("part.fa")
    descriptor.write_text(HAIRPINS)
    fasta.write_text(f">part\n{genome_bases()[200_000:400_000]}\n")
    ours = gramatrix("search", descriptor, fasta, "--structure")
    rows = [line.split("\t") for line in ours.output.splitlines()[1:]]
    hits = {(row[0], int(row[1]), int(row[2]), row[3]) for row in rows}
    if (program := peer("rnamotif")) is None:
        return [len(hits), ours.cpu, None, None]
    run, theirs = run_rnamotif(program, descriptor, fasta)
    require_equal(descriptor.name, hits, theirs)
    return [len(hits), ours.cpu, run.cpu, run.cpu / ours.cpu]


def time_scores() -> list[object]:
    """What the sieve of costs is for: very many hits, each with a few mismatches."""
    search = ["search", "-e", "'TTGACA'~2 .*[15..19] 'TATAAT'~2", str(unzipped(GENOME))]
    counted = gramatrix(*search, "--count")
    return [int(counted.output), counted.cpu, gramatrix(*search).cpu]


def run() -> None:
    print_table(
        "The best parse; CPU seconds on one thread: our whole process, NLTK's parser alone.",
        ["Rules", "Sentences", "Words in each", "Gramatrix", "ViterbiParser", "NLTK / ours"],
        (compare_best_parses(*shape) for shape in [(1000, 10, 20), (2000, 4, 15)]),
    )
    print_table(
        "knudsen_hein on 2,000 bases beside ViennaRNA's fold; CPU seconds on one thread.",
        ["Result", "Instruction set", "Gramatrix", "Peak MiB", "fold", "fold / ours"],
        compare_folding(),
    )
    print_table(
        "Every hairpin in 200,000 bases, with its structure; CPU seconds on one thread.",
        ["Hits", "Gramatrix", "RNAMotif", "RNAMotif / ours"],
        [compare_structures()],
    )
    print_table(
        "Promoters with up to four mismatches in E. coli 536; CPU seconds on one thread.",
        ["Hits", "Counted", "Scored"],
        [time_scores()],
    )
