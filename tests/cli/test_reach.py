"""The reach command: worked examples, real graphs, limits and grammars of other solvers."""

import csv
import shutil
import subprocess
from pathlib import Path

import pytest

NORMAL_FORMS = Path(__file__).resolve().parents[2] / "bench" / "graphs"
ENGINES = ["auto", "matrix", "tensor", "hellings", "gll", "glr"]
ANBN = "s: a s b | a b"
CYCLES = "0 1 a\n1 2 a\n2 0 a\n0 3 b\n3 0 b\n"
CYCLES_ANSWER = ["0 0", "0 3", "1 0", "1 3", "2 0", "2 3"]


def lines(done):
    return done.stdout.replace("\t", " ").splitlines()


@pytest.fixture
def reach(run):
    def run_reach(query, edges, *flags, status=0):
        return run("reach", "-e", query, "-", *flags, stdin=edges, status=status)

    return run_reach


@pytest.mark.parametrize("engine", ENGINES)
class TestWorkedExamples:
    """From Grigorev's book on language-constrained reachability, by their numbers there."""

    def test_9_2_1_and_11_3_1(self, reach, engine):
        edges = "0 1 a\n1 2 a\n2 0 a\n2 3 b\n3 2 b\n"
        query = "S: A B | A S1  S1: S B  A: a  B: b"
        expected = ["0 2", "0 3", "1 2", "1 3", "2 2", "2 3"]
        assert lines(reach(query, edges, "--algorithm", engine)) == expected

    def test_10_1_1(self, reach, engine):
        assert lines(reach(ANBN, CYCLES, "--algorithm", engine)) == CYCLES_ANSWER

    @pytest.mark.parametrize("query", ["S -> a S b S | eps", "S -> (a S b)*"])
    def test_11_3_2(self, reach, engine, query):
        edges = "".join(f"{v} {v + 1} {label}\n" for v, label in enumerate("ababab"))
        expected = [
            f"{u} {v}" for u in range(7) for v in range(u, 7) if u == v or u % 2 + v % 2 == 0
        ]
        assert lines(reach(query, edges, "--algorithm", engine)) == expected


@pytest.mark.parametrize("engine", [*ENGINES, "bfs"])
def test_worked_example_8_2_1(reach, engine):
    edges = "0 1 a\n0 3 b\n1 2 b\n2 0 a\n3 0 b\n"
    assert lines(reach("b* a b", edges, "--from", 0, "--algorithm", engine)) == ["0 2"]
    assert lines(reach("b* a b", edges, "--reached", "--algorithm", engine)) == ["2", "3"]


@pytest.mark.parametrize("engine", ["matrix", "tensor", "hellings"])
def test_conjuncts_may_take_different_paths(reach, engine):
    """The grammar of example 10.1.2 derives only abc, which no path spells."""
    query = "S: A B & D C  A: a  B: B C | b  C: c  D: A D | b"
    edges = "0 1 a\n1 2 b\n2 3 c\n3 4 c\n0 5 b\n5 4 c\n"
    done = reach(query, edges, "--algorithm", engine)
    assert lines(done) == ["0 3", "0 4"]
    assert "conjuncts may take different paths" in done.stderr


def test_every_real_graph_gives_its_confirmed_count(run, shared):
    folder = shared / "data" / "graphs"
    with (folder / "expected.tsv").open() as table:
        for case in csv.DictReader(table, delimiter="\t"):
            query = case["grammar"].removesuffix(".yrd")
            done = run("reach", query, folder / case["graph"], "--count", "--max-memory", "1G")
            assert int(done.stdout) == int(case["pairs"]), case["graph"]
            if int(case["pairs"]) < 300_000:
                grammar = NORMAL_FORMS / f"{query}.cnf"
                done = run("reach", grammar, folder / case["graph"], "--reverse-edges")
                assert done.stdout.count("\n") == int(case["pairs"]), case["graph"]


