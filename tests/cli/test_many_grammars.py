"""`search -g`, and selection among the hits of one grammar or many."""

import json
import random

import pytest

MOTIFS = {
    "loop": "G N R A",
    "site": "'GAATC'~1",
    "stem": "s: A s T | C s G | G s C | T s A | . . .",
    "gapped": "'TTG' .*[0..300] 'CCAT'",
    "same": "G N R A",
}


def bases(length, seed):
    return "".join(random.Random(seed).choices("ACGT", k=length))


def rows(text):
    return [line.split("\t") for line in text.splitlines()]


@pytest.fixture
def motifs(tmp_path):
    (tmp_path / "motifs").mkdir()
    for name, rules in MOTIFS.items():
        (tmp_path / "motifs" / f"{name}.yrd").write_text(rules)
    records = [bases(length, length) for length in (700, 3, 90, 1500)]
    (tmp_path / "in.fa").write_text("".join(f">r{i}\n{text}\n" for i, text in enumerate(records)))


@pytest.mark.parametrize("flags", [["--max-len", 20], ["--max-len", 400, "--circular"]])
def test_one_pass_gives_the_hits_of_each_grammar(run, motifs, flags):
    expected = [
        [*row[:3], name, *row[4:]]
        for name in sorted(MOTIFS)
        for row in rows(run("search", f"motifs/{name}.yrd", "in.fa", *flags).stdout)
    ]
    expected.sort(key=lambda row: (row[0], int(row[1]), int(row[2]), row[5]))
    assert {row[3] for row in expected} == set(MOTIFS)
    assert rows(run("search", "-g", "motifs", "in.fa", *flags).stdout) == expected
    assert run("search", "-g", "motifs", "in.fa", *flags, "--count").stdout == f"{len(expected)}\n"


def test_notations_mix_and_every_format_names_the_motif(run):
    search = [
        "search",
        "-g",
        "gnra.descr",
        "-g",
        "cloverleaf",
        "--text",
        ">s\nAAGGCACCGAAAGGTGCCAA",
    ]
    table = rows(run(*search, "--format", "tsv", "--structure").stdout)
    assert table[0][-3:] == ["structure", "parts", "motif"]
    assert table[1][-1] == "gnra"
    assert json.loads(run(*search, "--format", "jsonl").stdout)["motif"] == "gnra"
    assert "Name=gnra" in run(*search, "--format", "gff3").stdout
    assert run(*search, "--format", "fasta").stdout.startswith(">s:2-18(+) gnra\n")


def test_walks_of_several_grammars(run, motifs):
    graph = "S\ta\tCCGA\nS\tb\tATCGAAA\nL\ta\t+\tb\t+\t0M\n"
    search = ["search", "--text", graph, "--strand", "forward"]
    found = rows(run(*search, "-g", "motifs/site.yrd", "-g", "motifs/loop.yrd").stdout)
    assert [(row[0], row[5], row[7]) for row in found] == [
        ("site", ">a>b", "2"),
        ("loop", ">b", "3"),
    ]


def test_bad_lists_are_named(run, tmp_path):
    (tmp_path / "empty").mkdir()
    assert (
        "empty: the folder has no" in run("search", "-g", "empty", "--text", "A", status=2).stderr
    )
    assert "-e or -g" in run("search", "-g", "gnra", "-e", "A", "--text", "A", status=2).stderr
    done = run("search", "-g", "gnra", "-g", "gnra.descr", "--text", ">s\nA")
    assert "all named 'gnra'" in done.stderr


@pytest.mark.parametrize("flags", [[], ["--circular"]])
def test_disjoint_keeps_the_best_hits_that_do_not_overlap(run, flags):
    length = 300
    search = ["search", "-e", "'GAT'~1 .*[0..3] 'C'", "--text", f">r\n{bases(length, 1)}", *flags]
    hits = rows(run(*search).stdout)
    taken, kept = set(), []
    for hit in sorted(hits, key=lambda hit: (int(hit[4]), int(hit[1]) - int(hit[2]))):
        places = {(at % length, hit[5]) for at in range(int(hit[1]), int(hit[2]))}
        if not places & taken:
            taken |= places
            kept.append(hit)
    assert 10 < len(kept) < len(hits)
    assert rows(run(*search, "--select", "disjoint").stdout) == [h for h in hits if h in kept]


def test_disjoint_parts_neighbours_that_best_joins(run):
    search = ["search", "g_quadruplex", "--text", ">t\n" + "GGGTTA" * 7 + "GGG", "--select"]
    assert len(rows(run(*search, "best").stdout)) == 1
    assert [row[1:3] for row in rows(run(*search, "disjoint").stdout)] == [
        ["0", "21"],
        ["24", "45"],
    ]


def test_disjoint_walks_share_no_base_on_their_strand(run):
    graph = "S\ta\tAAAAA\nS\tb\tAAAAC\nL\ta\t+\tb\t+\t2M\n"
    found = rows(run("search", "-e", "'AAA'", "--text", graph, "--select", "disjoint").stdout)
    assert [(row[5], row[7]) for row in found] == [(">a", "0"), (">b", "0")]
