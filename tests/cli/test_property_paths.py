"""SPARQL's property paths, and the forms of an index."""

import pytest

TURTLE = """@prefix : <http://x.org/> . @prefix other: <http://y.org/> .
:a :p :b . :b :q :c . :c :p :d . :a other:p :e . :d a :T . :b :a :f .
"""


@pytest.fixture
def ask(run, tmp_path):
    """The pairs in TURTLE, each as two letters."""
    (tmp_path / "graph.ttl").write_text(TURTLE)

    def run_path(path, *flags, status=0):
        done = run("reach", "-e", path, "graph.ttl", *flags, status=status)
        pairs = done.stdout.replace("http://x.org/", "").replace("\t", "").split()
        return done.stderr if status else " ".join(sorted(pairs))

    return run_path


@pytest.mark.parametrize(
    ("path", "pairs"),
    [
        (":p", "ab cd"),
        (":p/:q", "ac"),
        ("p/q/p", "ad"),
        ("^(:p/:q)", "ca"),
        ("^:q/^:p | other:p", "ae ca"),
        ("(:p|:q)+/a", "aT bT cT"),
        (":p/(:q/:p)?", "ab ad cd"),
        ("(:p|:q){2,}", "ac ad bd"),
        ("!(:p|:q|a)", "ae bf"),
        (":p/!(:q|^:q)", "aa af cT cc"),
        ("^(:q/!^other:p)", "bb"),
        ("<http://y.org/p>", "ae"),
        ("PREFIX : <http://y.org/> # not the file's\n:p", "ae"),
        ("base <http://x.org/u/v> prefix w: <../> w:p / </\\u0071>", "ac"),
    ],
)
def test_paths_are_detected_and_answered(ask, path, pairs):
    assert ask(path) == ask(path, "--notation", "sparql") == pairs
    assert ask(path, "--algorithm", "tensor") == pairs


def test_what_could_be_yard_is_yard(ask):
    assert ask("a") == "bf"
    assert ask("a", "--notation", "sparql") == "dT"
    assert ask("s:p q") == "ac"


def test_prefixed_names_in_yard_are_never_rules_in_silence(ask, run):
    assert "--notation sparql" in ask("other:p other:p", status=2)
    assert "--notation sparql" in run("reach", "-e", "other:p+", "graph.ttl").stderr


def test_ends_use_the_prefixes_of_the_path_and_need_not_be_in_the_graph(ask):
    assert ask("PREFIX x: <http://x.org/> x:p*", "--from", "x:a") == "aa ab"
    assert ask(":p*", "--from", ":z") == ask(":p?", "--to", "<http://x.org/z>") == "zz"
    assert ask(":p+", "--from", ":z") == ""


@pytest.mark.parametrize(
    ("path", "error"),
    [
        (":p/(:q", "1:7: expected '/', '|' or ')'"),
        ("PREFIX x: <http://x.org/> x:p x:q", "expected '/', '|' or the end"),
        ("SELECT * { ?s :p+ ?o }", "--from and --to"),
        (":p{3,2}", "exceeds"),
    ],
)
def test_slips_are_reported(ask, path, error):
    assert error in ask(path, status=2)


def test_an_unknown_prefix_is_named(run, ask):
    assert "'no:' is a prefix" in run("reach", "-e", ":p/no:q", "graph.ttl").stderr


def test_a_further_index_gives_way_to_a_label_of_that_name(run):
    edges = "0 1 f_1\n1 2 g_2\n2 3 f_1\n3 4 g_2\n3 5 g_1\n"
    query = ["reach", "-e", "f_i g_j f_i g_j", "--text"]
    assert run(*query, edges).stdout == "0\t4\n"
    assert run(*query, edges + "1 2 g_j\n3 6 g_j\n").stdout == "0\t6\n"


@pytest.mark.parametrize("algorithm", ["auto", "tensor", "gll"])
def test_named_indices(run, algorithm):
    edges = "0 1 store_next_node\n1 2 load_next_node\n1 3 load_node\n4 1 store_i next_node\n"

    def reach(query, *flags):
        return run("reach", "-e", query, "--text", edges, "--algorithm", algorithm, *flags)

    assert reach("store_i load_i", "--named-indices").stdout == "0\t2\n4\t2\n"
    mirrored = reach("load_r_i store_r_i", "--named-indices", "--reverse-edges")
    assert mirrored.stdout == "2\t0\n2\t4\n"
    assert reach("load_i", "--named-indices", "--reverse-edges").stdout == "1\t2\n1\t3\n"
    assert "--named-indices" in run("reach", "-e", "f_i", "--text", "0 1 f_x").stderr
