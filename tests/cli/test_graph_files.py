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


@pytest.mark.parametrize(
    "content",
    [
        "0 1\n1 2\n",
        "# FromNodeId\tToNodeId\n0\t1\n1\t2\n",
        "% sym unweighted\n% 2 3 3\n0 1\n1 2\n",
        "target,source\n1,0\n2,1\n",
        "u;v\n0;1\n1;2\n",
    ],
    ids=range(5),
)
def test_edges_without_labels_take_the_name_of_their_file(reach, content):
    assert reach(content, query="graph graph") == reach(content, query=". .") == [("0", "2")]


def test_names_in_two_columns_may_hold_blanks(reach):
    assert reach("Ann Lee,Bob Ray\nBob Ray,Cy Day\n", query=". .") == [("Ann Lee", "Cy Day")]


@pytest.mark.parametrize("mark", "%#")
def test_comment_marks_may_start_names(reach, mark):
    content = f"{mark} a comment\n{mark}1 {mark}2 a\n{mark}2 {mark}3 a\nx {mark}1 a\n"
    assert len(reach(content, query="a+")) == 6


def test_a_comment_that_looks_like_an_edge_warns(run):
    done = run("reach", "-e", "a", "--text", "0 1 a\n%r 0 a\n#1 2 a\n", "--count")
    assert done.stdout == "1\n"
    assert "<text>:2: taking the line for a comment" in done.stderr
    assert not run("reach", "-e", "a", "--text", "#from to label\n0 1 a\n#1 2 a\n").stderr


@pytest.mark.parametrize(
    "content",
    [
        "digraph { 0 -> 1 [label=a]; 1 -> 2 [color=red, label=b] }",
        '0->1[label="a"]\n1->2[label="b"]\n',
        '/* x */ strict DiGraph "a {name" {\nrankdir=LR; node [label=b]; 1 [label=no]\n'
        '"0":p:n -> 1 [label="" + "a"] // y\n# 12\nedge [label=<b>] 1 -> 2 }',
        "digraph { edge [label=b]; subgraph s { edge [label=a]; 0 -> {1; 3} } {1 4} -> 2 }",
        "graph G {\n1 -- 0 [label=a]\n1 -- 2 [label=b]\n}",
    ],
    ids=range(5),
)
def test_dot(reach, content):
    assert reach(content) == [("0", "2")]


def test_an_index_may_follow_two_hyphens(reach):
    content = '0->1[label="op--3"]\n1->2[label="cp--3"]\n1->3[label="cp--4"]\n'
    assert reach(content, query="op_i cp_i") == reach(content, query="'op--3' cp_3") == [("0", "2")]


def test_a_folder_of_facts(run, tmp_path):
    (tmp_path / "a.facts").write_text('# x\t"y\n')
    (tmp_path / "load.facts.gz").write_bytes(gzip.compress(b'"y\tz z\tnext\n'))
    (tmp_path / "node.facts").write_text("x\n")
    done = run("reach", "-e", "a load_i", ".", "--named-indices")
    assert done.stdout == "# x\tz z\n"
    assert "node.facts:1: left out" in done.stderr
    assert run("reach", "-e", "a", "a.facts").stdout == '# x\t"y\n'


@pytest.mark.parametrize(
    "content",
    [
        ':START_ID,label,since:int,:END_ID,:TYPE\n0,"two\n""lines""",,1,a\n1,y,2001,2,b\n',
        "p:START_ID(P)|q:END_ID(P)|:TYPE\n0|1|a\n1|2|b\n",
        '"_id","_labels","type","_start","_end","_type"\n"0",":P","x",,,\n'
        ',,,"0","1","a"\n,,,"1","2","b"\n',
    ],
    ids=["import", "one-space", "export"],
)
def test_neo4j(reach, content):
    assert reach(content) == [("0", "2")]


def test_neo4j_ids_of_different_spaces_are_different_vertices(run, tmp_path):
    (tmp_path / "people.csv").write_text("name,id:ID(Person)\nAnn,1\nBob,2\n")
    (tmp_path / "roles.csv").write_text(":START_ID(Person),:END_ID(Film),:TYPE\n1,1,in\n")
    assert run("reach", "-e", "in+", "roles.csv").stdout == "Person:1\tFilm:1\n"
    assert run("reach", "-e", "eps", "people.csv", "roles.csv", "--count").stdout == "3\n"


@pytest.mark.parametrize(
    "content",
    [
        '<x:u> <x:a> <x:m> <x:g> .\n<x:m> <x:b> <x:w> .\n<x:m> <x:c> "a b"@en _:g .\n',
        "PREFIX : <x:>\nGRAPH :g { :u :a :m }\n[] { :m :c '}', '''{\n''' . } # {\n{:m :b :w}",
        "<x:u> <x:a> <x:m>, <x:n> .\n<x:m> <x:b> <x:w>; <x:c> 1.",
        '<x:T xmlns:x="x:" xmlns:rdf="' + RDF + '" rdf:about="x:u">\n'
        '<x:a rdf:parseType="Resource"><x:b rdf:resource="x:w"/></x:a></x:T>',
    ],
    ids=["nquads", "trig", "turtle", "rdfxml"],
)
def test_rdf_is_told_by_its_content(reach, content):
    assert reach(content, query="'x:a' 'x:b'") == [("x:u", "x:w")]


