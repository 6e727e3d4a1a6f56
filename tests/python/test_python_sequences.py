"""Searching, checking and tables from Python."""

import gzip
import io
import os
import pickle
import random
import signal
import subprocess
import sys
import threading
import tracemalloc
from pathlib import Path

import gramatrix as gx
import numpy as np
import polars as pl
import pyarrow as pa
import pytest
from Bio import SeqIO

FASTA = ">one first\nTTGGCACCGAAAGG\nTGCCTT\n>none\nAAAA\n>two\nCCCCCCCCTTTCTT\n"
GFA = "S\tx\tCCGA\nS\ty\tACCC\nL\tx\t+\ty\t+\t0M\n"
ANBN = "s: a s b | eps"


@pytest.fixture
def fasta(tmp_path):
    path = tmp_path / "in.fa"
    path.write_text(FASTA)
    return path


def places(hits):
    return [hit[:4] for hit in hits]


@pytest.mark.parametrize("options", [{}, {"strand": "reverse"}, {"select": "best"}], ids=str)
def test_search_agrees_with_the_command(run, genome, options):
    flags = [word for name, value in options.items() for word in (f"--{name}", value)]
    rows = [line.split("\t") for line in run("search", "gnra", genome, *flags).stdout.splitlines()]
    grammar = gx.Grammar.load("gnra")
    hits = grammar.search(genome, **options)
    assert places(hits) == [(row[0], int(row[1]), int(row[2]), row[5]) for row in rows]
    assert grammar.count(genome, **options) == len(hits) > 1000


@pytest.mark.parametrize("name", ["auto", "bed", "gff3", "tsv", "jsonl", "fasta"])
def test_written_hits_are_the_commands(run, fasta, tmp_path, name):
    assert gx.Grammar("G N R A").write_hits(fasta, tmp_path / "out", name) == 2
    flags = [] if name == "auto" else ["--format", name]
    assert (tmp_path / "out").read_text() == run("search", "-e", "G N R A", fasta, *flags).stdout


def test_every_kind_of_input_gives_the_same_hits(fasta):
    grammar = gx.Grammar("G N R A")
    records = SeqIO.to_dict(SeqIO.parse(fasta, "fasta"))
    expected = [("one", 8, 12, "+"), ("two", 8, 12, "-")]
    for given in [
        fasta,
        [fasta],
        io.StringIO(FASTA),
        io.BytesIO(gzip.compress(FASTA.encode())),
        SeqIO.parse(fasta, "fasta"),
        records,
        {name: str(record.seq) for name, record in records.items()},
    ]:
        hits = grammar.search(given)
        assert places(hits) == expected
        assert hits.record_number.tolist() == [0, 2]
    assert places(grammar.search(records["one"])) == expected[:1]
    assert places(grammar.search(["AA", records["two"].seq])) == [("1", 8, 12, "-")]
    assert not grammar.search([])


def test_a_string_is_dna_only_for_a_grammar_of_upper_case_bases():
    assert places(gx.Grammar("G A A").search("uuc")) == [("0", 0, 3, "-")]
    assert gx.Grammar(ANBN).check("aabb")
    assert not gx.Grammar(ANBN).check("AABB")
    assert gx.Grammar("'é' .").search("aéß\né!", text=True)[1][1:3] == (4, 6)
    assert gx.Grammar("G A A").count("uuc", alphabet="text") == 0


@pytest.mark.parametrize("text", ["genome.fa.gz", ["reads.fq"], FASTA])
def test_a_string_that_was_meant_as_a_file_warns_at_the_call(text):
    with pytest.warns(gx.InputWarning, match="taken as letters") as caught:
        gx.Grammar("A").count(text)
    assert caught[0].filename == __file__