def test_files_as_other_tools_ship_them(run, shared):
    native = shared / "data" / "native"
    assert run("reach", "same_generation", native / "skos.rdf", "--count").stdout == "30\n"
    assert run("reach", "same_generation", native / "generations.owl", "--count").stdout == "12\n"
    assert run("reach", "c_alias", native / "bzip.csv", "--count").stdout == "315\n"
    aliases = "m: DR v D  v: (m? AR)* m? (A m?)*"
    assert run("reach", "-e", aliases, native / "wc.txt", "--count").stdout == "156\n"
    pairs = [line.split() for line in lines(run("reach", native / "vf.cfg", native / "art.vfg"))]
    assert (len(pairs), sum(u == v for u, v in pairs)) == (48_291, 4_620)


def test_sources_and_targets_as_lists_and_files(reach, tmp_path):
    (tmp_path / "some.txt").write_text("# sources\n2\n\n1\n")
    assert lines(reach(ANBN, CYCLES, "--from", "0,2", "--to", 3)) == ["0 3", "2 3"]
    assert lines(reach(ANBN, CYCLES, "--from", "some.txt", "--to", 0)) == ["1 0", "2 0"]
    assert lines(reach(ANBN, CYCLES, "--from", 1, "--from", 1, "--count")) == ["2"]
    assert "no vertex '9'" in reach(ANBN, CYCLES, "--to", "0,9", status=2).stderr
    (tmp_path / "some.txt").write_text("1\n9\n")
    assert "some.txt:2:" in reach(ANBN, CYCLES, "--from", "some.txt", status=2).stderr


def test_indices_must_agree(reach):
    edges = "0 1 call_i 1\n0 1 call_i 2\n1 2 a\n2 3 ret_1\n2 4 ret_2\n2 5 ret_3\n"
    assert lines(reach("call_i a ret_i", edges)) == ["0 3", "0 4"]


def test_the_empty_word_joins_each_vertex_to_itself(reach):
    assert lines(reach("S -> a S b S | eps", "x y c\n")) == ["x x", "y y"]


def test_quotes_make_a_terminal(reach):
    assert lines(reach('S -> "S"', "0 1 S\n")) == ["0 1"]


@pytest.mark.parametrize(
    ("query", "warning"),
    [
        ("S -> a S b S", "derives nothing"),
        ("s: a nxet", "no edge is labelled 'nxet'; did you mean 'next'?"),
        ("s: a_r", "--reverse-edges"),
        ("s: a next  next: b", "'next' is a rule"),
    ],
)
def test_likely_mistakes_warn(reach, query, warning):
    assert warning in reach(query, "0 1 a\n1 2 next\n1 2 b\n").stderr


def test_refusals_name_their_cause(reach):
    assert (
        "the cycle 0 -a-> 1 -a-> 2 -a-> 0"
        in reach("t: a+ & !s  s: a s? b", CYCLES, status=2).stderr
    )
    assert "regular queries only" in reach(ANBN, CYCLES, "--algorithm", "bfs", status=2).stderr


@pytest.mark.parametrize("engine", ["matrix", "tensor", "hellings"])
def test_too_little_memory_is_status_3_and_leaves_no_file(reach, tmp_path, engine):
    edges = "".join(
        f"{v} {v * k % 4999} {x}\n" for v in range(4999) for k, x in [(2, "a"), (3, "b")]
    )
    flags = ["--algorithm", engine, "--max-memory", "1M", "-o", "pairs.tsv"]
    assert "--max-memory" in reach("s: (a | b) s (a | b) | a", edges, *flags, status=3).stderr
    assert list(tmp_path.iterdir()) == []


