"""Least costs beside SciPy, witnesses and used edges beside all pairs, and mutual refinement.

GRAMATRIX_BENCH_GRAPHS is a regular expression for the program and taint graphs to run.
GRAMATRIX_BENCH_TAINT names the folder `exp/taint` of sdingcn/mutual-refinement, whose program is
looked for as `mutual-refinement`. GRAMATRIX_BENCH_PEER_SECONDS caps each of its runs (default 150).
"""

import csv
import os
import random
import re
import subprocess
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TypeVar

from bench.harness import (
    GRAMATRIX,
    GRAMMARS,
    SHARED_DATA,
    Command,
    gramatrix,
    measure,
    peer,
    print_table,
    require_equal,
    unzipped,
)

GRAPHS = SHARED_DATA / "graphs"
PAIRS = 100
MOST_PAIRS_FOR_WITNESSES = 30_000_000
BOTH_BRACKETS = """
s: calls & fields
calls: (op_i calls cp_i | ob_i | cb_i)*
fields: (ob_i fields cb_i | op_i | cp_i)*
"""

Result = TypeVar("Result")


def is_wanted(name: str) -> bool:
    return re.search(os.environ.get("GRAMATRIX_BENCH_GRAPHS", ""), name) is not None


def fastest(work: Callable[[], Result]) -> tuple[float, Result]:
    """The least CPU seconds of five calls, and their result."""
    times = []
    for _ in range(5):
        started = time.process_time()
        result = work()
        times.append(time.process_time() - started)
    return min(times), result


def beside_scipy() -> Iterator[list[object]]:
    import numpy as np
    from gramatrix import Grammar, Graph
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    generator = np.random.default_rng(1)

    def scattered(vertices: int) -> np.ndarray:
        return np.unique(generator.integers(vertices, size=(1_000_000, 2)), axis=0)

    cells = np.arange(500 * 500).reshape(500, 500)
    across = np.stack([cells[:, :-1].ravel(), cells[:, 1:].ravel()], axis=1)
    down = np.stack([cells[:-1].ravel(), cells[1:].ravel()], axis=1)
    grid = np.concatenate([across, down, across[:, ::-1], down[:, ::-1]])
    shapes = {"Random, degree 10": scattered(100_000), "Random, degree 4": scattered(250_000)}
    for name, ends in {**shapes, "Grid of 500 by 500": grid}.items():
        weights = generator.uniform(0.1, 10, len(ends))
        size = int(ends.max()) + 1
        matrix = coo_array((weights, ends.T.astype(np.int32)), shape=(size, size)).tocsr()
        edges = ((u, v, "a", w) for (u, v), w in zip(ends.tolist(), weights.tolist(), strict=True))
        graph, grammar, source = Graph(edges, weights=True), Grammar(".*"), int(ends[0, 0])
        theirs, expected = fastest(partial(dijkstra, matrix, indices=source))
        ours, found = fastest(partial(grammar.least_costs, graph, [source], threads=1))
        reached = {int(v): expected[v] for v in np.flatnonzero(np.isfinite(expected))}
        require_equal(name, {target: cost for _, target, cost in found}, reached)
        yield [name, len(ends), len(found), ours * 1000, theirs * 1000, theirs / ours]


def program_graphs() -> Iterator[tuple[Path, Path, int]]:
    with (GRAPHS / "expected.tsv").open() as table:
        for case in csv.DictReader(table, delimiter="\t"):
            if not case["graph"].startswith("rdf.") and is_wanted(case["graph"]):
                yield (
                    GRAMMARS / case["grammar"],
                    unzipped(GRAPHS / case["graph"]),
                    int(case["pairs"]),
                )


