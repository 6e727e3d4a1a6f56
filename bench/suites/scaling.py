"""How a search scales with threads, with short records and with the size of its input."""

import subprocess
from pathlib import Path

import numpy as np

from bench.harness import GRAMATRIX, Command, measure_in_turn, print_table, require_equal, scratch

MOTIF = "cloverleaf"
READS, READ_LENGTH = 3_000_000, 150
LINE = 100


def random_rows(rows: int, width: int, seed: int) -> np.ndarray:
    codes = np.random.default_rng(seed).integers(0, 4, (rows, width), dtype=np.uint8)
    return np.frombuffer(b"ACGT", dtype=np.uint8)[codes]


def one_record(megabases: int) -> Path:
    path = scratch(f"record-{megabases}.fa")
    if not path.exists():
        lines = np.full((1_000_000 // LINE, LINE + 1), ord("\n"), dtype=np.uint8)
        with path.with_suffix(".part").open("wb") as file:
            file.write(b">record\n")
            for seed in range(megabases):
                lines[:, :LINE] = random_rows(len(lines), LINE, seed)
                file.write(lines.tobytes())
        path.with_suffix(".part").rename(path)
    return path


def reads(suffix: str) -> Path:
    path = scratch(f"reads-{READS}.{suffix}")
    if not path.exists():
        quality = b"+\n" + b"I" * READ_LENGTH + b"\n"
        layout = b"@read%d\n%s\n" + quality if suffix == "fq" else b">read%d\n%s\n"
        rows = random_rows(READS, READ_LENGTH, 0)
        path.write_bytes(b"".join(layout % (i, row.tobytes()) for i, row in enumerate(rows)))
    return path


def compressed(path: Path, program: str) -> Path:
    packed = path.with_name(f"{path.name}.{program}")
    if not packed.exists():
        packed.write_bytes(subprocess.check_output([program, "-c", path]))
    return packed


def compare_threads(name: str, paths: list[Path], bases: int) -> list[object]:
    search: Command = [GRAMATRIX, "search", MOTIF, *paths, "--threads"]
    # Two searches at once share nothing, so they show what the second core is worth.
    pair: Command = ["sh", "-c", '"$@" & "$@"; wait', "sh", *search, 1]
    one, two, both = measure_in_turn([[*search, 1], [*search, 2], pair], seconds=15)
    require_equal(name, one.output, two.output)
    row: list[object] = [name, one.output.count("\n"), one.wall, two.wall, one.wall / two.wall]
    return [*row, 2 * one.wall / both.wall, one.cpu / bases * 1e9, one.peak_mib, two.peak_mib]


def run() -> None:
    inputs = [
        ("One record of 50 Mbp", [one_record(50)], 50_000_000),
        ("One record of 500 Mbp", [one_record(500)], 500_000_000),
        ("3 million reads of 150, FASTA", [reads("fa")], READS * READ_LENGTH),
        ("3 million reads of 150, FASTQ", [reads("fq")], READS * READ_LENGTH),
        ("The same, bgzip", [compressed(reads("fq"), "bgzip")], READS * READ_LENGTH),
        ("40 gzip files of 5 Mbp", [compressed(one_record(5), "gzip")] * 40, 200_000_000),
    ]
    print_table(
        f"`{MOTIF}` on both strands of random bases. Seconds by the clock.",
        ["Input", "Hits", "1 thread", "2 threads", "Speed-up", "Speed-up of 2 processes"]
        + ["CPU ns a base, 1 thread", "MiB, 1 thread", "MiB, 2 threads"],
        (compare_threads(*case) for case in inputs),
    )