def test_counting_needs_no_memory_for_the_pairs(reach):
    ring = "".join(f"{v} {(v + 1) % 100_000} a\n" for v in range(100_000))
    assert reach("a+", ring, "--count", "--max-memory", "32M").stdout == f"{10**10}\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.txt", "T -> a\nS -> T S b | T b\n"),
        ("g.txt", "S -> a Inner b\nInner -> S | epsilon\n"),
        ("g.txt", "S -> a Inner b\nInner -> S | $\n"),
        ("g.txt", "S -> a Inner b\nInner -> S\nInner ->\n"),
        ("g.txt", 'S -> "TER:a" "VAR:x" b\n"VAR:x" -> S | ε\n'),
        ("g.cnf", "X S b\nS a X\nS a b\n\nCount:\nS\n"),
        ("g.cfg", "Production:\nX\tS\tb\nS\ta\tX\nX\tb\n\nInsert:\nS\n\nFollow:\nX\n\nCount:\nS\n"),
        ("g", "I\r\nI S\r\nX I b\r\nS a X\r\nCount:\r\nS"),
    ],
)
def test_grammars_of_other_solvers(run, tmp_path, name, text):
    (tmp_path / name).write_bytes(text.encode())
    assert lines(run("reach", name, "--text", CYCLES)) == CYCLES_ANSWER


def test_a_normal_form_carries_an_index_through_its_rules(run, tmp_path):
    (tmp_path / "g.cfg").write_text("A\tCA_i\tret_i\nCA_i\tcall_i\ta\n\nCount:\nA\n")
    edges = "0\t1\tcall_i\t7\n1\t2\ta\n2\t3\tret_i\t7\n2\t4\tret_i\t8\n"
    assert lines(run("reach", "g.cfg", "--text", edges)) == ["0 3"]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("S a b\nS a b c\nCount:\nS\n", "g.cnf:2:7: a rule is"),
        ("S a b\nCount:\nT\n", "g.cnf:3:1: the start symbol has no rule"),
        ("S a b\nCount:\n", "g.cnf:2:1: the start symbol must follow"),
    ],
)
def test_malformed_normal_forms(run, tmp_path, text, error):
    (tmp_path / "g.cnf").write_text(text)
    assert error in run("reach", "g.cnf", "--text", CYCLES, status=2).stderr


def test_the_printed_weak_normal_form_gives_the_same_pairs(run, reach):
    printed = run("explain", "-e", ANBN, "--show", "wcnf").stdout
    assert lines(reach(printed, CYCLES)) == CYCLES_ANSWER


def test_the_automaton_is_minimal(run):
    shown = run("explain", "-e", "S: (a S b)*", "--show", "automaton").stdout
    assert shown == "box S (start)\n  0 start final: a -> 1\n  1: <S> -> 2\n  2: b -> 0\n"


def test_labels_stay_text_in_dot(run):
    drawn = run("explain", "-e", "S: 'x\"]; &lt;'", "--show", "automaton-dot").stdout
    assert 'x\\"]; &amp;lt;' in drawn
    if shutil.which("dot"):
        subprocess.run(["dot", "-Tplain"], input=drawn.encode(), capture_output=True, check=True)


def test_a_regular_negation_holds_on_the_same_path_despite_cycles(reach):
    assert lines(reach("a . & !(a b)", "0 1 a\n1 2 b\n1 3 c\n")) == ["0 3"]
    done = reach("(. & !(p | q))+", "0 1 a\n1 0 b\n1 2 p\n2 3 a\n", "--from", 0)
    assert (lines(done), "different paths" in done.stderr) == (["0 0", "0 1"], False)


def test_same_path_tells_one_path_from_two(reach):
    query = "s: x c* & a* y  x: (a x b)?  y: (b y c)?"
    edges = ""
    for source, word, target in (0, "abcc", 1), (0, "aabc", 1), (2, "aabbcc", 3):
        stops = [source, *(f"{word}{k}" for k in range(1, len(word))), target]
        edges += "".join(f"{stops[k]} {stops[k + 1]} {label}\n" for k, label in enumerate(word))
    flags = ["--from", "0,2", "--to", "1,3"]
    assert lines(reach(query, edges, *flags)) == ["0 1", "2 3"]
    assert lines(reach(query, edges, *flags, "--same-path")) == ["2 3"]
    assert "cycle" in reach(query, CYCLES, "--same-path", status=2).stderr
