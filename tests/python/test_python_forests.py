"""Parsing from Python."""

import json
import math
from concurrent.futures import ThreadPoolExecutor

import gramatrix as gx

SUMS = "e: e '+' e | 'x'"


def test_trees_outlive_their_forest_and_are_the_commands(run):
    trees = list(gx.Grammar(SUMS).parse("x+x+x").trees())
    assert len({str(tree) for tree in trees}) == 2
    assert str(trees[0]) in run("parse", "-e", SUMS, "--text", "x+x+x").stdout
    for tree in trees:
        assert (tree.kind, tree.label, tree.start, tree.end) == ("rule", "e", 0, 5)
        assert [child.label for child in tree.children] == ["e", "+", "e"]
        assert "".join(node.label for node in tree.walk() if node.kind == "text") == "x+x+x"
        assert json.loads(tree.children[0].format("json"))


def test_counts_are_exact_or_infinite():
    assert gx.Grammar(SUMS).parse("x" + "+x" * 50).count() == math.comb(100, 50) // 51
    assert gx.Grammar("s: s | a").parse("a").count() == math.inf


def test_a_rejection_says_where():
    forest = gx.Grammar(SUMS).parse("x++")
    assert not forest
    assert (forest.count(), list(forest.trees())) == (0, [])
    assert forest.rejection[:5] == (2, 1, 3, "+", ["'x'"])
    assert gx.Grammar(SUMS).parse("x").rejection is None


def test_a_forest_is_a_grammar_of_its_text():
    only = gx.Grammar(gx.Grammar(SUMS).parse("x+x").format())
    assert only.check_each(["x+x", "x"]) == [("0", True), ("1", False)]


def test_depth_needs_no_recursion():
    (tree,) = gx.Grammar("s: '(' s ')' | 'x'").parse("(" * 20_000 + "x" + ")" * 20_000).trees()
    assert sum(node.kind == "rule" for node in tree.walk()) == 20_001


def test_parse_reads_a_string_as_check_does():
    grammar = gx.Grammar("G N R A")
    assert grammar.check("guaa") and grammar.parse("guaa")


def test_threads_share_a_grammar():
    grammar = gx.Grammar(SUMS)
    with ThreadPoolExecutor(4) as pool:
        counts = pool.map(lambda n: grammar.parse("x" + "+x" * n).count(), range(20))
    assert list(counts) == [math.comb(2 * n, n) // (n + 1) for n in range(20)]


def test_trees_by_cost_and_the_inside_cost():
    forest = gx.Grammar("e: (e '+' e)@1 | (e '+' 'x')@0.5 | 'x'@0.25").parse("x+x")
    assert [tree.cost for tree in forest.trees(order="cost")] == [0.75, 1.5]
    assert math.isclose(forest.inside(), -math.log2(2**-0.75 + 2**-1.5))
    assert (forest.count(), next(forest.trees()).cost) == (2, None)
    assert gx.Grammar("s: 'a'@0.5").parse("b").inside() == math.inf


def test_a_long_rna_is_folded_without_a_forest():
    forest = gx.Grammar.load("knudsen_hein").parse("GGGCGCAGAAAUGCGCCCAA" * 30, max_memory="50M")
    assert forest
    best = next(forest.trees(order="cost"))
    assert best.structure.count("(") == best.structure.count(")") > 150
    assert forest.inside() < best.cost
