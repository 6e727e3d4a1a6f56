"""`table`, read back by NumPy and Pillow."""

import numpy as np
import pytest
from PIL import Image

BRACKETS = "([])()"
BALANCED = {(0, 4), (0, 6), (1, 3), (4, 6)} | {(i, i) for i in range(7)}
READS = ">one\nGGGAAACCC\n>two\nAC\n>one\n\n"


def spans(table):
    return {(int(i), int(j)) for i, j in np.argwhere(table)}


def test_npy_is_a_matrix_of_starts_and_ends(run, tmp_path):
    run("table", "dyck2", "--text", BRACKETS, "-o", "t.npy")
    table = np.load(tmp_path / "t.npy")
    assert (table.shape, table.dtype) == ((7, 7), np.bool_)
    assert spans(table) == BALANCED


def test_band_layout_has_a_column_for_each_length(run, tmp_path):
    run("table", "dyck2", "--text", BRACKETS, "--layout", "band", "--max-len", 4, "-o", "t.npy")
    table = np.load(tmp_path / "t.npy")
    assert table.shape == (7, 5)
    assert spans(table) == {(i, j - i) for i, j in BALANCED if j - i <= 4}


def test_named_rules_add_an_axis_in_the_order_given(run, tmp_path):
    grammar = "s: x y  x: 'a'+  y: 'b'"
    run("table", "-e", grammar, "--text", "aab", "--rule", "y", "--rule", "s", "-o", "t.npy")
    assert [spans(table) for table in np.load(tmp_path / "t.npy")] == [{(2, 3)}, {(0, 3), (1, 3)}]


def test_batch_pads_and_stacks_records(run, tmp_path):
    run("table", "-e", "A+", "-", "--format", "batch", "--pad-to", 11, "-o", "t.npy", stdin=READS)
    tables = np.load(tmp_path / "t.npy")
    assert tables.shape == (3, 12, 12)
    assert tables.sum(axis=(1, 2)).tolist() == [6, 1, 0]


def test_npz_names_each_record_and_rule(run, tmp_path):
    run("table", "-e", "A+", "-", "-o", "t.npz", stdin=READS)
    with np.load(tmp_path / "t.npz") as tables:
        shapes = {name: table.shape for name, table in tables.items()}
    assert shapes == {"one": (10, 10), "two": (3, 3), "one#2": (1, 1)}
    run("table", "-e", "s: x C  x: A+", "-", "--all-rules", "-o", "t.npz", stdin=READS)
    with np.load(tmp_path / "t.npz") as tables:
        assert spans(tables["two/s"]) == {(0, 2)}
        assert spans(tables["two/x"]) == {(0, 1)}


def test_npz_of_no_records_is_an_empty_archive(run, tmp_path):
    run("table", "dyck2", "-", "--input-format", "fasta", "-o", "t.npz")
    with np.load(tmp_path / "t.npz") as tables:
        assert not tables.files


def test_all_formats_hold_the_hits_of_search(run, tmp_path):
    bases = "".join(np.random.default_rng(1).choice(list("ACGT"), 1500))
    (tmp_path / "gene.fa").write_text(f">gene\n{bases}\n")
    bed = run("search", "bio", "gene.fa", "--strand", "forward").stdout
    hits = {tuple(map(int, line.split("\t")[1:3])) for line in bed.splitlines()}
    for name in ("t.npy", "t.npz", "t.png"):
        run("table", "bio", "gene.fa", "-o", name)
    assert spans(np.load(tmp_path / "t.npy")) == hits
    with np.load(tmp_path / "t.npz") as tables:
        assert spans(tables["gene"]) == hits
    with Image.open(tmp_path / "t.png") as picture:
        assert spans(np.logical_not(picture)) == hits


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--text", "()"], 2, "ends in .npy, .npz or .png"),
        (["--text", "()\n[]", "-o", "t.npy"], 2, "holds one record, and the input has 2"),
        (["--text", "()", "--rule", "t", "-o", "t.npy"], 2, "no rule 't'"),
        (["--text", "()", "--rule", "s", "--rule", "s", "-o", "t.png"], 2, "shows one rule"),
        (["--text", "(())", "--pad-to", 3, "-o", "t.npz"], 2, "has 4 letters"),
        (["--text", "()" * 4000, "--max-memory", "8M", "-o", "t.npy"], 3, "--layout band"),
    ],
)
def test_errors_leave_no_file(run, tmp_path, arguments, status, message):
    assert message in run("table", "dyck2", *arguments, status=status).stderr
    assert not list(tmp_path.iterdir())
