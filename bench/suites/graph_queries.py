"""Loading graphs, and single questions on loaded ones, beside DuckDB's recursive queries.

GRAMATRIX_BENCH_EDGES is the size of the large graph (default 10,000,000). The saved one has five
times as many edges. Together they take 3 GB of disk.
"""

import os
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import duckdb
from gramatrix import Grammar, Graph

from bench.harness import (
    GRAMATRIX,
    SHARED_DATA,
    Command,
    gramatrix,
    measure,
    measure_in_turn,
    print_table,
    require_equal,
    scratch,
    unzipped,
)

EDGES = int(os.environ.get("GRAMATRIX_BENCH_EDGES", "10000000"))
IRI = "http://example.org/entity/Q"

# A query; the condition on its first edge, and on the later ones.
REGULAR = [
    ("p0+", "label = 'p0'", "label = 'p0'"),
    ("(p0 | p1)+", "label IN ('p0', 'p1')", "label IN ('p0', 'p1')"),
    ("p0 p1*", "label = 'p0'", "label = 'p1'"),
    (".+", "true", "true"),
]
SAME_GENERATION = """
    WITH RECURSIVE up AS (FROM edges WHERE label = 'subClassOf'), pairs(a, b) AS (
        SELECT x.target, y.target FROM up x JOIN up y USING (source)
        UNION SELECT x.target, y.target
        FROM pairs JOIN up x ON x.source = a JOIN up y ON y.source = b)
    SELECT count(*) FROM pairs"""
PARITY = "e: e e | o o | call_i e ret_i | call_i o ret_i o | eps  o: a | e o | o e | call_i o ret_i"


def connect() -> Any:
    database = duckdb.connect(config={"threads": 1})
    database.execute("SET enable_progress_bar = false")
    return database


def power_law(edges: int, prefix: str = "") -> Path:
    """A seeded graph with 16 labels, a vertex for every 8 edges, and skewed degrees."""
    path = scratch(f"power-law-{edges}{'-iris' if prefix else ''}.txt")
    if not path.exists():
        count = edges // 8
        source, target = (
            f"'{prefix}' || floor(random() ** {skew} * {count})::BIGINT * 1000003 % {count}"
            for skew in (2, 3)
        )
        with connect() as database:
            database.execute("SELECT setseed(0.5)")
            database.execute(
                f"COPY (SELECT {source}, {target}, 'p' || floor(random() ** 2 * 16)::INT"
                f" FROM range({edges})) TO '{path}' (DELIMITER ' ', HEADER false)"
            )
    return path


def fastest(work: Callable[[], int]) -> tuple[int, float]:
    """The result and the least CPU milliseconds, of three runs or as many as fit in a second."""
    times: list[float] = []
    while len(times) < 3 or (sum(times) < 1 and len(times) < 200):
        started = time.process_time()
        result = work()
        times.append(time.process_time() - started)
    return result, 1000 * min(times)


def loaded_in_duckdb(path: Path) -> Any:
    database = connect()
    database.execute(
        f"CREATE TABLE edges AS FROM read_csv('{path}', delim = ' ', header = false,"
        " columns = {source: 'INT', target: 'INT', label: 'VARCHAR'})"
    )
    return database


def beside_duckdb(name: str, work: Callable[[], int], database: Any, sql: str) -> list[object]:
    ours = fastest(work)
    theirs = fastest(lambda: database.execute(sql).fetchone()[0])
    require_equal(name, ours[0], theirs[0])
    return [name, ours[0], ours[1], theirs[1], theirs[1] / ours[1]]


def queries(graph: Graph) -> Iterator[list[object]]:
    database = loaded_in_duckdb(power_law(EDGES))
    for query, first, later in REGULAR:
        sql = f"""
            WITH RECURSIVE reached(vertex) AS (
                SELECT target FROM edges WHERE source = 0 AND {first}
                UNION SELECT target FROM reached JOIN edges ON source = vertex WHERE {later})
            SELECT count(*) FROM reached"""
        work = partial(Grammar(query).count_pairs, graph, [0], threads=1)
        yield beside_duckdb(f"`{query}` from a hub".replace("|", r"\|"), work, database, sql)
    ontology = SHARED_DATA / "graphs" / "rdf.go_2013.txt.gz"
    if not ontology.exists():
        return
    database, grammar = loaded_in_duckdb(unzipped(ontology)), Grammar.load("same_generation")
    for algorithm in ("auto", "matrix"):
        work = partial(grammar.count_pairs, Graph(ontology), threads=1, algorithm=algorithm)
        name = f"Same generation in the Gene Ontology, `{algorithm}`"
        yield beside_duckdb(name, work, database, SAME_GENERATION)


