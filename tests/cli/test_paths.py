"""Costs, first paths, used edges and refinement, through the command."""

import csv
import random

import numpy as np
import pytest
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

NO_COSTS = "neither the graph nor the grammar has costs"


def rows(done):
    return [line.split("\t") for line in done.stdout.splitlines()]


@pytest.mark.parametrize("negative", [False, True])
def test_least_costs_are_scipys_shortest_paths(run, negative):
    generator = random.Random(1)
    size = 60
    # Shifting by a height at each vertex makes edges negative, and leaves cycles as they were.
    heights = [generator.uniform(0, 9) * negative for _ in range(size)]
    matrix = np.full((size, size), np.inf)
    lines = []
    for edge in range(3 * size):
        source, target = edge // 3, generator.randrange(size)
        weight = generator.uniform(0.1, 5) + heights[source] - heights[target]
        matrix[source, target] = min(matrix[source, target], weight)
        lines.append(f"{source} {target} {generator.choice('ab')} {weight!r}\n")
    costs = shortest_path(csgraph_from_dense(matrix, null_value=np.inf))
    expected = {(str(u), str(v)): costs[u, v] for u, v in np.argwhere(np.isfinite(costs))}
    query = ["-e", ".*", "--text", "".join(lines), "--weights"]

    found = rows(run("reach", *query, "--cost"))
    assert [(u, v) for u, v, _ in found] == list(expected)
    assert [float(cost) for *_, cost in found] == pytest.approx(list(expected.values()))

    paths = rows(run("paths", *query, "--order", "cost", "--each-pair"))
    assert len(paths) == len(expected)
    for *steps, cost in paths:
        vertices = list(map(int, steps[::2]))
        assert float(cost) == pytest.approx(expected[steps[0], steps[-1]])
        assert float(cost) == pytest.approx(matrix[vertices[:-1], vertices[1:]].sum())


def test_costs_follow_indices_and_reversed_edges(run):
    graph = "0 1 f_1 1\n1 2 a 0.5\n3 2 f_1 7\n3 2 f_2 0\n"
    query = ["-e", "s: (f_i a ^f_i)@0.25", "--text", graph, "--weights"]
    assert run("reach", *query, "--cost").stdout == "0\t3\t8.75\n"
    path = "0\tf_1\t1\ta\t2\t^f_1\t3\t8.75\n"
    assert run("paths", *query, "--order", "cost").stdout == path
    assert run("paths", *query, "--order", "cost", "--to", 3).stdout == path


def test_a_negative_cycle_matters_only_on_a_matching_path(run):
    query = ["reach", "-e", "a* b", "--text", "0 1 b 1\n0 2 a 1\n2 2 a -1\n2 3 b 1", "--weights"]
    assert run(*query, "--cost", "--to", 1).stdout == "0\t1\t1\n"
    assert "negative cost at vertex '2'" in run(*query, "--cost", status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["reach", "-e", "a & .", "--cost"], "context-free"),
        (["paths", "-e", "a & .", "--order", "cost"], "context-free"),
        (["reach", "-e", "a", "--cost", "--count"], "--cost belongs to a pair"),
        (["reach", "-e", "a", "--cost", "--algorithm", "bfs"], "finds no costs"),
        (["reach", "-e", "a", "--edges", "--reached"], "different lists"),
        (["reach", "-e", "a", "--edges", "--algorithm", "gll"], "which edges"),
        (["paths", "-e", "a", "--simple", "--forest", "dot"], "every path"),
    ],
)
def test_questions_without_meaning_are_refused(run, arguments, message):
    assert message in run(*arguments, "--text", "0 1 a 1", "--weights", status=2).stderr


def test_costs_where_there_are_none_get_a_warning(run):
    done = run("reach", "-e", "a", "--text", "0 1 a", "--cost")
    assert (done.stdout, NO_COSTS in done.stderr) == ("0\t1\t0\n", True)
    assert run("reach", "-e", "a@1", "--text", "0 1 a", "--cost").stderr == ""


def test_a_pair_without_a_path_is_told_without_searching_a_dense_graph(run):
    size = 1500
    ring = [
        f"{v} {(v + 1) % size} a\n{v} p{v} d\np{v} {(7 * v + 1) % size} a\n" for v in range(size)
    ]
    graph = "".join(ring) + "island 0 f_1\n"
    ends = ["--from", 0, "--to", "island", "--max-memory", "40M"]
    assert run("paths", "field_alias", "-", *ends, stdin=graph).stdout == ""
    assert run("paths", "field_alias", "-", *ends, "--count", stdin=graph).stdout == "0\n"


def test_the_used_edges_of_a_program_give_all_its_pairs(run, shared):
    with (shared / "data" / "graphs" / "expected.tsv").open() as table:
        cases = {case["graph"]: case for case in csv.DictReader(table, delimiter="\t")}
    for name in ("java.lusearch.txt.gz", "c_alias.gzip.txt.gz"):
        grammar, graph = cases[name]["grammar"].removesuffix(".yrd"), shared / "data/graphs" / name
        edges = run("reach", grammar, graph, "--edges").stdout
        assert edges.count("\n") < int(cases[name]["edges"])
        assert (
            run("reach", grammar, "-", "--count", stdin=edges).stdout == cases[name]["pairs"] + "\n"
        )
