"""Reachability on real graphs beside FastMatrixCFPQ, POCR, gringo and GraCFL; the worst case.

GRAMATRIX_BENCH_GRAPHS is a regular expression for the graphs to run.
GRAMATRIX_BENCH_PEERS is one for the peers, such as `fastmatrix`; `none` leaves them all out.
GRAMATRIX_BENCH_PEER_SECONDS caps the CPU time of each run of a peer (default 150). Once a peer has
finished a graph, the others get little more time than it took.
"""

import csv
import math
import os
import re
from collections.abc import Callable

from bench.graph_peers import PeerRun, Task, run_fastmatrix, run_gracfl, run_gringo, run_pocr
from bench.harness import (
    GRAMMARS,
    SHARED_DATA,
    gramatrix,
    peer,
    print_table,
    require_equal,
    scratch,
    unzipped,
)

GRAPHS = SHARED_DATA / "graphs"
Runner = Callable[[str, Task, float], PeerRun | None]
PEERS: dict[str, Runner] = {
    "fastmatrixcfpq": run_fastmatrix,
    "pocr-cfl": run_pocr,
    "gringo": run_gringo,
    "gracfl": run_gracfl,
}


def count_loops(task: Task) -> int:
    pairs = gramatrix("reach", GRAMMARS / f"{task.query}.yrd", task.graph).output.splitlines()
    return sum(len(set(pair.split("\t"))) == 1 for pair in pairs)


def compare(case: dict[str, str], programs: dict[str, str | None], cap: float) -> list[object]:
    task = Task(case["grammar"].removesuffix(".yrd"), unzipped(GRAPHS / case["graph"]))
    name = task.graph.stem
    ours = gramatrix("reach", GRAMMARS / case["grammar"], task.graph, "--count")
    pairs = int(ours.output)
    require_equal(name, pairs, int(case["pairs"]))
    times: list[object] = []
    best = None
    known = case["fastest_peer"] != "-"  # No peer is known to finish the largest graphs.
    for key, program in programs.items():
        if program is None or not known or (key == "gracfl" and task.has_indices()):
            times.append(None)
            continue
        theirs = PEERS[key](program, task, cap)
        if theirs is None:
            times.append(f"over {math.ceil(cap)}")
            continue
        expected = pairs if theirs.counts_loops else pairs - count_loops(task)
        if theirs.pairs != expected:  # Ours is confirmed above. POCR misses some pairs in Java.
            times.append(f"finds {theirs.pairs:,}")
            continue
        times.append(theirs.measurement.cpu)
        if best is None or theirs.measurement.cpu < best.cpu:
            best = theirs.measurement
            cap = min(cap, best.cpu + 1)  # Only the fastest peer's time matters.
    ratio = best and best.cpu / ours.cpu
    memory = [ours.peak_mib, best and best.peak_mib]
    recorded = "{fastest_peer} {its_cpu_s} s, {its_peak_mib} MiB".format_map(case)
    return [name, task.query, pairs, ours.cpu, *times, ratio, *memory, recorded if known else None]


def real_graphs() -> None:
    wanted = os.environ.get("GRAMATRIX_BENCH_GRAPHS", "")
    cap = float(os.environ.get("GRAMATRIX_BENCH_PEER_SECONDS", "150"))
    chosen = os.environ.get("GRAMATRIX_BENCH_PEERS", "")
    programs = {name: peer(name) if re.search(chosen, name) else None for name in PEERS}
    with (GRAPHS / "expected.tsv").open() as table:
        cases = list(csv.DictReader(table, delimiter="\t"))
    print_table(
        "CPU seconds of the whole process to count all pairs, on one thread.",
        ["Graph", "Query", "Pairs", "Gramatrix", "FastMatrixCFPQ", "POCR", "gringo", "GraCFL"]
        + ["Fastest peer / ours", "Our MiB", "Its MiB", "Recorded on another machine"],
        (compare(case, programs, cap) for case in cases if re.search(wanted, case["graph"])),
    )


def two_cycles(vertices: int) -> list[object]:
    """Cycles of coprime lengths that share vertex 0. Each pair found leads to just one more."""
    first = vertices // 2 + 1
    second = [0, *range(first, vertices)]
    edges = [f"{v} {(v + 1) % first} a\n" for v in range(first)]
    edges += [f"{v} {w} b\n" for v, w in zip(second, [*second[1:], 0], strict=True)]
    path = scratch("two-cycles.txt")
    path.write_text("".join(edges))
    row: list[object] = [vertices, first * len(second)]
    for algorithm in ("auto", "hellings", "tensor"):
        run = gramatrix("reach", "-e", "s: a s b | a b", path, "--count", "--algorithm", algorithm)
        require_equal(f"two cycles, {algorithm}", int(run.output), row[1])
        row.append(run.cpu)
    return row


def run() -> None:
    if GRAPHS.is_dir():
        real_graphs()
    else:
        print(f"\n{GRAPHS} is missing, so the real graphs are left out.")
    print_table(
        "The worst case: two coprime cycles under a^n b^n. CPU seconds on one thread.",
        ["Vertices", "Pairs", "auto", "hellings", "tensor"],
        [two_cycles(1000)],
    )
