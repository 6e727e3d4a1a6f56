"""Sequence files as people save them, shards, and the ways that output can fail."""

import bz2
import gzip
import lzma
import random
import resource
import shutil
import signal
import subprocess

import pytest

FASTA = ">one first\nTTAACG\nACGT\n>two\nGAACAAC\n"
SEARCH = ["search", "-e", "m: 'AAC' | 'GACG'"]
HITS = "one\t2\t5\tm\t0\t+\none\t5\t9\tm\t0\t+\ntwo\t1\t4\tm\t0\t+\ntwo\t4\t7\tm\t0\t+\n"

GENBANK = """\
LOCUS       x    10 bp    DNA
VERSION     one
FEATURES             Location/Qualifiers
                     ORIGIN of replication
ORIGIN
        1 ttaacg acgt
//
LOCUS       two    7 bp    DNA
ORIGIN
        1 gaacaac
//
"""
EMBL = """\
ID   one; linear; 10 BP.
XX
SQ   Sequence 10 BP;
     ttaacg acgt        10
//
ID   two; linear; 7 BP.
SQ   Sequence 7 BP;
     gaacaac            7
//
"""
FASTQ = "@one\nTTAACG\nACGT\n+one\n@IIIII\n+III\n\n@two\nGAACAAC\n+\n>IIIIII \n"

SAME_RECORDS = {
    "crlf": FASTA.replace("\n", "\r\n").encode(),
    "cr": FASTA.replace("\n", "\r").encode(),
    "byte-order mark": FASTA.encode("utf-8-sig"),
    "utf-16": FASTA.encode("utf-16"),
    "blank lines": ("\n" + FASTA.replace("\n", "\n \n")).encode(),
    "no final newline": FASTA.rstrip().encode(),
    "numbered lines": "> one\n 1 TTA ACG\n 7 AC\xa0GT\n;note\n>two\n1\tGAACAAC 7\n".encode(),
    "fastq": FASTQ.encode(),
    "genbank": GENBANK.encode(),
    "embl": EMBL.encode(),
    "gzip members": gzip.compress(FASTA[:14].encode()) + gzip.compress(FASTA[14:].encode()),
    "xz": lzma.compress(FASTA.encode()),
    "bzip2": bz2.compress(FASTA[:9].encode()) + bz2.compress(FASTA[9:].encode()),
}


def compressed_by(program, data):
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed")
    return subprocess.run([program, "-c"], input=data, capture_output=True, check=True).stdout


@pytest.mark.parametrize("variant", SAME_RECORDS)
def test_variants_read_as_the_clean_file(run, tmp_path, variant):
    (tmp_path / "in.txt").write_bytes(SAME_RECORDS[variant])
    for done in run(*SEARCH, "in.txt"), run(*SEARCH, "-", stdin=SAME_RECORDS[variant]):
        assert (done.stdout, done.stderr) == (HITS, "")


@pytest.mark.parametrize("program", ["gzip", "bgzip", "xz", "zstd", "bzip2"])
def test_a_truncated_archive_is_an_error_and_leaves_no_output(run, tmp_path, program):
    data = compressed_by(program, FASTA.encode())
    assert run(*SEARCH, "-", stdin=data).stdout == HITS
    assert "truncated" in run(*SEARCH, "-", "-o", "out", stdin=data[:-3], status=2).stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        (b"My sequences, 2024\n\n" + FASTA.encode(), ":1: skipped the text above"),
        (FASTA.replace("first", "café").encode("cp1252"), ":1: not UTF-8"),
        (FASTA.replace("\n>two", ">two").encode(), ":3: a header starts in the middle"),
        (FASTA.encode() + b">none\n", "record 'none' is empty"),
    ],
)
def test_oddities_warn(run, data, warning):
    done = run(*SEARCH, "-", stdin=data)
    assert done.stdout == HITS
    assert warning in done.stderr


