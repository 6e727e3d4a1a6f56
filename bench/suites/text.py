"""Unbounded searches and general parsing, beside getorf, pcre2grep and Bison, and their growth."""

import re
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

from bench import text_inputs as inputs
from bench.harness import (
    GENOME,
    ROOT,
    Measurement,
    gramatrix,
    measure,
    peer,
    print_table,
    require_equal,
    scratch,
    unzipped,
)

Rows = Iterator[list[object]]

JSON_PATTERN = (
    r'(?<object>\{\s*(?:(?<member>(?<string>"(?:[^"\\]++|\\.)*+")\s*:\s*'
    r"(?<value>(?:(?&object)|\[\s*(?:(?&value)(?:,\s*(?&value))*+)?\]|(?&string)"
    r"|-?(?:0|[1-9]\d*+)(?:\.\d++)?(?:[eE][-+]?\d++)?|true|false|null)\s*))"
    r"(?:,\s*(?&member))*+)?\})"
)
BRACES_PATTERN = r"\{(?:[x;]|(?R))*+\}"


def beside(job: str, name: str, ours: Measurement, theirs: Measurement) -> list[object]:
    return [job, name, ours.cpu, theirs.cpu, ours.cpu / theirs.cpu, ours.peak_mib]


def reading_frames() -> Rows:
    if not (getorf := peer("getorf")):
        return
    genome = unzipped(GENOME)
    ours = gramatrix("search", "-e", inputs.READING_FRAME, genome)
    flags = ["-find", 3, "-minsize", 303, "-outseq", "stdout", "-auto"]
    theirs = measure([getorf, "-sequence", genome, *map(str, flags)])
    # getorf gives the longest frame of each stop codon, without the codon, and open-ended ones too.
    hits = [line.split("\t") for line in ours.output.splitlines()]
    stops = {int(hit[2]) - 3 if hit[5] == "+" else -int(hit[1]) - 4 for hit in hits}
    ends = re.findall(r"\[(\d+) - (\d+)\]", theirs.output)
    their_stops = {int(last) if int(first) < int(last) else -int(last) for first, last in ends}
    require_equal("reading frames", stops <= their_stops and len(their_stops - stops) <= 6, True)
    yield beside("Open reading frames in E. coli", "getorf", ours, theirs)


def recursive_patterns() -> Rows:
    if not (pcre2grep := peer("pcre2grep")):
        return
    for job, grammar, pattern, path in (
        ("JSON in 10 MB of logs", ["json", "--start", "object"], JSON_PATTERN, inputs.log(10**7)),
        ("Braces in 1 MB", ["-e", inputs.BRACES], BRACES_PATTERN, inputs.functions(10**6)),
    ):
        ours = gramatrix("search", *grammar, path)
        theirs = measure([pcre2grep, "--buffer-size=2M", "--line-offsets", pattern, path])
        hits = (line.split("\t") for line in ours.output.splitlines())
        spans = [f"{line}:{start},{int(end) - int(start)}" for line, start, end, *_ in hits]
        require_equal(job, spans, theirs.output.split())
        yield beside(job, "pcre2grep", ours, theirs)


def c_program() -> Rows:
    if not (bison := peer("bison")):
        return
    grammar, source, parser = ROOT / "bench" / "c" / "c.y", scratch("c.c"), scratch("c_parser")
    subprocess.run([bison, "-Wnone", grammar, "-o", source], check=True)
    subprocess.run(["cc", "-O2", source, "-o", parser], check=True)
    tokens = inputs.c_tokens(600_000)
    ours = gramatrix("check", grammar, tokens, "--count")
    theirs = measure(["sh", "-c", 'exec "$0" < "$1"', parser, tokens])
    require_equal("C", ours.output, theirs.output)
    yield beside("`check` of 600,000 tokens of C", "Bison, GLR", ours, theirs)


def growth() -> Rows:
    def tags(size: int) -> Path:
        return inputs.written(f"tags{size}.txt", "<abcdefgh>" * (size // 10))

    def items(count: int) -> Path:
        return inputs.written(f"items{count}.txt", "[n" + ",n" * count + ",]")

    comma_list = "l: '[' 'n' more ',' ']'  more: ',' 'n' more | eps"
    jobs: list[tuple[str, list[str], Callable[[int], Path], int]] = [
        ("A repeat", ["search", "-e", inputs.REPEAT], inputs.bases, 490_000),
        ("G-quadruplexes", ["search", "-e", inputs.QUADRUPLEX], inputs.bases, 490_000),
        ("Open reading frames", ["search", "-e", inputs.READING_FRAME], inputs.bases, 490_000),
        ("JSON in logs", ["search", "json", "--start", "object"], inputs.log, 10**6),
        ("Braces", ["search", "--whole", "-e", inputs.BRACES], inputs.functions, 10**6),
        ("Braces, all nested", ["search", "--whole", "-e", inputs.BRACES], inputs.nest, 10**5),
        ("Tags, with `!`", ["parse", "-e", "s: ('<' (. & !'>')* '>')*"], tags, 10**5),
        ("A right-recursive list", ["parse", "-e", comma_list], items, 60_000),
    ]
    for job, command, make_input, size in jobs:
        short, long = (gramatrix(*command, make_input(n), "--count") for n in (size, 10 * size))
        ratios = [long.cpu / short.cpu, long.peak_mib / short.peak_mib]
        yield [job, command[0], 10 * size, long.cpu, long.peak_mib, *ratios]


def run() -> None:
    print_table(
        "CPU seconds of the whole process, on one thread.",
        ["Job", "Peer", "Gramatrix", "The peer", "Ours / theirs", "Our MiB"],
        (row for rows in (reading_frames, recursive_patterns, c_program) for row in rows()),
    )
    print_table(
        "Each job on an input, and the ratios to a tenth of it.",
        ["Job", "Command", "Size", "CPU seconds", "MiB", "Time ratio", "Memory ratio"],
        growth(),
    )
