"""Every descriptor under the folders in RNAMOTIF_DESCRIPTORS, beside RNAMotif.

Each runs on all of E. coli 536 if RNAMotif needs only seconds for that, and else on a megabase. If
that would take RNAMotif minutes, it runs on as much as takes a few seconds.
"""

import filecmp
import math
import os
import statistics
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from bench.harness import (
    GRAMATRIX,
    Command,
    cpu_seconds,
    genome_bases,
    measure,
    peer,
    print_table,
    require_equal,
    scratch,
)
from bench.motif_peers import bed_hits, rnamotif_hits

MEGABASE, WHOLE = 1_000_000, 4_938_920
LENGTHS = [
    100,
    130,
    170,
    220,
    300,
    400,
    600,
    1_000,
    3_000,
    10_000,
    30_000,
    100_000,
    MEGABASE,
    WHOLE,
]
FEW_SECONDS, MINUTES = 3.0, 120.0

# Reading spans from more rows than this takes longer than the searches.
MOST_PARSED_BYTES = 30_000_000


@dataclass(frozen=True)
class Trial:
    length: int
    seconds: float


def part_of_genome(length: int) -> Path:
    fasta = scratch(f"ecoli_{length}.fa")
    if not fasta.exists():
        bases = genome_bases()[-length:]
        lines = (bases[start : start + 100] for start in range(0, length, 100))
        fasta.write_text("\n".join([">part of E. coli 536", *lines, ""]))
    return fasta


def search(descriptor: Path, length: int, *flags: str) -> Command:
    return [GRAMATRIX, "search", descriptor, part_of_genome(length), "--threads", "1", *flags]


def is_long_enough(trials: list[Trial]) -> bool:
    last = trials[-1]
    if last.length >= MEGABASE:
        return last.seconds * WHOLE / last.length > 3 * FEW_SECONDS
    if last.seconds < FEW_SECONDS / 3 or len(trials) == 1:
        return False
    before = trials[-2]
    power = math.log(last.seconds / before.seconds) / math.log(last.length / before.length)
    following = LENGTHS[LENGTHS.index(last.length) + 1]

    def forecast(length: int) -> float:
        return last.seconds * math.pow(length / last.length, power if power > 1.5 else 1)

    return forecast(MEGABASE) > MINUTES and (
        last.seconds > FEW_SECONDS or forecast(following) > MINUTES / 4
    )


def longest_trial(program: str, descriptor: Path, rows: Path) -> Trial | None:
    """Leaves RNAMotif's output in `rows`, and checks the spans of the longest trial that has few.

    None if RNAMotif refuses the descriptor.
    """
    trials: list[Trial] = []
    parsed: tuple[int, str] | None = None
    for length in LENGTHS:
        command: Command = [program, "-descr", descriptor, part_of_genome(length)]
        try:
            seconds = cpu_seconds(command, scratch("trial.txt"), limit=1.5 * MINUTES)
        except subprocess.CalledProcessError:
            break
        scratch("trial.txt").replace(rows)
        trials.append(Trial(length, max(seconds, 1e-3)))
        if rows.stat().st_size <= MOST_PARSED_BYTES:
            parsed = length, rows.read_text()
        if is_long_enough(trials):
            break
    if parsed is not None:
        ours = subprocess.check_output(list(map(str, search(descriptor, parsed[0]))), text=True)
        require_equal(descriptor.name, bed_hits(ours), rnamotif_hits(parsed[1]))
    return trials[-1] if trials else None


def compare(program: str, descriptors: list[Path], ratios: list[float]) -> Iterator[list[object]]:
    their_rows, our_rows = scratch("their_rows.txt"), scratch("our_rows.txt")
    for descriptor in descriptors:
        name = f"{descriptor.parent.name}/{descriptor.stem}"
        theirs = longest_trial(program, descriptor, their_rows)
        if theirs is None:
            yield [name, *[None] * 7]
            continue
        ours = measure(search(descriptor, theirs.length), seconds=0.3)
        as_rows = cpu_seconds(search(descriptor, theirs.length, "--format", "rnamotif"), our_rows)
        filecmp.clear_cache()
        require_equal(f"the rows of {name}", filecmp.cmp(our_rows, their_rows, shallow=False), True)
        ratios.append(theirs.seconds / ours.cpu)
        times = [ours.cpu * 1000, as_rows * 1000, theirs.seconds * 1000]
        yield [name, theirs.length, ours.output.count("\n"), ours.peak_mib, *times, ratios[-1]]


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
            ["Descriptor", "Bases", "Hits", "MiB", "Gramatrix", "With --format rnamotif"]
            + ["RNAMotif", "RNAMotif / Gramatrix"],
            compare(program, descriptors, ratios),
        )
        print(f"\nOf {len(ratios)} ratios the least is {min(ratios):.1f}", end="")
        print(f" and the median {statistics.median(ratios):.0f}.")
