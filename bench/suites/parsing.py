"""`parse` beside Lark's Earley parser, its growth with the input, and the cost of one path."""

import json
import math
import random
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from bench.harness import (
    ROOT,
    SHARED_DATA,
    Measurement,
    gramatrix,
    measure,
    print_table,
    require_equal,
    scratch,
    unzipped,
)

EXPRESSION = "e: e '+' e | e '*' e | '(' e ')' | '0'..'9'"
JSON_RECORDS = 8_000  # About a megabyte.
OPERANDS = 120

Rows = Iterator[list[object]]


def written(name: str, text: str) -> Path:
    path = scratch(name)
    path.write_text(text)
    return path


def json_file(records: int) -> Path:
    generator = random.Random(1)
    items = [
        {
            "id": generator.randrange(10**6),
            "name": "".join(generator.choices('abcdefgh "\n', k=16)),
            "position": [generator.random(), -1.5e30],
            "flags": {"seen": True, "owner": None},
        }
        for _ in range(records)
    ]
    return written(f"records{records}.json", json.dumps(items))


def expression_file(operands: int) -> Path:
    generator = random.Random(1)
    terms = (generator.choice("+*") + str(generator.randrange(10)) for _ in range(operands - 1))
    return written(f"expression{operands}.txt", "1" + "".join(terms))


def lark(language: str, path: Path, rule: str) -> Measurement:
    return measure([sys.executable, ROOT / "bench" / "lark_peer.py", language, path, rule])


def beside(what: str, ours: Measurement, theirs: Measurement) -> list[object]:
    return [what, ours.cpu, theirs.cpu, theirs.cpu / ours.cpu, ours.peak_mib, theirs.peak_mib]


def beside_lark() -> Rows:
    path = json_file(JSON_RECORDS)
    theirs = lark("json", path, "member")
    for algorithm in ("auto", "gll", "glr"):
        ours = gramatrix("parse", "json", path, "--algorithm", algorithm)
        require_equal("JSON", ours.output.count("(member "), int(theirs.output))
        yield beside(f"JSON, {path.stat().st_size:,} bytes, {algorithm}", ours, theirs)

    path = expression_file(OPERANDS)
    theirs = lark("expression", path, "e")
    ours = gramatrix("parse", "-e", EXPRESSION, path)
    require_equal("expression", ours.output.count("(e "), int(theirs.output))
    yield beside(f"Ambiguous expression, {OPERANDS} operands: one tree", ours, theirs)
    ours = gramatrix("parse", "-e", EXPRESSION, path, "--count")
    require_equal("count", int(ours.output), math.comb(2 * OPERANDS - 2, OPERANDS - 1) // OPERANDS)
    yield beside("The same: our whole forest and its count, Lark's one tree", ours, theirs)


def growth() -> Rows:
    paths = [json_file(JSON_RECORDS), json_file(10 * JSON_RECORDS)]
    for algorithm in ("lr", "ll", "gll", "glr"):
        short, long = (gramatrix("parse", "json", path, "--algorithm", algorithm) for path in paths)
        require_equal("growth", 10 * short.output.count("(member "), long.output.count("(member "))
        yield [algorithm, short.cpu, long.cpu, long.cpu / short.cpu]


def one_path(graph: Path) -> Rows:
    """From the source, of a sample, that reaches the most, to targets spread over all of those."""
    everything = gramatrix("reach", "value_flow", graph, "--count")
    yield ["All pairs, counted", None, everything.cpu * 1000, 1.0]
    vertices = [line.split()[0] for line in graph.read_text().splitlines()[::1000]]
    sample = [word for vertex in vertices for word in ("--from", vertex)]
    reached = gramatrix("reach", "value_flow", graph, *sample).output
    pairs = [line.split("\t") for line in reached.splitlines()]
    source = Counter(start for start, _ in pairs).most_common(1)[0][0]
    targets = [end for start, end in pairs if start == source]
    for target in targets[:: len(targets) // 3]:
        ours = gramatrix(
            "paths", "value_flow", graph, "--from", source, "--to", target, "--limit", 1
        )
        path = ours.output.split()
        require_equal("the ends of the path", (path[0], path[-1]), (source, target))
        yield [f"{source} to {target}", len(path) // 2, ours.cpu * 1000, ours.cpu / everything.cpu]


def run() -> None:
    print_table(
        "`parse` and Lark's Earley parser: CPU seconds of the whole process.",
        ["Input", "Gramatrix", "Lark", "Lark / ours", "Our MiB", "Its MiB"],
        beside_lark(),
    )
    print_table(
        "`parse` on JSON and on ten times as much: CPU seconds.",
        ["Algorithm", "Short", "Long", "Long / short"],
        growth(),
    )
    graph = SHARED_DATA / "graphs" / "value_flow.x264.txt.gz"
    if not graph.exists():
        print(f"\n{graph.name} is not there, so the shortest paths are left out.")
        return
    print_table(
        "A shortest path in value_flow.x264: CPU milliseconds, with reading the graph.",
        ["Query", "Edges", "Time", "Share of all pairs"],
        one_path(unzipped(graph)),
    )
