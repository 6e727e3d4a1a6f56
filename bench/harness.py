"""Measures whole processes and prints the results as Markdown."""

import gzip
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
GRAMATRIX = Path(os.environ.get("GRAMATRIX", ROOT / "build" / "gramatrix"))
GRAMMARS = ROOT / "grammars"
SHARED_DATA = ROOT.parent / "shared" / "data"
GENOME = Path("/usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz")

Command = Sequence[str | int | Path]


@dataclass(frozen=True)
class Measurement:
    cpu: float  # user plus system seconds
    wall: float
    peak_mib: float
    output: str


def _run(words: list[str], env: Mapping[str, str]) -> Measurement:
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started = time.perf_counter()
        process = subprocess.Popen(words, stdout=output, stderr=errors, env={**os.environ, **env})
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            errors.seek(0)
            raise subprocess.CalledProcessError(process.returncode, words, stderr=errors.read())
        output.seek(0)
        return Measurement(usage.ru_utime + usage.ru_stime, wall, 0, output.read().decode())


def cpu_seconds(command: Command, output: Path, limit: float = 3600) -> float:
    """Of one run whose output may be too large to hold. It fails after `limit` CPU seconds."""
    words = [str(word) for word in command]
    with output.open("wb") as file:
        process = subprocess.Popen(words, stdout=file, stderr=subprocess.DEVNULL)
        resource.prlimit(process.pid, resource.RLIMIT_CPU, (int(limit), int(limit)))
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, words)
    return usage.ru_utime + usage.ru_stime


def measure(
    command: Command, env: Mapping[str, str] | None = None, seconds: float = 2.0
) -> Measurement:
    """The median run by CPU time, of as many as fit in `seconds`, and at least one.

    A child inherits the peak memory of this process, so the first run goes through GNU time to
    read its own. That run's time counts only if it is long enough to hide the wrapper.
    """
    words = [str(word) for word in command]
    with tempfile.NamedTemporaryFile("r") as report:
        first = _run(["time", "-f", "%M", "-o", report.name, *words], env or {})
        peak_mib = int(report.read().split()[-1]) / 1024
    runs = [first] if first.wall > 0.3 else [_run(words, env or {})]
    while sum(run.wall for run in runs) + runs[-1].wall < seconds and len(runs) < 201:
        runs.append(_run(words, env or {}))
    return replace(sorted(runs, key=lambda run: run.cpu)[len(runs) // 2], peak_mib=peak_mib)


def measure_in_turn(
    commands: Sequence[Command], seconds: float, fastest: bool = False
) -> list[Measurement]:
    """As `measure`, for commands whose times are close: they take turns, at least five each, so
    that a slow spell of the machine falls on all. Gives the median or fastest run by the clock."""
    firsts = [measure(command, seconds=0) for command in commands]
    rounds = min(max(round(seconds / sum(first.wall for first in firsts)), 5), 31)
    runs = [[_run(list(map(str, command)), {}) for command in commands] for _ in range(rounds)]
    rank = 0 if fastest else rounds // 2
    return [
        replace(sorted(own, key=lambda run: run.wall)[rank], peak_mib=first.peak_mib)
        for first, own in zip(firsts, zip(*runs, strict=True), strict=True)
    ]


def gramatrix(*arguments: str | int | Path, env: Mapping[str, str] | None = None) -> Measurement:
    return measure([GRAMATRIX, *arguments, "--threads", 1], env)


def peer(name: str) -> str | None:
    """The path of a peer, or None with a note that it is left out."""
    path = shutil.which(name)
    if path is None:
        print(f"\n{name} is not on PATH and is left out.")
    return path


def require_equal(what: str, ours: object, theirs: object) -> None:
    if ours != theirs:
        sys.exit(f"{what}: the results differ")


def scratch(name: str) -> Path:
    """A path for a generated input, kept between runs."""
    folder = ROOT / "build" / "bench-data"
    folder.mkdir(parents=True, exist_ok=True)
    return folder / name


def unzipped(path: Path) -> Path:
    plain = scratch(path.name.removesuffix(".gz"))
    if not plain.exists():
        plain.write_bytes(gzip.decompress(path.read_bytes()))
    return plain


def genome_bases() -> str:
    return "".join(unzipped(GENOME).read_text().splitlines()[1:])


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else "-" if value is None else str(value)


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints each row as it is produced."""
    print(f"\n{title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)


def _processor() -> dict[str, str]:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return {key.strip(): value.strip() for key, _, value in (x.partition(":") for x in lines)}


def instruction_sets() -> list[str]:
    """The values of GRAMATRIX_ISA that this processor runs, the best first."""
    flags = _processor().get("flags", "").split()
    needs = {"avx512": "avx512bw", "avx2": "avx2"}
    return [*(name for name, flag in needs.items() if flag in flags), "portable"]


def describe_machine() -> str:
    model = _processor().get("model name", "unknown CPU")
    return f"{model}, {os.cpu_count()} cores, {instruction_sets()[0]}"
