"""Runs Gramatrix, RNAMotif and RNArobo on one FASTA file and reads their hits alike."""

import re
from pathlib import Path

from bench.harness import Measurement, measure

Hit = tuple[str, int, int, str]  # record, 0-based start, end, strand


def bed_hits(output: str) -> set[Hit]:
    rows = (line.split("\t") for line in output.splitlines())
    return {(row[0], int(row[1]), int(row[2]), row[5]) for row in rows}


def rnamotif_hits(output: str) -> set[Hit]:
    hits: set[Hit] = set()
    for line in output.splitlines():
        if line.startswith(("#", ">")):
            continue
        # A score may be several words, so the place is found by the letters that follow it.
        record = line.split()[0]
        strand, first, length = re.findall(r" ([01]) +(\d+) +(\d+) [a-z.]", line)[-1]
        # On the reverse strand, the first base has the highest coordinate.
        start = int(first) - (1 if strand == "0" else int(length))
        hits.add((record, start, start + int(length), "+" if strand == "0" else "-"))
    return hits


def rnarobo_hits(output: str) -> set[Hit]:
    hits: set[Hit] = set()
    for first, last, record in re.findall(r"^ *(\d+) +(\d+) +(\S+)", output, re.MULTILINE):
        low, high = sorted((int(first), int(last)))
        hits.add((record, low - 1, high, "+" if int(first) <= int(last) else "-"))
    return hits


def run_rnamotif(program: str, descriptor: Path, fasta: Path) -> tuple[Measurement, set[Hit]]:
    run = measure([program, "-descr", descriptor, fasta])
    return run, rnamotif_hits(run.output)


def run_rnarobo(program: str, descriptor: Path, fasta: Path) -> tuple[Measurement, set[Hit]]:
    run = measure([program, "-c", descriptor, fasta])
    return run, rnarobo_hits(run.output)
