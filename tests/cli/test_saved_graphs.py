"""`gramatrix index`, and the saved graphs that it writes."""

import gzip
import random
from pathlib import Path

import pytest

SAMPLE = Path(__file__).parents[1] / "data" / "graph_version_1.gmx"
TURTLE = '@prefix ex: <http://example.org/> .\nex:ann ex:knows ex:bob . ex:bob ex:name "Bob" .\n'
EDGES = "7 12 call_1\n12 exit ret_1\n12 7 ret_2\n"


@pytest.fixture
def saved(run, tmp_path):
    (tmp_path / "people.ttl").write_text(TURTLE)
    (tmp_path / "calls.txt").write_text(EDGES)
    run("index", "people.ttl", "calls.txt", "-o", "graph.gmx")
    return tmp_path / "graph.gmx"


@pytest.mark.parametrize(
    "query",
    [
        ["reach", "-e", ".*"],
        ["reach", "-e", "call_i ret_i", "--from", "7"],
        ["reach", "-e", "'ex:knows' name", "--from", "ex:ann"],
        ["reach", "-e", "^.+", "--to", "7"],
        ["reach", "-e", "knows knows_r", "--reverse-edges"],
        ["paths", "-e", ". .", "--limit", "9"],
    ],
    ids=range(6),
)
def test_a_saved_graph_answers_as_its_files_do(run, saved, query):
    expected = run(*query, "people.ttl", "calls.txt").stdout
    assert expected
    assert run(*query, saved).stdout == expected
    assert run(*query, SAMPLE).stdout == expected  # Written by the first release that had them.
    assert run(*query, "-", stdin=gzip.compress(saved.read_bytes())).stdout == expected


def test_weights_must_have_been_saved(run, saved):
    assert "without weights" in run("reach", "-e", ".", saved, "--weights", status=2).stderr


def test_a_failed_run_leaves_no_file(run, tmp_path):
    run("index", "--text", "0 1 a\n1\n", "-o", "graph.gmx", status=2)
    assert not list(tmp_path.iterdir())
    assert "-o FILE" in run("index", "--text", "0 1 a", status=2).stderr


def test_damage_gets_an_error(run, saved):
    whole = saved.read_bytes()
    cases = {whole[:size]: "truncated" for size in (3, 100, len(whole) - 1)}
    cases[whole + b"\n"] = "damaged"
    cases[whole[:8] + b"\x02" + whole[9:]] = "version 2"
    for at in range(12, len(whole), 37):
        cases[whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :]] = "damaged"
    for content, error in cases.items():
        saved.write_bytes(content)
        assert error in run("reach", "-e", ".", saved, status=2).stderr


def test_a_large_graph_is_checked_where_it_is_read(run, tmp_path):
    draw = random.Random(1).randrange
    edges = "".join(f"{draw(40_000)} {draw(40_000)} a\n" for _ in range(200_000))
    run("index", "-", "-o", "graph.gmx", stdin="0 1 b\n" + edges)
    content = bytearray((tmp_path / "graph.gmx").read_bytes())
    content[1_000_000] ^= 0x80  # Among the edges labelled `a`.
    (tmp_path / "graph.gmx").write_bytes(content)
    assert run("reach", "-e", "b", "graph.gmx").stdout == "0\t1\n"
    assert "damaged" in run("reach", "-e", "a", "graph.gmx", "--count", status=2).stderr
