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


def longest_trial(program: str, descriptor: Path, rows: Path) -> tuple[Trial, bool] | None:
    """Leaves RNAMotif's output in `rows`. Also tells whether the spans are equal, in the longest
    trial that has few rows. None if RNAMotif refuses the descriptor."""
    trials: list[Trial] = []
    parsed_length, parsed_rows = 0, ""
    for length in LENGTHS:
        command: Command = [program, "-descr", descriptor, part_of_genome(length)]
        try:
            seconds = cpu_seconds(command, scratch("trial.txt"), limit=1.5 * MINUTES)
        except subprocess.CalledProcessError:
            break
        scratch("trial.txt").replace(rows)
        trials.append(Trial(length, max(seconds, 1e-3)))
        if len(trials) == 1 or rows.stat().st_size <= MOST_PARSED_BYTES:
            parsed_length, parsed_rows = length, rows.read_text()
        if is_long_enough(trials):
            break
    if not trials:
        return None
    ours = subprocess.check_output(list(map(str, search(descriptor, parsed_length))), text=True)
    return trials[-1], bed_hits(ours) == rnamotif_hits(parsed_rows)


def compare(program: str, descriptors: list[Path], ratios: list[float]) -> Iterator[list[object]]:
    """RNAMotif has faults, so a difference is shown, and does not stop the others."""
    their_rows, our_rows = scratch("their_rows.txt"), scratch("our_rows.txt")
    for descriptor in descriptors:
        name = f"{descriptor.parent.name}/{descriptor.stem}"
        outcome = longest_trial(program, descriptor, their_rows)
        if outcome is None:
            yield [name, *[None] * 8]
            continue
        theirs, has_equal_spans = outcome
        ours = measure(search(descriptor, theirs.length), seconds=0.3)
        as_rows = cpu_seconds(search(descriptor, theirs.length, "--format", "rnamotif"), our_rows)
        filecmp.clear_cache()
        is_equal = has_equal_spans and filecmp.cmp(our_rows, their_rows, shallow=False)
        ratios.append(theirs.seconds / ours.cpu)
        sizes = [theirs.length, ours.output.count("\n"), ours.peak_mib]
        times = [ours.cpu * 1000, as_rows * 1000, theirs.seconds * 1000, ratios[-1]]
        yield [name, *sizes, *times, "equal" if is_equal else "DIFFERENT"]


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
            "CPU milliseconds of the whole process, on one thread.",
            ["Descriptor", "Bases", "Hits", "MiB", "Gramatrix", "With --format rnamotif"]
            + ["RNAMotif", "RNAMotif / Gramatrix", "Spans and rows"],
            compare(program, descriptors, ratios),
        )
        print(f"\nOf {len(ratios)} ratios the least is {min(ratios):.1f}", end="")
        print(f" and the median {statistics.median(ratios):.0f}.")
