"""A search from Python beside the same search by the command."""

import resource
import statistics
import sys
from pathlib import Path

from gramatrix import Grammar

from bench.harness import GENOME, gramatrix, measure, print_table, require_equal, unzipped

SEARCHES = ["gnra", "cloverleaf", "hpknot.descr", "G N R A"]


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_SELF)
    return usage.ru_utime + usage.ru_stime


def compare(name: str, fasta: Path) -> list[object]:
    is_bundled = name in Grammar.bundled()
    command = gramatrix("search", *([] if is_bundled else ["-e"]), name, fasta)
    times: list[float] = []
    while sum(times) < 1 and len(times) < 31:
        before = cpu_seconds()
        hits = (Grammar.load(name) if is_bundled else Grammar(name)).search(fasta, threads=1)
        times.append(cpu_seconds() - before)
    rows = (line.split("\t") for line in command.output.splitlines())
    require_equal(
        name,
        list(zip(hits.start.tolist(), hits.end.tolist(), hits.strand.tolist(), strict=True)),
        [(int(row[1]), int(row[2]), row[5]) for row in rows],
    )
    ours = statistics.median(times)
    return [name, len(hits), command.cpu * 1000, ours * 1000, ours / command.cpu]


def run() -> None:
    print_table(
        "CPU milliseconds to read a grammar and list its hits in E. coli 536, on one thread.",
        ["Grammar", "Hits", "Command", "Python", "Python / command"],
        (compare(name, unzipped(GENOME)) for name in SEARCHES),
    )
    print_table(
        "CPU milliseconds that a Python program pays once.",
        ["Program", "Time"],
        (
            [code, measure([sys.executable, "-c", code]).cpu * 1000]
            for code in ("pass", "import gramatrix", "import gramatrix, numpy")
        ),
    )