def small_queries(large: Graph) -> Iterator[list[object]]:
    """Each graph is asked from the first of some vertices that has 1 to 20 answers."""

    def milliseconds(grammar: Grammar, graph: Graph) -> float:
        def ask(vertex: str) -> int:
            return len(list(grammar.reach(graph, [vertex], threads=1)))

        sources = (v for v in reversed(graph.vertices[:5000]) if 0 < ask(v) <= 20)
        return fastest(partial(ask, next(sources)))[1]

    small = Graph(power_law(EDGES // 100))
    for query in ("p1 p2", "s: p14 s? p15"):
        times = [milliseconds(Grammar(query), graph) for graph in (small, large)]
        yield [f"`{query}`", *times, times[1] / times[0]]


def loading() -> Iterator[list[object]]:
    for prefix in ("", IRI):
        command = ["reach", "-e", "eps", "--count", "--from", f"{prefix}0"]
        one, two = (
            measure([GRAMATRIX, *command, power_law(EDGES, prefix), "--threads", threads])
            for threads in (1, 2)
        )
        yield ["IRIs" if prefix else "Numbers", one.cpu, one.wall / two.wall, one.peak_mib]


def one_hop() -> list[object]:
    saved = scratch(f"power-law-{5 * EDGES}.gmx")
    if not saved.exists():
        gramatrix("index", power_law(5 * EDGES), "-o", saved)
    query: Command = [GRAMATRIX, "reach", "-e", ".", saved, "--from", 1000]
    version, hop = measure_in_turn([[GRAMATRIX, "--version"], query], 1)
    return [5 * EDGES, 1000 * version.wall, 1000 * hop.wall, hop.wall / version.wall]


def hard_grammars() -> Iterator[list[object]]:
    chain, calls = scratch("chain.txt"), scratch("calls.txt")
    chain.write_text("".join(f"{v} {v + 1} a\n" for v in range(40_000)))
    lines = [f"{v} {v + 1} a\n" for v in range(6000)]
    lines += [f"{2 * i} f{i} call_{i}\nf{i} {2 * i + 1} ret_{i}\n" for i in range(3000)]
    calls.write_text("".join(lines))
    flow, long_tie = "s: (a | call_i s ret_i)*", "call_i s ret_i s call_i s ret_i"
    cases = [
        ("An index on four edges", calls, f"s: (a | call_i s ret_i | {long_tie})*", flow),
        ("`s: s s s \\| a` on a chain", chain, "s: s s s | a", "a (a a)*"),
    ]
    if (x264 := SHARED_DATA / "graphs" / "value_flow.x264.txt.gz").exists():
        cases.append(("Value flow of even length in x264", unzipped(x264), PARITY, flow))
    for name, graph, hard, easy in cases:
        runs = [gramatrix("reach", "-e", query, graph, "--count") for query in (hard, easy)]
        if hard != PARITY:
            require_equal(name, runs[0].output, runs[1].output)
        yield [name, int(runs[0].output), runs[0].cpu, runs[1].cpu, runs[0].cpu / runs[1].cpu]


def two_threads(graph: Path) -> list[object]:
    command: Command = [GRAMATRIX, "reach", "field_alias", unzipped(graph), "--count", "--threads"]
    one, two = (measure([*command, threads]) for threads in (1, 2))
    require_equal("two threads", one.output, two.output)
    return [one.wall, two.wall, one.wall / two.wall]


def run() -> None:
    warnings.filterwarnings("ignore", ".*no edge is labelled 'type'")
    print_table(
        f"Loading {EDGES:,} edges.",
        ["Names", "CPU seconds on one thread", "Gain from two threads", "MiB"],
        loading(),
    )
    graph = Graph(power_law(EDGES), threads=1)
    print_table(
        f"CPU milliseconds to count, on one thread, with the graph loaded ({EDGES:,} edges).",
        ["Query", "Pairs", "Gramatrix", f"DuckDB {duckdb.__version__}", "Ratio"],
        queries(graph),
    )
    print_table(
        "CPU milliseconds for a query with few answers, from Python.",
        ["Query", f"{EDGES // 100:,} edges", f"{EDGES:,} edges", "Ratio"],
        small_queries(graph),
    )
    print_table(
        "Milliseconds of the whole process for one hop in a saved graph.",
        ["Edges", "--version", "reach", "Ratio"],
        [one_hop()],
    )
    print_table(
        "CPU seconds for grammars that are hard as written, beside a plain one.",
        ["Grammar", "Pairs", "Gramatrix", "The plain one", "Ratio"],
        hard_grammars(),
    )
    if (perlbench := SHARED_DATA / "graphs" / "field_alias.perlbench.txt.gz").exists():
        print_table(
            "Seconds by the clock for field aliases in perlbench.",
            ["One thread", "Two", "Gain"],
            [two_threads(perlbench)],
        )