def test_a_literal_may_hold_control_characters(run, tmp_path):
    controls = "".join(map(chr, range(1, 9)))
    (tmp_path / "graph.ttl").write_text(f"<x:u> <x:a> '{controls}\0' .\n")
    done = run("reach", "-e", ".", "graph.ttl")
    assert done.stdout == f'x:u\t"{controls}"\n'
    assert "cut short" in done.stderr


@pytest.mark.parametrize("start", ["0 1 ", "digraph { ", '<x:u> <x:a> <x:v> .\n<x:u> <x:a> "'])
def test_lines_and_names_have_a_limit(reach, start):
    assert "limit of 16" in reach(start + "x" * (17 << 20), status=3)


@pytest.mark.parametrize("order", [1, -1])
def test_unnamed_blank_nodes_never_meet_named_ones(reach, order):
    statements = [":u :a [ :b :v ] .\n", ":w :a _:genid1 . _:genid1 :b :z .\n"]
    found = reach("@prefix : <http://x/> .\n" + "".join(statements[::order]))
    assert sorted(found) == [("http://x/u", "http://x/v"), ("http://x/w", "http://x/z")]


def test_several_files_share_vertices_but_not_blank_nodes(run, tmp_path):
    (tmp_path / "one.nt").write_text("<x:u> <http://x/a> _:m .\n<x:v> <http://x/a> <x:m> .\n")
    (tmp_path / "two.nt").write_text("_:m <http://x/b> <x:w> .\n")
    (tmp_path / "b.txt").write_text("x:m x:w\n")
    assert run("reach", "-e", "a b", "one.nt", "two.nt", "b.txt").stdout == "x:v\tx:w\n"


def test_the_prefixes_of_a_file_name_its_labels_and_vertices(reach):
    content = "@prefix p: <http://x/> . @prefix q: <http://y/> .\np:u p:a p:v . p:u q:a p:w .\n"
    assert reach(content, "--from", "p:u", query="'q:a'") == [("http://x/u", "http://x/w")]


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ('<?xml version="1.0"?>\n<!-- x -->\n<graphml xmlns="x"></graphml>', "graphml2gv"),
        ('<?xml version="1.0"?>\n<Ontology xmlns="x" ontologyIRI="y"></Ontology>', "OWL/XML"),
        ("format-version: 1.2\n\n[Term]\nid: GO:1\n", "OBO"),
        ('[\n{ "@id": "x:u" }]', "JSON-LD"),
        ("graph [\n node [ id 1 ]\n]\n", "gml2gv"),
        ("<!DOCTYPE html>\n<html><body>Not found</body></html>\n", "HTML"),
        (b"PAR1\x15\x04\x15\x00", "Parquet"),
        (">one\nACGT\n", "FASTA"),
        ("digraph {\n0 -> 1\n", "graph:2: expected a name in the DOT graph"),
        ('digraph {\n0 -> "1 }', "not closed"),
        ("digraph " + "{" * 999, "nested"),
        ("@prefix : <x:> .\n:g { :u :a :v .\n", "graph:2:"),
        ("0 1\n" * 2000 + "1 2 a\n", "graph:2001: expected 'from to', but found 3"),
    ],
    ids=range(13),
)
def test_foreign_and_malformed_formats_are_named(reach, content, error):
    assert error in reach(content, status=2)


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ("0 1 a\n", "graph:1: expected 'from to label weight', but found 3"),
        ("0 1 a 1\n" * 9 + "1 2 a nan\n" + "0 1 a 1\n" * 9, "graph:10: expected a finite number"),
        ("from;to;label;weight\n0;1;a;1,5\n", "not '1,5'"),
        ("from,to,label\n0,1,a\n", "the header has neither"),
        ("digraph { 0 -> 1 }", "needs the attribute 'weight'"),
        (f"{PATTERN}2 2 1\n1 2\n", "expected 'row column value'"),
        ("<x:u> <x:a> <x:v> .\n", "RDF has no weights"),
    ],
    ids=range(7),
)
def test_weights_must_be_there(reach, content, error):
    assert error in reach(content, "--weights", status=2)


def test_threads_do_not_change_the_order_of_vertices(run, tmp_path):
    draw, stem = random.Random(2).randrange, "http://x.org/" + "long/" * 30
    lines = (f"{stem}{draw(20_000)} v{draw(20_000)} p{draw(99)}\n" for _ in range(50_000))
    (tmp_path / "graph").write_text("".join(lines))
    one, two = (run("reach", "-e", "p7", "graph", "--threads", n).stdout for n in (1, 2))
    assert one == two != ""
