"""Costs in `parse`, and budgets with real or negative costs in `search`, `check` and `table`."""

import inspect
import itertools
import json
import math
import random
import re

import pytest

SUMS = "e: (e '+' e)@1 | (e '+' 'x')@0.5 | 'x'@0.25"


def rows(output):
    return [line.split("\t") for line in output.splitlines()]


def test_derivations_come_cheapest_first_with_their_costs(run):
    listed = rows(run("parse", "-e", SUMS, "--text", "x+x", "--order", "cost", "--limit", 0).stdout)
    assert listed == [["1", "(e (e 'x') '+x')", "0.75"], ["1", "(e (e 'x') '+' (e 'x'))", "1.5"]]
    as_json = run("parse", "-e", SUMS, "--text", "x+x", "--order", "cost", "--format", "json")
    assert json.loads(as_json.stdout)["cost"] == 0.75


def test_the_first_tree_of_a_stochastic_grammar_is_the_cheapest_and_none_is_lost(run):
    arguments = ["parse", "-e", SUMS, "--text", "x+x+x", "--limit", 0]
    plain = [row[1] for row in rows(run(*arguments).stdout)]
    ranked = [row[1] for row in rows(run(*arguments, "--order", "cost").stdout)]
    assert plain[0] == ranked[0]
    assert sorted(plain) == sorted(ranked)


def test_structures_of_equal_cost_under_a_budget_stay_as_released(run):
    grammar = "include 'rna'  s: helix<5, pair, 2, (x y)>  x: (A | .@1)*[1..4]  y: (G | .@1)*[1..4]"
    flags = ["--structure", "--max-cost", 3, "--min-len", 13, "--strand", "forward"]
    _, hit = rows(run("search", "-e", grammar, "-", *flags, stdin=">r\nGGAGCGTGGCTAC\n").stdout)
    assert hit[6:] == ["(.(((...))).)", "x:5-7,y:7-8"]


def test_inside_is_inf_for_a_rejected_record(run):
    done = run("parse", "-e", SUMS, "-", "--inside", stdin="x+x\nx+\n", status=1)
    (_, first), second = rows(done.stdout)
    assert float(first) == pytest.approx(-math.log2(2**-0.75 + 2**-1.5))
    assert second == ["2", "inf"]
    assert "expected 'x', found the end" in done.stderr


@pytest.mark.parametrize(
    ("grammar", "flags", "message"),
    [
        ("s: s@-1 | 'a'", ["--order", "cost"], "1:1: rule 's' is on a cycle of negative cost"),
        ("s: s | 'a'", ["--inside"], "diverges"),
        ("s: 'a'@1 & .", ["--inside"], "no meaning with `&`"),
        ("s: 'a'@1", ["--inside", "--max-cost", "3"], "no meaning under a budget"),
        ("s: 'a'@1", ["--inside", "--count"], "give --count or --inside"),
        ("s: 'a'@1", ["--count", "--algorithm", "layered"], "builds no forest"),
        ("s: 'a'@1", ["--inside", "--algorithm", "band"], "band"),
    ],
)
def test_what_has_no_answer_is_refused(run, grammar, flags, message):
    assert message in run("parse", "-e", grammar, "--text", "a", *flags, status=2).stderr


def test_a_budget_ends_an_endless_list_or_rejects_the_text(run):
    arguments = ["parse", "-e", "s: s@0.3 | 'a'@0.1", "--text", "a", "--order", "cost"]
    listed = rows(run(*arguments, "--limit", 0, "--max-cost", 0.7).stdout)
    assert [row[2] for row in listed] == ["0.1", "0.4", "0.7"]
    assert "over a budget" in run(*arguments, "--max-cost", 0.05, status=1).stderr


