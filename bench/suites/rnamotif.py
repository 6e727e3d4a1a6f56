"""Every descriptor under the folders in RNAMOTIF_DESCRIPTORS, beside RNAMotif.

Each runs on as much of E. coli 536 as RNAMotif searches in about RNAMOTIF_SECONDS (30 by default).
"""

import os
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from bench.harness import (
    GRAMATRIX,
    genome_bases,
    measure,
    peer,
    print_table,
    require_equal,
    scratch,
)
from bench.motif_peers import bed_hits, rnamotif_hits

LENGTHS = [100, 200, 400, 1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000, 4_938_920]

# Beyond this, the rows are too many to compare in memory.
MOST_BYTES = 300_000_000


def part_of_genome(length: int) -> Path:
    fasta = scratch(f"ecoli_{length}.fa")
    if not fasta.exists():
        bases = genome_bases()[-length:]
        lines = (bases[start : start + 100] for start in range(0, length, 100))
        fasta.write_text("\n".join([">part of E. coli 536", *lines, ""]))
    return fasta


def affordable_length(program: str, descriptor: Path, seconds: float) -> int | None:
    """None if RNAMotif refuses the descriptor, or is too slow even for the shortest input."""
    length = None
    rows = scratch("rnamotif_rows.txt")
    for trial, longer in zip(LENGTHS, [*LENGTHS[1:], LENGTHS[-1]], strict=True):
        command: list[str | Path] = [program, "-descr", descriptor, part_of_genome(trial)]
        started = time.perf_counter()
        try:
            with rows.open("w") as output:
                subprocess.run(
                    command, stdout=output, stderr=subprocess.DEVNULL, timeout=seconds, check=True
                )
        except subprocess.TimeoutExpired:
            break
        except subprocess.CalledProcessError:
            return None
        if rows.stat().st_size > MOST_BYTES:
            break
        length = trial
        if (time.perf_counter() - started) * longer / trial > seconds:
            break
    return length


def compare(program: str, descriptors: list[Path], ratios: list[float]) -> Iterator[list[object]]:
    for descriptor in descriptors:
        name = f"{descriptor.parent.name}/{descriptor.stem}"
        length = affordable_length(program, descriptor, float(os.getenv("RNAMOTIF_SECONDS", "30")))
        if length is None:
            yield [name, *[None] * 6]
            continue
        fasta = part_of_genome(length)
        search: list[str | Path] = [GRAMATRIX, "search", descriptor, fasta, "--threads", "1"]
        theirs = measure([program, "-descr", descriptor, fasta], seconds=0.5)
        ours = measure(search, seconds=0.2)
        hits = bed_hits(ours.output)
        require_equal(name, hits, rnamotif_hits(theirs.output))
        rows = subprocess.check_output([*search, "--format", "rnamotif"], text=True)
        require_equal(f"the rows of {name}", rows, theirs.output)
        ratios.append(theirs.cpu / ours.cpu)
        yield [
            name,
            length,
            len(hits),
            ours.cpu * 1000,
            ours.peak_mib,
            theirs.cpu * 1000,
            ratios[-1],
        ]


def run() -> None:
    folders = [
        Path(name) for name in os.getenv("RNAMOTIF_DESCRIPTORS", "").split(os.pathsep) if name
    ]
    if not folders:
        print("\nRNAMOTIF_DESCRIPTORS names no folder of descriptors.")
    elif program := peer("rnamotif"):
        ratios: list[float] = []
        descriptors = [path for folder in folders for path in sorted(folder.rglob("*.descr"))]
        print_table(
            "CPU milliseconds of the whole process, on one thread. Spans and rows are equal.",
            ["Descriptor", "Bases", "Hits", "Gramatrix", "MiB", "RNAMotif", "RNAMotif / ours"],
            compare(program, descriptors, ratios),
        )
        print(f"\nOf {len(ratios)} ratios the least is {min(ratios):.1f}", end="")
        print(f" and the median {statistics.median(ratios):.0f}.")
