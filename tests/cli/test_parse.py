"""`parse`, `paths`, and the parsers behind `check`, `search` and `reach`."""

import json

import pytest

CATALAN = "s: s s | 'a'"
NESTED = "s: a s b | a b"
TWO_CYCLES = "0 1 a\n1 2 a\n2 0 a\n2 3 b\n3 2 b\n"


def leaves(node):
    return node["text"] if "text" in node else "".join(map(leaves, node["children"]))


def test_count_and_first_tree_of_forty_letters(run):
    assert run("parse", "-e", CATALAN, "--text", "a" * 40, "--count").stdout == (
        "680425371729975800390\n"
    )
    assert run("parse", "-e", CATALAN, "--text", "a" * 40).stdout.count("(s") == 79


def test_limit_bounds_the_trees_and_zero_lists_all(run):
    for limit, expected in ((3, 3), (100, 14), (0, 14)):
        trees = run("parse", "-e", CATALAN, "--text", "aaaaa", "--limit", limit).stdout.splitlines()
        assert len(set(trees)) == len(trees) == expected


@pytest.mark.parametrize(
    ("grammar", "text", "count", "tree"),
    [
        ('S -> "S"', "S", "1", "(S 'S')"),
        ("S -> a S b S | eps", "", "1", "(S)"),
        ("A -> A | 'a'", "a", "infinite", "(A 'a')"),
        ("X -> X? B  B -> eps", "", "infinite", "(X (B))"),
        ("s: pair<'x'>  pair<t>: t t", "xx", "1", "(s (pair 'xx'))"),
    ],
)
def test_grammars_that_trip_parsers(run, grammar, text, count, tree):
    assert run("parse", "-e", grammar, "--text", text).stdout == f"1\t{tree}\n"
    assert run("parse", "-e", grammar, "--text", text, "--count").stdout == count + "\n"


@pytest.mark.parametrize(
    ("grammar", "status", "message"),
    [
        ("start: itme  item: 'a'", 2, "did you mean 'item'?"),
        ("S -> a S b S", 1, "derives nothing"),
        ("s: 'a'  lost: 'b'", 0, "lost"),
        ("s: f<'a'>  f<s>: s | f<(s s)>", 2, "expand"),
    ],
)
def test_faulty_grammars_are_explained(run, grammar, status, message):
    assert message in run("parse", "-e", grammar, "--text", "a", status=status).stderr


@pytest.mark.parametrize("form", ["cnf", "wcnf", "binary"])
def test_a_printed_normal_form_parses_the_same_words(run, form):
    lines = "\n()\n(]\n([])()\n(()\n"
    printed = run("explain", "dyck2", "--show", form).stdout
    parsed = run("parse", "-e", printed, "-", stdin=lines, status=1).stdout
    assert [line.split("\t")[0] for line in parsed.splitlines()] == ["1", "2", "4"]


def test_json_holds_any_text(run):
    text = '{"a\\"\\\\": ["é<&>", -1.5e3, null]}'
    tree = json.loads(run("parse", "json", "--text", text, "--format", "json").stdout)["tree"]
    assert (leaves(tree), tree["end"]) == (text, len(text))
    forest = json.loads(run("parse", "json", "--text", text, "--forest", "json").stdout)
    assert forest["nodes"][0]["rule"] == "json"


def test_dot_escapes_quotes(run):
    for flag in ("--format", "--forest"):
        assert 'label="\'\\"\'"' in run("parse", "-e", "s: .", "--text", '"', flag, "dot").stdout


def test_the_forest_reads_back_with_the_same_count(run):
    forest = run("parse", "-e", CATALAN, "--text", "a" * 9, "--forest", "yard").stdout
    assert run("parse", "-e", forest, "--text", "a" * 9, "--count").stdout == "1430\n"


def test_a_rejection_shows_the_place(run, tmp_path):
    (tmp_path / "bad.json").write_text('{\n "é": tru}\n')
    done = run("parse", "json", "--whole", "bad.json", status=1)
    assert done.stderr.splitlines() == [
        "gramatrix: error: bad.json:2:10: expected 'e', found '}'",
        '   "é": tru}',
        "           ^",
    ]
    assert "--whole" in run("parse", "json", "bad.json", status=1).stderr