def seeded_pairs(grammar: Path, graph: Path) -> dict[tuple[str, str], bool]:
    """Whether each is joined. Half are drawn from the answer, since few random pairs are."""
    generator = random.Random(1)
    lines = graph.read_text().splitlines()
    vertices = sorted({vertex for line in lines for vertex in line.split()[:2]})
    sources = generator.sample(vertices, min(len(vertices), 500))
    answer = gramatrix("reach", grammar, graph, "--from", ",".join(sources)).output.splitlines()
    lines = generator.sample(answer, min(len(answer), PAIRS // 2))
    while len(lines) < PAIRS:
        lines.append(f"{generator.choice(sources)}\t{generator.choice(vertices)}")
    joined = set(answer)
    return {(line.split()[0], line.split()[1]): line in joined for line in lines}


def least_cpu(command: Command, enough: float) -> tuple[float, str]:
    """A run that takes more than `enough` is repeated, to tell a slow pair from a slow spell."""
    runs = [measure(command, seconds=0)]
    while runs[-1].cpu > enough and len(runs) < 3:
        runs.append(measure(command, seconds=0))
    return min(run.cpu for run in runs), runs[0].output


def witnesses(grammar: Path, graph: Path) -> list[object]:
    everything = gramatrix("reach", grammar, graph, "--count").cpu
    shares, longest = [], 0
    for (source, target), is_joined in seeded_pairs(grammar, graph).items():
        flags: Command = ["--from", source, "--to", target, "--limit", 1, "--threads", 1]
        cpu, output = least_cpu([GRAMATRIX, "paths", grammar, graph, *flags], 1.5 * everything)
        path = output.split()
        require_equal(graph.stem, path[:1] + path[-1:], [source, target] if is_joined else [])
        shares.append(cpu / everything)
        longest = max(longest, len(path) // 2)
    shares.sort()
    slow = sum(share > 2 for share in shares)
    return [graph.stem, everything * 1000, longest, shares[len(shares) // 2], shares[-1], slow]


def used_edges(grammar: Path, graph: Path) -> list[object]:
    count, edges = (gramatrix("reach", grammar, graph, flag) for flag in ("--count", "--edges"))
    used = edges.output.count("\n")
    return [graph.stem, used, count.cpu * 1000, edges.cpu * 1000, edges.cpu / count.cpu]


def refinement(graph: Path, reference: str | None) -> list[object]:
    query: Command = ["reach", "-e", BOTH_BRACKETS, graph, "--refine"]
    ours = gramatrix(*query, "--count")
    lines = graph.read_text().splitlines()
    loops = len({vertex for line in lines for vertex in line.partition("[")[0].split("->")})
    found = [int(ours.output) - loops, int(gramatrix(*query, "--edges", "--count").output)]
    if reference is None:
        return [graph.stem, *found, ours.cpu, None, None]
    cap = int(os.environ.get("GRAMATRIX_BENCH_PEER_SECONDS", "150"))
    limited: Command = ["prlimit", f"--cpu={cap}", f"--as={4 << 30}", reference]
    try:
        theirs = measure([*limited, graph.with_suffix(".grammar"), graph, "refine"], seconds=0)
    except subprocess.CalledProcessError:
        return [graph.stem, *found, ours.cpu, f"over {cap} s or 4 GiB", None]
    numbers = (
        re.findall(pattern, theirs.output)[0] for pattern in (r"loops\): (\d+)", r"-> (\d+)")
    )
    require_equal(graph.stem, found, list(map(int, numbers)))
    return [graph.stem, *found, ours.cpu, theirs.cpu, theirs.cpu / ours.cpu]


def run() -> None:
    print_table(
        "Least costs from one source, with the graph loaded: CPU milliseconds on one thread.",
        ["Graph", "Edges", "Reached", "Gramatrix", "SciPy", "SciPy / ours"],
        beside_scipy(),
    )
    if GRAPHS.is_dir():
        cases = list(program_graphs())
        print_table(
            f"One shortest path or none, for {PAIRS} seeded pairs, as a share of all pairs.",
            ["Graph", "All pairs, ms", "Longest path", "Median", "Slowest", "Pairs over 2"],
            (witnesses(*case[:2]) for case in cases if case[2] < MOST_PAIRS_FOR_WITNESSES),
        )
        print_table(
            "`--edges` beside `--count`: CPU milliseconds of the whole process on one thread.",
            ["Graph", "Edges used", "--count", "--edges", "Ratio"],
            (used_edges(*case[:2]) for case in cases),
        )
    else:
        print(f"\n{GRAPHS} is missing, so the program graphs are left out.")
    if "GRAMATRIX_BENCH_TAINT" not in os.environ:
        print("\nGRAMATRIX_BENCH_TAINT is not set, so refinement is left out.")
        return
    reference = peer("mutual-refinement")
    graphs = sorted(Path(os.environ["GRAMATRIX_BENCH_TAINT"]).glob("*.dot"))
    print_table(
        "Mutual refinement: pairs without (v, v), and CPU seconds on one thread.",
        ["Graph", "Pairs", "Edges kept", "Gramatrix", "Reference", "Reference / ours"],
        (refinement(graph, reference) for graph in graphs if is_wanted(graph.name)),
    )