def test_records_with_one_name_are_both_searched(run):
    done = run(*SEARCH, "--text", FASTA.replace("two", "one"))
    assert done.stdout == HITS.replace("two", "one")
    assert ":4: an earlier record is also named 'one'" in done.stderr


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\x7fELF\x02\x01\x01" + bytes(40), "binary"),
        ("@r\nACGT\n", "truncated"),
        ("@r\nACGT\n+\nII\n", ":4: read 'r' has 4 bases"),
        ("@r\nACGT\n+\nIIII\nACGT\n", ":5: expected a FASTQ header"),
        (GENBANK[:-3], "truncated"),
        (">r\nACGT\nAC,GT\n", ":3: ','"),
        ("ACGTACGTACGT\n>r\nACGT\n", ":1: a sequence without a header"),
    ],
)
def test_damage_is_named(run, data, message):
    assert message in run(*SEARCH, "-", stdin=data, status=2).stderr


def test_one_long_line_streams(command):
    """The limit on memory is far below the length of the line."""

    def limit_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (64 << 20, 64 << 20))

    done = subprocess.run(
        [command, *SEARCH, "-", "--threads", "1"],
        input=b">r\n" + b"G" * 200_000_000 + b"AAC",
        capture_output=True,
        preexec_fn=limit_memory,
        check=True,
    )
    assert done.stdout == b"r\t200000000\t200000003\tm\t0\t+\n"


@pytest.fixture
def indexed(tmp_path):
    """Writes in.fa and returns the text of its index."""
    generator = random.Random(1)
    text = index = ""
    for number, length in enumerate([90_000, 0, 7, 61, 150_000, 60]):
        text += f">r{number} note\n"
        index += f"r{number}\t{length}\t{len(text)}\t60\t61\n"
        bases = "".join(generator.choices("ACGT", k=length))
        text += "".join(bases[i : i + 60] + "\n" for i in range(0, length, 60))
    (tmp_path / "in.fa").write_text(text)
    return index


@pytest.mark.parametrize("flags", [[], ["--select", "best"], ["--circular"]])
@pytest.mark.parametrize("name", ["in.fa", "in.fa.gz"])
def test_shards_equal_the_whole_with_or_without_an_index(run, tmp_path, indexed, name, flags):
    whole = run(*SEARCH, "in.fa", "in.fa", *flags).stdout
    if name.endswith(".gz"):
        if shutil.which("bgzip") is None:
            pytest.skip("bgzip is not installed")
        subprocess.run(["bgzip", "-i", tmp_path / "in.fa"], check=True)

    def shards():
        return [run(*SEARCH, name, name, *flags, "--shard", f"{i}/7").stdout for i in range(1, 8)]

    plain = shards()
    assert "".join(plain) == whole
    (tmp_path / f"{name}.fai").write_text(indexed)
    assert shards() == plain


def test_a_shard_reads_only_its_part_and_checks_the_index(run, tmp_path, indexed):
    fasta = tmp_path / "in.fa"
    expected = run(*SEARCH, fasta, "--shard", "3/4").stdout
    data = bytearray(fasta.read_bytes())
    data[80_000] = data[-100] = ord("!")
    fasta.write_bytes(data)
    (tmp_path / "in.fa.fai").write_text(indexed)
    assert run(*SEARCH, fasta, "--shard", "3/4").stdout == expected
    (tmp_path / "in.fa.fai").write_text(indexed.replace("r3\t61", "r3\t62"))
    data[80_000] = ord("A")
    fasta.write_bytes(data)
    assert "does not match" in run(*SEARCH, fasta, "--shard", "2/4", status=2).stderr


def test_shards_of_a_pipe_take_records_in_turn(run):
    assert (
        "".join(run(*SEARCH, "-", "--shard", i, stdin=FASTA).stdout for i in ("1/2", "2/2")) == HITS
    )


def test_a_full_disk(run):
    assert "No space left" in run(*SEARCH, "--text", FASTA, "-o", "/dev/full", status=3).stderr


def test_a_closed_pipe_ends_quietly(command, tmp_path):
    (tmp_path / "in.fa").write_text(">r\n" + "AAC" * 200_000)
    with subprocess.Popen(
        [command, *SEARCH, tmp_path / "in.fa"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", -signal.SIGPIPE)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_no_file(command, tmp_path, stop):
    with subprocess.Popen(
        [command, *SEARCH, "-", "-o", tmp_path / "out.bed"],
        stdin=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL),
    ) as process:
        # Far more than a pipe holds, so the search is under way when this returns.
        process.stdin.write(b">r\n" + b"AAC" * 200_000)
        assert list(tmp_path.iterdir())
        process.send_signal(stop)
        assert process.wait() == -stop
    assert list(tmp_path.iterdir()) == []
