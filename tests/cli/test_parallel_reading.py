"""Files that are read by ranges, or several at once, give what one thread reads from a pipe."""

import gzip
import json
import os
import pty
import random
import re
import subprocess
import time

import pytest

SEARCH = ["search", "-e", "m: 'GAT' .*[2..9] 'TACA'"]


def bases(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def fasta(rng, lengths, prefix="r"):
    lines = []
    for number, length in enumerate(lengths):
        text = bases(rng, length)
        lines += [f">{prefix}{number}", *(text[at : at + 70] for at in range(0, length, 70))]
    return "\n".join([*lines, ""]).encode()


def fastq(rng):
    lengths = [rng.choice([90, 151, 151, 3000]) for _ in range(900)] + [400_000, 50]
    reads = (f"@r{i}\n{bases(rng, n)}\n+\n{'@' * n}\n" for i, n in enumerate(lengths))
    return "".join(reads).encode()


def bgzip(data):
    return subprocess.run(["bgzip"], input=data, capture_output=True, check=True).stdout


@pytest.fixture(scope="module")
def inputs():
    rng = random.Random(1)
    genome = fasta(rng, [700_000, 30, *[200] * 900, 300_000])
    return {"fasta": genome, "fastq": fastq(rng), "late gap": genome[:-9] + b"-" + genome[-9:]}


@pytest.mark.parametrize("pack", [bytes, bgzip])
@pytest.mark.parametrize("name", ["fasta", "fastq", "late gap"])
def test_ranges_equal_a_pipe(run, tmp_path, inputs, name, pack):
    (tmp_path / "input").write_bytes(pack(inputs[name]))
    piped = run(*SEARCH, "-", "--threads", 1, stdin=inputs[name])
    assert piped.stdout.count("\n") > 500
    for threads in (1, 5):
        done = run(*SEARCH, "input", "--threads", threads)
        assert done.stdout == piped.stdout
        assert done.stderr == piped.stderr.replace("<stdin>", "input")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: data[:-28], "end marker is missing"),
        (lambda data: data[:-5000], "truncated"),
        (lambda data: data[:-9000] + b"damage" + data[-8994:], "corrupt"),
        (lambda data: data + b"appended", "other bytes follow"),
    ],
)
def test_damage_late_in_a_bgzip_file_is_named(run, tmp_path, inputs, spoil, cause):
    (tmp_path / "input").write_bytes(spoil(bgzip(inputs["fasta"])))
    assert cause in run(*SEARCH, "input", "--count", status=2).stderr


@pytest.fixture
def files(tmp_path):
    rng = random.Random(2)
    for number in range(12):
        data = fasta(rng, [rng.choice([50, 5000, 300_000]), 400], prefix=f"f{number}.")
        (tmp_path / f"{number}.fa").write_bytes(gzip.compress(data, 1) if number % 4 else data)
    return [f"{number}.fa" for number in range(12)]


@pytest.mark.parametrize("flags", [[], ["--select", "longest"]])
def test_many_files_come_in_order(run, files, flags):
    apart = "".join(run(*SEARCH, file, *flags, "--threads", 1).stdout for file in files)
    assert run(*SEARCH, *files, *flags, "--threads", 4).stdout == apart


def test_a_graph_between_files_keeps_its_place(run, tmp_path, files):
    (tmp_path / "g.gfa").write_text("S\ta\tGATCCTACA\n")
    done = run(*SEARCH, *files[:6], "g.gfa", *files[6:], "--format", "jsonl", "--threads", 4)
    one = run(*SEARCH, *files[:6], "g.gfa", *files[6:], "--format", "jsonl", "--threads", 1)
    assert done.stdout == one.stdout
    assert any(">a" in json.loads(line).values() for line in done.stdout.splitlines()[1:-1])


def test_the_first_bad_file_is_the_one_named(run, tmp_path, files):
    (tmp_path / "late.fa").write_bytes(gzip.compress(fasta(random.Random(3), [900_000]) + b"A!\n"))
    (tmp_path / "soon.fa").write_bytes(b"\x1f\x8b damaged")
    done = run(*SEARCH, *files[:3], "late.fa", "soon.fa", *files[3:], "--threads", 4, status=2)
    assert "late.fa:12860: '!'" in done.stderr


def test_a_terminal_shows_progress_and_is_left_clean(command, tmp_path, files):
    """The bar is drawn only after a while, which the first input takes by being slow to come."""
    screen, terminal = pty.openpty()
    search = [command, *SEARCH, "-", *files, "--count"]
    with subprocess.Popen(
        search, cwd=tmp_path, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=terminal
    ) as process:
        os.close(terminal)
        process.stdin.write(b">slow\n" + b"A" * 1_000_000)
        time.sleep(1.2)
    shown = os.read(screen, 1 << 16)
    os.close(screen)
    assert re.fullmatch(rb"(\r\[#* *\] +\d+%)+\r\x1b\[K", shown)


def test_large_batches_wait_for_each_other_across_files(run, tmp_path):
    data = fasta(random.Random(4), [*[100] * 6000, 600_000])
    (tmp_path / "mix.fa.gz").write_bytes(gzip.compress(data, 1))
    search = ["search", "-e", "'GATTACA' .*[0..1500] 'TTGACA'", "--algorithm", "band", "--count"]
    search += ["mix.fa.gz", "mix.fa.gz", "--max-memory", "16M"]
    assert run(*search, "--threads", 2).stdout == run(*search, "--threads", 1).stdout


def test_alignments_are_held_one_at_a_time(run, tmp_path):
    row = bases(random.Random(5), 50_000)
    rows = "".join(f"s{number} {row}\n" for number in range(100))
    (tmp_path / "a.sto").write_text(f"# STOCKHOLM 1.0\n{rows}//\n")
    search = ["search", "-e", "'GATTACA'", "--count", "--max-memory", "12M", *["a.sto"] * 4]
    assert run(*search, "--threads", 2).stdout == run(*search, "--threads", 1).stdout