def test_hits_are_a_sequence_with_columns():
    hits = gx.Grammar("A C+").search({"x": "ACCGT"}, text=True)
    assert list(hits) == [
        gx.Hit("x", 0, 2, "+", 0, 0, "AC"),
        gx.Hit("x", 0, 3, "+", 0, 0, "ACC"),
        gx.Hit("x", 3, 5, "-", 0, 0, "AC"),
    ]
    assert hits[-1] == hits[1:][1]
    assert (hits.end - hits.start).tolist() == [2, 3, 2]
    assert hits.strand.tolist() == ["+", "+", "-"]
    assert pickle.loads(pickle.dumps(hits)) == hits
    with pytest.raises(IndexError):
        hits[3]


@pytest.mark.parametrize("with_arrow", [True, False])
def test_frames_hold_what_the_hits_do(genome, monkeypatch, with_arrow):
    if not with_arrow:
        for module in ("_columns", "_hits"):
            monkeypatch.setattr(f"gramatrix.{module}.find_spec", lambda name: None)
    hits = gx.Grammar.load("cloverleaf").search(genome, text=True, structure=True)
    rows = [{k: v for k, v in hit._asdict().items() if v is not None} for hit in hits]
    for row in rows:
        row["parts"] = [part._asdict() for part in row["parts"]]
    assert len(rows) == 72 and rows[0]["structure"].startswith("(")
    assert hits.to_pandas().to_dict("records") == rows
    assert pa.table(hits).to_pylist() == pl.DataFrame(hits).to_dicts() == rows


def test_frames_of_no_hits_and_of_repeated_names():
    grammar = gx.Grammar("a")
    assert grammar.search("b", text=True, structure=True).to_pandas().shape == (0, 9)
    assert pa.table(grammar.search("b")).num_rows == 0
    files = [io.StringIO("a\na"), io.StringIO("a")]
    assert grammar.search(files).to_pandas().record.tolist() == ["1", "2", "1"]


def test_a_frame_takes_no_object_for_each_hit():
    def blocks(letters):
        tracemalloc.start()
        frame = gx.Grammar("a .").search("a" * letters, text=True).to_pandas()
        count = len(tracemalloc.take_snapshot().traces)
        tracemalloc.stop()
        assert len(frame) == letters - 1
        return count

    gx.Grammar("a").search("a", text=True).to_pandas()
    assert blocks(100_000) < 1000


def test_a_search_does_not_wait_for_numpy():
    code = "import gramatrix, sys; print(*gramatrix.Grammar('a').search('a'), *sys.modules)"
    words = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "end=1," in words and "numpy" not in words


def test_walks_of_an_assembly_graph():
    hits = gx.Grammar("'GAAC'").search(["GAAC", io.StringIO(GFA)], strand="forward")
    assert [(*hit[:3], hit.walk_length) for hit in hits] == [("0", 0, 4, None), (">x>y", 2, 6, 8)]
    assert hits.to_pandas().more_walks.tolist() == [False, False]


def test_check():
    grammar = gx.Grammar.load("anbncn")
    assert grammar.check("aabbcc") is True
    assert grammar.check(["abc", "abbc"]) is False
    assert grammar.check_each({"x": "abc", "y": "abbc"}) == [("x", True), ("y", False)]


def test_a_table_marks_the_derived_spans():
    text = "aabbab"
    table = gx.Grammar(ANBN).table(text)
    assert table.dtype == np.uint8
    for i, j in np.ndindex(7, 7):
        half = (j - i) // 2
        assert table[i, j] == (i <= j and text[i:j] == "a" * half + "b" * half)


