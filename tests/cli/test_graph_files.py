"""Every form of graph file, and what is wrong with malformed ones."""

import bz2
import gzip
import lzma
import random

import pytest

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
PATTERN = "%%MatrixMarket matrix coordinate pattern general\n"


@pytest.fixture
def reach(run, tmp_path):
    """The pairs of `query` in a file with this content, or the messages if it must fail."""

    def run_reach(content, *flags, query="a b", status=0):
        (tmp_path / "graph").write_bytes(content.encode() if isinstance(content, str) else content)
        done = run("reach", "-e", query, "graph", *flags, status=status)
        return done.stderr if status else [tuple(x.split("\t")) for x in done.stdout.splitlines()]

    return run_reach


@pytest.mark.parametrize(
    "content",
    [
        "0 1 a\n1 2 b\n",
        "0 a 1\n1 b 2",
        "0\t1\ta\r\n1\t2\tb\r\n",
        "0,1,a\n1,2,b\n",
        "0 ; a ; 1\n1 ; b ; 2\n",
        "# a comment\n\n  0   1\ta  # another\n% a third\n1 2 b\n1 2 b\n",
        "from,to,label\n0,1,a\n1,2,b\n",
        "Label;Weight;Target;Source\na;0.5;1;0\nb;2;2;1\n",
        "Call graph of May,,\n,,\nfrom,to,label\n0,1,a\n1,2,b\n",
        "u v w\n0 1 a\n1 2 b\n",
        '"0","1","a"\n"1","2","b"\n',
        "sep=;\n0;1;a\n1;2;b\n;;\n",
        "\ufeff0 1 a\n1 2 b\n",
        "0 1 a\n1 2 b\n".encode("utf-16"),
        gzip.compress(b"0 1 a\n", mtime=0) + gzip.compress(b"1 2 b\n", mtime=0),
        bz2.compress(b"0 1 a\n1 2 b\n"),
        lzma.compress(b"0 1 a\n1 2 b\n"),
    ],
    ids=range(17),
)
def test_edge_lists(reach, content):
    assert reach(content) == [("0", "2")]


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";"])
def test_names_are_kept_whatever_way_their_line_is_read(reach, separator):
    """Plain lines take a fast path, and lines with quotes do not."""
    names = ["0", "7", "007", "99999999", "123456789", "4000000000", "1e3", "-1", "12x", "1:"]
    names += ["é", "x#y", "<http://x.org/a#b>", "a_name_of_more_than_sixteen_bytes"]
    choose = random.Random(1).choice
    edges = [(choose(names), choose(names), choose("ab")) for _ in range(150)]
    rows = [separator.join(choose(["{}"] * 5 + ['"{}"']).format(x) for x in edge) for edge in edges]
    found = reach("\n".join(rows), query="a")
    assert sorted(found) == sorted({(u, v) for u, v, label in edges if label == "a"})


def test_quoted_names_may_hold_separators_and_quotes(reach):
    content = '"New York, NY",hub,a\nhub,"say ""hi""",b\n'
    assert reach(content) == [("New York, NY", 'say "hi"')]


def test_the_grammar_or_a_flag_shows_the_label_column(reach):
    assert reach("x a y\ny b z\n") == [("x", "z")]
    assert reach("x y a\ny z b\n") == [("x", "z")]
    assert reach("x a b\n", "--columns", "from-label-to", query="a | b") == [("x", "b")]
    assert reach("from to label\n", "--header", "no", query="label") == [("from", "to")]


def test_a_number_written_in_two_ways_warns(run):
    done = run("reach", "-e", "a a", "--text", "0,1.0,a\n1,2.0,a")
    assert "'1' and '1.0' are different vertices" in done.stderr


def test_reverse_edges(reach):
    assert reach("0 1 a\n2 1 f_7\n", "--reverse-edges", query="a f_r_i") == [("0", "2")]
    assert reach("0 1 a\n2 1 f_7\n", "--reverse-edges", query="f_7 a_r") == [("2", "0")]


def test_an_empty_file_is_an_empty_graph(reach):
    assert reach("", query="a*") == []


@pytest.mark.parametrize("first", [0, 1])
def test_a_folder_of_matrices(run, tmp_path, first):
    (tmp_path / "a.mtx").write_text(f"{PATTERN}% note\n4 4 1\n{first} {first + 1}\n")
    second = f"{PATTERN}4 4 1\n{first + 1} {first + 2}\n"
    (tmp_path / "b.mtx.gz").write_bytes(gzip.compress(second.encode()))
    assert run("reach", "-e", "a b", ".").stdout == f"{first}\t{first + 2}\n"
    assert run("reach", "-e", "eps", ".", "--count").stdout == "4\n"


@pytest.mark.parametrize(
    "content",
    [
        "<http://x/u> <http://x/v#a> _:m .\n_:m <http://x/b> <http://x/w#1> .\n",
        "@prefix : <http://x/> .\n:u <http://x/v#a> [ :b <http://x/w#1> ] .\n",
        f'<?xml version="1.0"?>\n<rdf:RDF xmlns:rdf="{RDF}" xmlns:v="http://x/v#" xmlns:x="http://x/">'
        '<rdf:Description rdf:about="http://x/u"><v:a rdf:parseType="Resource">'
        '<x:b rdf:resource="http://x/w#1"/></v:a></rdf:Description></rdf:RDF>',
    ],
    ids=["ntriples", "turtle", "rdfxml"],
)
def test_rdf_predicates_match_by_iri_or_local_name(reach, content):
    expected = [("http://x/u", "http://x/w#1")]
    assert reach(content) == expected
    assert (
        reach(content, "--from", "<http://x/u>", query="'http://x/v#a' '<http://x/b>'") == expected
    )
    assert reach(content, query="'http://y/a' b") == []


def test_rdf_does_not_read_external_entities(run, tmp_path):
    (tmp_path / "other.txt").write_text("outside")
    (tmp_path / "graph").write_text(
        f'<!DOCTYPE r [<!ENTITY e SYSTEM "file://{tmp_path}/other.txt">]>\n'
        f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:x="http://x/">'
        '<rdf:Description rdf:about="http://x/u"><x:a>in&e;</x:a></rdf:Description></rdf:RDF>'
    )
    assert run("reach", "-e", "a", "graph").stdout == 'http://x/u\t"in"\n'


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ("0 1 a\n" * 20_000 + "1 2\n" + "0 1 a\n" * 9, "graph:20001: expected 'from to label'"),
        ("0 1 a\n1 2 b 7\n" + "0 1 a\n" * 9, "graph:2: expected 'from to label', but found 4"),
        ("0,1,a\n1,,b\n" + "0,1,a\n" * 9, "graph:2: a vertex name is empty"),
        ('0 1 a\n"1 2 b\n', "graph:2: a quote is not closed"),
        (f"{PATTERN}2 2 1\n1 3\n", "graph:3: the entry lies outside"),
        (f"{PATTERN}2 2 2\n1 2\n", "found 1 entries, but the header declares 2"),
        ("@prefix : <http://x/> .\n:u :a :v .\n:u :a .\n", "graph:3:"),
        (gzip.compress(b"0 1 a\n" * 99, mtime=0)[:-9], "truncated"),
        (bytes(range(256)), "not text"),
    ],
    ids=range(9),
)
def test_malformed_files(reach, content, error):
    assert error in reach(content, status=2)


def test_a_matrix_too_large_for_memory_is_status_3(reach):
    content = f"{PATTERN}900000000 900000000 0\n"
    assert "--max-memory" in reach(content, "--max-memory", "8M", status=3)
