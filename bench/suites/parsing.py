"""`parse` beside Lark's Earley parser, and its growth with the input."""

import json
import math
import random
import sys
from collections.abc import Iterator
from pathlib import Path

from bench.harness import (
    ROOT,
    Measurement,
    gramatrix,
    measure,
    print_table,
    require_equal,
)
from bench.text_inputs import written

EXPRESSION = "e: e '+' e | e '*' e | '(' e ')' | '0'..'9'"
JSON_RECORDS = 8_000  # About a megabyte.
OPERANDS = 120

Rows = Iterator[list[object]]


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
