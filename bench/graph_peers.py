"""Runs other reachability solvers, on the normal forms in bench/graphs that were tuned for them.

They are looked for on PATH under these names:
  fastmatrixcfpq   runs `python -m cfpq_cli.run_all_pairs_cflr` of CFPQ_PyAlgo
  pocr-cfl         POCR's general solver, `cfl`
  pocr-aa pocr-vf  POCR's solvers for field aliases and value flow, `aa` and `vf`
  gringo
  gracfl           GraCFL, which has no indices and so runs only the queries without them
"""

import math
import re
import signal
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from bench.harness import GRAMATRIX, ROOT, Command, Measurement, measure, scratch

NORMAL_FORMS = ROOT / "bench" / "graphs"
SPECIAL_POCR = {"field_alias": "pocr-aa", "value_flow": "pocr-vf"}


@dataclass(frozen=True)
class Task:
    query: str
    graph: Path  # uncompressed, `from to label`

    @property
    def normal_form(self) -> Path:
        return NORMAL_FORMS / f"{self.query}.cnf"

    def productions(self) -> list[list[str]]:
        rules = self.normal_form.read_text().partition("Count:")[0]
        return [line.split() for line in rules.splitlines() if line]

    def has_indices(self) -> bool:
        return any(symbol.endswith("_i") for rule in self.productions() for symbol in rule)

    def edges(self) -> Iterator[list[str]]:
        """`from, to, label` and perhaps an index, with the reverse edges that the query uses."""
        used = {symbol for rule in self.productions() for symbol in rule}
        for line in self.graph.read_text().splitlines():
            source, target, label = line.split()
            stem, _, index = label.rpartition("_")
            if index.isdigit():
                forward, backward = [f"{stem}_i", index], [f"{stem}_r_i", index]
            else:
                forward, backward = [label], [f"{label}_r"]
            if forward[0] in used:
                yield [source, target, *forward]
            if backward[0] in used:
                yield [target, source, *backward]

    def edge_file(self) -> Path:
        path = scratch("peer-edges.tsv")
        path.write_text("".join("\t".join(edge) + "\n" for edge in self.edges()))
        return path


@dataclass(frozen=True)
class PeerRun:
    measurement: Measurement
    pairs: int
    counts_loops: bool = True  # whether `pairs` includes those from a vertex to itself


def _run(command: Command, pattern: str, seconds: float, loops: bool = True) -> PeerRun | None:
    """None if the command needs more than `seconds` of CPU time."""
    limit = ["prlimit", f"--cpu={math.ceil(seconds)}"]
    env = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    try:
        run = measure([*limit, *command], env, seconds=0)
    except subprocess.CalledProcessError as error:
        if error.returncode in (-signal.SIGKILL, 128 + signal.SIGKILL):
            return None
        raise
    if run.cpu < 0.3:  # The wrapper's own start-up would show.
        run = measure(command, env)
    return PeerRun(run, int(re.findall(pattern, run.output)[-1]), loops)


def run_fastmatrix(program: str, task: Task, seconds: float) -> PeerRun | None:
    algorithm = "IncrementalAllPairsCFLReachabilityMatrix"
    return _run(
        [program, algorithm, task.edge_file(), task.normal_form], r"#SEdges\s+(\d+)", seconds
    )


def run_pocr(program: str, task: Task, seconds: float) -> PeerRun | None:
    special = Path(program).with_name(SPECIAL_POCR.get(task.query, "none"))
    if special.exists():
        return _run([special, "-pocr", task.edge_file()], r"#SEdges\s+(\d+)", seconds)
    command: Command = [program, "-pocr", task.normal_form, task.edge_file()]
    return _run(command, r"#CountEdges\s+(\d+)", seconds, loops=False)


def run_gracfl(program: str, task: Task, seconds: float) -> PeerRun | None:
    """It prints only the number of all edges and derived pairs, so that is what is checked."""
    numbers: dict[str, int] = {}
    edges = {
        (numbers.setdefault(source, len(numbers)), numbers.setdefault(target, len(numbers)), label)
        for source, target, label in task.edges()
    }
    graph, rules = scratch("peer-edges.tsv"), scratch("peer-rules.txt")
    graph.write_text("".join(f"{u}\t{v}\t{label}\n" for u, v, label in sorted(edges)))
    rules.write_text("".join("\t".join(rule) + "\n" for rule in task.productions()))
    scratch("ConfigGraCFL").write_text(f"graphFilepath = {graph}\ngrammarFilepath = {rules}\n")
    run = _run(["env", "-C", graph.parent, program], r"New Edges\s*= (\d+)", seconds)
    if run is None:
        return None

    def count(*arguments: str | Path) -> int:
        command: Command = [GRAMATRIX, "reach", "--count", task.normal_form, *arguments]
        return int(measure(command, seconds=0).output)

    heads = {rule[0] for rule in task.productions()}
    ours = len(edges) + sum(count(graph, "--start", head) for head in heads)
    theirs = run.pairs + int(re.findall(r"Initial Edges\s*= (\d+)", run.measurement.output)[-1])
    return PeerRun(run.measurement, count(graph) + theirs - ours)


def _atom(symbol: str, source: str, target: str, index: str = "I") -> str:
    return f"r_{symbol}({source},{target}{',' + index if symbol.endswith('_i') else ''})"


def run_gringo(program: str, task: Task, seconds: float) -> PeerRun | None:
    edges = list(task.edges())
    lines = [_atom(label, source, target, *index) + "." for source, target, label, *index in edges]
    for head, *body in task.productions():
        steps = [_atom(symbol, f"V{i}", f"V{i + 1}") for i, symbol in enumerate(body)]
        lines.append(f"{_atom(head, 'V0', f'V{len(body)}')} :- {', '.join(steps) or 'vertex(V0)'}.")
        if not body:
            lines += [f"vertex({vertex})." for vertex in {v for edge in edges for v in edge[:2]}]
    start = _atom(task.normal_form.read_text().split()[-1], "U", "V")
    lines += [f"pairs(N) :- N = #count {{ U,V : {start} }}.", "#show pairs/1."]
    path = scratch("peer-program.lp")
    path.write_text("\n".join(lines))
    return _run([program, "--warn=none", path], r"pairs\((\d+)\)", seconds)