def test_a_hit_of_a_search_has_a_derivation(run):
    hits = run("search", "gnra", "-", "--format", "fasta", stdin=">x\nAGCGCGCTTTCGCGCGCA\n").stdout
    assert 0 < hits.count(">") == len(run("parse", "gnra", "-", stdin=hits).stdout.splitlines())


def test_a_million_nested_brackets(run):
    text = "(" * 10**6 + ")" * 10**6
    assert run("parse", "dyck2", "-", stdin=text).stdout.count("'('") == 10**6


@pytest.mark.parametrize(
    ("grammar", "text"),
    [
        ("dyck2", "()[()]" * 50_000),
        ("json", json.dumps([{"key": [1.5, None]}] * 15_000)),
        ("anbncn", "a" * 100_000 + "b" * 100_000 + "c" * 100_000),
    ],
    ids=["dyck2", "json", "anbncn"],
)
def test_check_needs_no_table_for_a_long_record(run, grammar, text):
    lines = f"{text}\n{text[:-1]}\n"
    done = run("check", grammar, "-", "--max-memory", "256M", stdin=lines, status=1)
    assert done.stdout == "1\tyes\n2\tno\n"


def test_check_turns_to_a_table_when_a_parser_is_slow(run):
    lines = "a" * 600 + "\n" + "a" * 600 + "b\n"
    done = run("check", "-e", "s: t t | 'a'  t: s", "-", stdin=lines, status=1)
    assert done.stdout == "1\tyes\n2\tno\n"


def test_memory_limit_gives_status_three(run):
    flags = ["--text", "a" * 2000, "--count", "--max-memory", "8M"]
    assert "--max-memory" in run("parse", "-e", CATALAN, *flags, status=3).stderr


@pytest.mark.parametrize("algorithm", ["ll", "lr"])
def test_deterministic_parsers_refuse_conflicts(run, algorithm):
    for command in ("check", "parse"):
        flags = ["--text", "[]", "--algorithm", algorithm]
        run(command, "json", *flags)
        assert "[s: eps]" in run(command, "dyck2", *flags, status=2).stderr


@pytest.mark.parametrize("algorithm", ["gll", "glr"])
def test_general_parsers_agree_with_the_planned_engine(run, algorithm):
    for arguments, text in (
        (["search", "dyck2"], "(()[])]()([)\n[][]\n"),
        (["search", "bio", "--max-len", 60], ">x\n" + "GGCAGCUUAGCUGCCAUGCAUCGAUGC" * 5),
        (["check", "anbncn", "--count"], "abc\naabbcc\n\n"),
        (["reach", "-e", NESTED], TWO_CYCLES),
        (["reach", "-e", "s: s s | a s b | eps", "--from", 1], TWO_CYCLES),
    ):
        expected = run(*arguments, "-", stdin=text).stdout
        assert run(*arguments, "-", "--algorithm", algorithm, stdin=text).stdout == expected != ""


def test_paths_stop_at_the_limit(run):
    def paths(*flags):
        return run("paths", "-e", NESTED, "-", *flags, stdin=TWO_CYCLES)

    assert paths("--limit", 1).stdout == "1\ta\t2\tb\t3\n"
    assert len(paths().stdout.splitlines()) == 100
    assert "--limit" in paths().stderr
    assert len(paths("--max-len", 300).stdout.splitlines()) == 150
    assert paths("--max-len", 300, "--count").stdout == "150\n"
    assert paths("--count").stdout == "infinite\n"


def test_the_empty_word_gives_a_path_at_each_vertex(run):
    listed = run("paths", "-e", "S -> a S b S | eps", "-", "--max-len", 0, stdin=TWO_CYCLES).stdout
    assert listed == "0\n1\n2\n3\n"


def test_paths_keep_the_names_of_vertices(run):
    listed = run("paths", "-e", "s: a b", "-", stdin='"x y" a 4000000000\n4000000000 b z\n').stdout
    assert listed == "x y\ta\t4000000000\tb\tz\n"


def test_paths_need_one_word_for_all_conjuncts_where_reach_does_not(run):
    graph = "0 1 a\n0 1 b\n"
    assert run("reach", "-e", "s: a & b", "-", stdin=graph).stdout == "0\t1\n"
    assert run("paths", "-e", "s: a & b", "-", stdin=graph).stdout == ""
