"""Multiple context-free grammars and negation on graphs, through the package."""

import gramatrix
import pytest


def test_a_multiple_context_free_grammar_serves_every_method():
    copy = gramatrix.Grammar.load("copy")
    assert copy.check("abab")
    assert not copy.check("abba")
    assert [(hit.start, hit.end) for hit in copy.search("babab", min_len=4)] == [(0, 4), (1, 5)]
    assert copy.parse("abab").count() == 1
    edges = [(0, 1, "a"), (1, 0, "b")]
    assert set(copy.reach(edges)) == {(0, 0), (1, 1)}
    paths = copy.paths(edges, sources=[0], max_len=4)
    assert ["".join(path.labels) for path in paths] == ["", "abab"]
    assert "dimension: 2" in copy.explain()


def test_same_path_is_exact_and_needs_an_acyclic_graph():
    both = gramatrix.Grammar("a . & . b")
    edges = [(0, 1, "a"), (1, 3, "a"), (0, 2, "b"), (2, 3, "b")]
    with pytest.warns(gramatrix.InputWarning, match="different paths"):
        assert both.count_pairs(edges) == 1
    assert both.count_pairs(edges, same_path=True) == 0
    with pytest.raises(gramatrix.InputError, match="cycle"):
        both.reach([*edges, (3, 0, "a")], same_path=True)