def test_search_and_check_keep_just_what_is_within_a_real_budget(run):
    rng = random.Random(1)
    matrix = [{base: round(rng.uniform(-2, 2), 4) for base in "ACGT"} for _ in range(7)]
    grammar = " ".join(
        "(" + " | ".join(f"{base}@{cost}" for base, cost in column.items()) + ")"
        for column in matrix
    )
    text = "".join(rng.choices("ACGT", k=3000))
    words = [text[start : start + 7] for start in range(len(text) - 6)]
    costs = [sum(column[base] for column, base in zip(matrix, word, strict=True)) for word in words]
    expected = {start: cost for start, cost in enumerate(costs) if cost <= -3.5}
    common = ["-e", grammar, "-", "--max-cost=-3.5"]
    search = ["search", *common, "--strand", "forward"]
    _, *hits = rows(run(*search, "--format", "tsv", stdin=f">r\n{text}\n").stdout)
    assert len(expected) > 20
    assert {int(hit[1]): float(hit[4]) for hit in hits} == pytest.approx(expected)
    assert run(*search, "--count", stdin=f">r\n{text}\n").stdout == f"{len(expected)}\n"
    checked = run("check", *common, stdin="\n".join(words[:300]), status=1).stdout
    assert [row[1] == "yes" for row in rows(checked)] == [cost <= -3.5 for cost in costs[:300]]


def test_a_real_budget_holds_for_the_empty_word(run):
    arguments = ["check", "-e", "s: eps@0.12345 | 'a'", "--text", "", "--max-cost"]
    run(*arguments, 0.2)
    run(*arguments, 0.12, status=1)


def test_reach_is_exact_for_costs_in_steps_and_refuses_others(run):
    arguments = ["--text", "0 1 a\n1 2 a\n2 3 a", "--max-cost", 1.2, "--count"]
    assert run("reach", "-e", "(a@0.5)+", *arguments).stdout == "5\n"
    assert "multiples of one step" in run("reach", "-e", "(a@-0.5)+", *arguments, status=2).stderr


def test_knudsen_hein_folds_a_hairpin_as_search_does(run):
    record = ">r\nAAGGGCGCAGAAAUGCGCCCAA\n"
    [(name, structure, cost)] = rows(
        run("parse", "knudsen_hein", "-", "--structure", stdin=record).stdout
    )
    assert (name, structure) == ("r", "..(((((((....)))))))..")
    bare = run("parse", "knudsen_hein", "--text", "aagggcgcagaaatgcgcccaa", "--structure")
    assert rows(bare.stdout) == [["1", structure, cost]]
    flags = ["--structure", "--strand", "forward", "--min-len", 22]
    _, hit = rows(run("search", "knudsen_hein", "-", *flags, stdin=record).stdout)
    assert (hit[6], float(hit[4])) == (structure, pytest.approx(float(cost)))


def test_knudsen_hein_gives_short_words_the_probability_of_the_paper(run):
    words = "".join(f">w\n{''.join(word)}\n" for word in itertools.product("ACGU", repeat=3))
    costs = [
        float(row[1])
        for row in rows(run("parse", "knudsen_hein", "-", "--inside", stdin=words).stdout)
    ]
    assert sum(2**-cost for cost in costs) == pytest.approx(0.869**2 * 0.131 * 0.895**3, rel=0.01)


def test_costs_are_those_of_nltk_on_its_toy_grammars(run, tmp_path):
    nltk = pytest.importorskip("nltk")
    # NLTK keeps them in the source of its demonstration.
    demo = inspect.getsource(nltk.parse.pchart.demo)
    sources = re.findall(r'PCFG.fromstring\(\s*"""(.*?)"""', demo, re.DOTALL)
    sentences = ["I saw John with my telescope", "the boy saw Jack with Bob under the table"]
    for source, sentence in zip(sources, sentences, strict=True):
        (tmp_path / "toy.pcfg").write_text(source)
        grammar = nltk.PCFG.fromstring(source)
        chances = [tree.prob() for tree in nltk.InsideChartParser(grammar).parse(sentence.split())]
        arguments = ["parse", "toy.pcfg", "--alphabet", "tokens", "--text", sentence]
        listed = rows(run(*arguments, "--order", "cost", "--limit", 0).stdout)
        assert [2 ** -float(row[2]) for row in listed] == pytest.approx(
            sorted(chances)[::-1], rel=1e-8, abs=0
        )
        [(_, inside)] = rows(run(*arguments, "--inside").stdout)
        assert float(inside) == pytest.approx(-math.log2(sum(chances)))