def test_a_batch_of_tables_is_padded():
    grammar = gx.Grammar("s: p p  p: a b")
    batch = grammar.tables(["abab", "ab"], "all", pad_to=5)
    assert batch.cells.shape == (2, 2, 6, 6)
    assert (batch.records, batch.rules, batch.lengths.tolist()) == (["0", "1"], ["s", "p"], [4, 2])
    assert np.array_equal(batch.cells[0, 1, :5, :5], grammar.table("abab", "p"))
    assert batch.cells[1].sum() == 1
    assert grammar.table("abab", "p", layout="band", max_len=2)[:, 2].tolist() == [1, 0, 1, 0, 0]
    with pytest.raises(gx.InputError, match="use tables"):
        grammar.table(["ab", "ab"])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda g: gx.Grammar("s: (A"), gx.InputError, "<grammar>:1"),
        (lambda g: gx.Grammar.load("clovrleaf"), gx.InputError, "cloverleaf"),
        (lambda g: gx.Grammar(Path("x.yrd")), TypeError, "Grammar.load"),
        (lambda g: g.search(Path(os.fsdecode(b"no\xff.fa"))), gx.InputError, "cannot read"),
        (lambda g: g.search(7), TypeError, "not int"),
        (lambda g: g.search([None]), TypeError, "not NoneType"),
        (lambda g: g.search("A", maxlen=3), TypeError, "max_len"),
        (lambda g: g.search("A", max_len=-1), gx.InputError, "max_len takes a whole number"),
        (lambda g: g.search("A", max_len="3"), TypeError, "max_len takes a whole number"),
        (lambda g: g.search("A", strand="forwrd"), ValueError, "forward"),
        (lambda g: g.search("A", algorithm="nope"), gx.InputError, "nope"),
        (lambda g: g.search("A", shard=(0, 2)), gx.InputError, "no shard 0/2"),
        (lambda g: g.search("A" * 3_000_000, max_memory=40 << 20), gx.LimitError, r"\(max_memory"),
        (lambda g: g.write_hits("A", "/dev/full"), gx.LimitError, "No space"),
    ],
)
def test_errors_say_what_is_wrong(call, error, message):
    with pytest.raises(error, match=message):
        call(gx.Grammar("A"))


def test_a_name_in_place_of_rules_warns():
    with pytest.warns(gx.InputWarning, match="Grammar.load"):
        gx.Grammar("gnra")


def test_a_suspicious_grammar_warns():
    with pytest.warns(gx.InputWarning):
        gx.Grammar("s: A | t  t: t C")


def test_records_are_numbered_across_files_that_are_read_at_once(tmp_path):
    files = [tmp_path / f"{number}.fa.gz" for number in range(9)]
    for file in files:
        file.write_bytes(gzip.compress(b">a\n" + b"A" * 400_000 + b"\n>b\nCCGATTACA\n"))
    hits = gx.Grammar("'GATTACA'").search(files, threads=4)
    assert [hit.record_number for hit in hits] == list(range(1, 18, 2))


def test_repeated_short_calls_equal_a_batch():
    rng = random.Random(4)
    strings = ["".join(rng.choices("ACGT", k=rng.randint(1, 300))) for _ in range(400)]
    grammar = gx.Grammar("include 'rna'  helix<4, ('GAA' .*[1..9])> .*[2..20] helix<4, .*[4]>")
    apart = [
        (number, hit.start, hit.end, hit.strand)
        for number, text in enumerate(strings)
        for hit in grammar.search(text)
    ]
    assert len(apart) > 10
    assert apart == [(h.record_number, h.start, h.end, h.strand) for h in grammar.search(strings)]


def test_ctrl_c_stops_a_search_that_left_other_threads_running(tmp_path):
    """The feeder needs the GIL to make the input, which never ends unless the search does."""
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)

    def feed():
        with pytest.raises(BrokenPipeError), pipe.open("wb", buffering=0) as stream:
            stream.write(b">endless\n" + b"ACGT" * (1 << 18))
            os.kill(os.getpid(), signal.SIGINT)
            for _ in range(50_000):
                stream.write(b"ACGT" * (1 << 16))

    feeder = threading.Thread(target=feed)
    grammar = gx.Grammar.load("gnra")
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    feeder.start()
    with pytest.raises(KeyboardInterrupt):
        grammar.write_hits(pipe, tmp_path / "out.bed")
    feeder.join()
    signal.signal(signal.SIGINT, previous)
    assert list(tmp_path.iterdir()) == [pipe]
    assert grammar.count("GGCACCGAAAGGTGCC") == 1
