"""Multiple context-free grammars: reachability beside gringo, and a pseudoknot beside hpknot.

gringo gets the same rules, with two vertices for each variable. To add taint graphs in DOT, such
as those of sdingcn/mutual-refinement, name their files in TAINT_GRAPHS, separated by colons.
"""

import os
import random
import re
from collections.abc import Iterator
from pathlib import Path

from bench.harness import (
    GENOME,
    GRAMATRIX,
    GRAMMARS,
    ROOT,
    Command,
    gramatrix,
    measure,
    measure_in_turn,
    peer,
    print_table,
    require_equal,
    scratch,
    unzipped,
)
from bench.motif_peers import bed_hits

Edges = list[tuple[str, str, str]]
LOWER_BOUND = GRAMMARS / "interleaved_lower.mcfg"
ATOM = re.compile(r"(\w+)\(([^)]*)\)")


def random_graph(vertices: int, edges: int, labels: list[str]) -> Edges:
    draw = random.Random(vertices)
    return [
        (str(draw.randrange(vertices)), str(draw.randrange(vertices)), draw.choice(labels))
        for _ in range(edges)
    ]


def taint_graph(path: Path) -> Edges:
    found = re.findall(r'(\d+)->(\d+)\[label="(\w+)--(\d+)"', path.read_text())
    return [(source, target, f"{kind}_{index}") for source, target, kind, index in found]


def edge_atom(label: str, source: str, target: str) -> str:
    name, _, index = label.partition("_")
    return f"e_{name}({','.join([source, target, index.upper()] if index else [source, target])})"


def datalog_rule(rule: str) -> str:
    (head, arguments), *body = ATOM.findall(rule)
    ends: dict[str, str] = {}
    goals, head_ends, vertex = [], [], 0
    for argument in arguments.split(","):
        first = vertex
        for symbol in argument.replace("eps", "").split():
            if symbol.startswith("'"):
                goals.append(edge_atom(symbol.strip("'"), f"V{vertex}", f"V{vertex + 1}"))
            else:
                ends[symbol] = f"V{vertex},V{vertex + 1}"
            vertex += 1
        if vertex == first:
            goals.append(f"vertex(V{first})")
        head_ends.append(f"V{first},V{vertex}")
        vertex += 1
    for name, variables in body:
        goals.append(f"r_{name}({','.join(ends[x.strip()] for x in variables.split(','))})")
    return f"r_{head}({','.join(head_ends)}) :- {', '.join(goals)}."


def datalog(grammar: Path, edges: Edges) -> str:
    lines = (line.partition("//")[0].strip() for line in grammar.read_text().splitlines())
    rules = [line for line in lines if line]
    start = rules[0].partition("(")[0]
    return "\n".join(
        [edge_atom(label, source, target) + "." for source, target, label in edges]
        + [f"vertex({vertex})." for vertex in sorted({v for edge in edges for v in edge[:2]})]
        + [datalog_rule(rule) for rule in rules]
        + [f"pairs(N) :- N = #count {{ U,V : r_{start}(U,V) }}.", "#show pairs/1."]
    )


def compare(grammar: Path, name: str, edges: Edges, gringo: str | None) -> list[object]:
    graph, program = scratch("mcfg-graph.txt"), scratch("mcfg-program.lp")
    graph.write_text("".join(" ".join(edge) + "\n" for edge in edges))
    ours = gramatrix("reach", grammar, graph, "--count")
    row: list[object] = [grammar.stem, name, len(set(edges)), int(ours.output), ours.cpu]
    if gringo is None:
        return [*row, None, None, ours.peak_mib, None]
    program.write_text(datalog(grammar, edges))
    theirs = measure([gringo, "--warn=none", program])
    require_equal(name, [ours.output.strip()], re.findall(r"pairs\((\d+)\)", theirs.output))
    return [*row, theirs.cpu, theirs.cpu / ours.cpu, ours.peak_mib, theirs.peak_mib]


def cases() -> Iterator[tuple[Path, str, Edges]]:
    brackets = [f"{kind}_{index}" for kind in ("op", "cp", "ob", "cb") for index in range(3)]
    crossed = ROOT / "examples" / "crossed.mcfg"
    yield crossed, "random, sparse", random_graph(600, 1200, list("abcd"))
    yield crossed, "random, dense", random_graph(36, 220, list("abcd"))
    yield GRAMMARS / "copy.mcfg", "random, sparse", random_graph(600, 600, list("ab"))
    yield GRAMMARS / "copy.mcfg", "random, dense", random_graph(40, 120, list("ab"))
    yield LOWER_BOUND, "random", random_graph(24, 90, brackets)
    for path in filter(None, os.environ.get("TAINT_GRAPHS", "").split(":")):
        yield LOWER_BOUND, Path(path).stem, taint_graph(Path(path))


def compare_pseudoknots() -> Iterator[list[object]]:
    search: Command = [GRAMATRIX, "search", "--threads", "1"]
    genome = unzipped(GENOME)
    bounded, any_length = measure_in_turn(
        [[*search, "hpknot.descr", genome], [*search, "pseudoknot", genome, "--max-len", 60]], 3
    )
    hits = bed_hits(bounded.output)
    require_equal("hpknot's hits", hits, hits & bed_hits(any_length.output))
    for name, run in [("hpknot.descr", bounded), ("pseudoknot --max-len 60", any_length)]:
        yield [name, len(bed_hits(run.output)), run.cpu * 1000, run.cpu / bounded.cpu]


def run() -> None:
    gringo = peer("gringo")
    print_table(
        "Reachability: CPU seconds of the whole process, on one thread.",
        ["Grammar", "Graph", "Edges", "Pairs", "Ours", "gringo", "Ratio", "Our MiB", "Its MiB"],
        (compare(*case, gringo) for case in cases()),
    )
    print_table(
        "Both strands of E. coli 536, on one thread.",
        ["Grammar", "Hits", "CPU ms", "Times hpknot"],
        compare_pseudoknots(),
    )
