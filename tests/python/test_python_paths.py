"""Costs, paths and used edges from Python."""

import random

import networkx as nx
import pytest
from gramatrix import CostedPath, Grammar, Graph, InputError


@pytest.fixture(scope="module")
def network():
    generator = random.Random(1)
    network = nx.gnm_random_graph(9, 32, seed=1, directed=True)
    for _, _, edge in network.edges(data=True):
        edge.update(label="a", weight=generator.uniform(1, 9))
    return network


def test_least_costs_are_those_of_networkx(network):
    found = Grammar("a*").least_costs(Graph(network, weights=True), sources=[0])
    expected = nx.single_source_dijkstra_path_length(network, 0)
    assert {target: cost for _, target, cost in found} == expected
    frame = found.to_pandas()
    assert dict(zip(frame["target"], frame["cost"], strict=True)) == expected


def test_simple_paths_come_in_the_order_of_yens_algorithm(network):
    graph = Graph(network, weights=True)
    paths = list(Grammar("s: s s | a").paths(graph, [0], [8], order="cost", simple=True))
    expected = list(nx.shortest_simple_paths(network, 0, 8, weight="weight"))
    assert len(expected) > 3
    assert [list(path.vertices) for path in paths] == expected
    assert isinstance(paths[0], CostedPath)
    assert paths[0].cost == pytest.approx(nx.path_weight(network, expected[0], "weight"))


def test_each_pair_has_one_shortest_path(network):
    paths = list(Grammar("a*").paths(network, [0], each_pair=True))
    expected = nx.single_source_shortest_path_length(network, 0)
    assert sorted((path.vertices[-1], len(path.labels)) for path in paths) == sorted(
        expected.items()
    )
    with pytest.raises(InputError, match="order"):
        Grammar("a*").paths(network, order="price")


@pytest.mark.filterwarnings("ignore:on a graph, conjuncts")
def test_refinement_drops_edges_and_pairs():
    edges = [(0, 1, "a"), (1, 2, "b"), (0, 3, "b"), (3, 2, "a"), (2, 4, "c")]
    grammar = Grammar("a b & b a")
    assert sorted(grammar.matching_edges(edges)) == sorted(edges[:4])
    assert grammar.matching_edges(edges, refine=True) == []
    assert (list(grammar.reach(edges)), list(grammar.reach(edges, refine=True))) == ([(0, 2)], [])
