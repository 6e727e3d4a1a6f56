"""The string engines, back ends and normal forms, through the command."""

import gzip
import random
import re
from itertools import pairwise
from pathlib import Path

import pytest

from bench.harness import instruction_sets


def usable_backends(run):
    rows = [line.split("\t") for line in run("devices").stdout.splitlines()]
    return {backend for backend, index, _ in rows if index != "none"}


@pytest.fixture(scope="module")
def bases(genome):
    with gzip.open(genome, "rt") as file:
        return "".join(file.read(20_000).splitlines()[1:])


@pytest.mark.parametrize("algorithm", ["auto", "layered", "valiant"])
@pytest.mark.parametrize(
    ("length", "limit", "hits"),
    [(1023, 1023, 8310), (2047, 2047, 33_554), (8191, 8191, 558_225), (8191, 250, 26_699)],
)
def test_bio_on_the_start_of_the_genome(run, bases, algorithm, length, limit, hits):
    flags = ["--strand", "forward", "--max-len", limit, "--algorithm", algorithm, "--count"]
    assert run("search", "bio", "-", *flags, stdin=f">g\n{bases[:length]}").stdout == f"{hits}\n"


@pytest.mark.parametrize("name", ["tRNA.yrd", "H22_H23.yrd", "R16S_19_27.yrd"])
def test_engines_agree_on_published_grammars(run, shared, bases, name):
    command = ["search", shared / "data" / "yard" / name, "-", "--max-len", 420]
    outputs = {
        run(*command, "--algorithm", algorithm, stdin=f">g\n{bases[:1500]}").stdout
        for algorithm in ("auto", "band", "layered", "valiant", "cyk")
    }
    assert len(outputs) == 1
    assert outputs != {""}


@pytest.mark.parametrize("algorithm", ["auto", "band", "layered", "valiant"])
def test_opencl_prints_the_same_bytes(run, bases, algorithm):
    if "opencl" not in usable_backends(run):
        pytest.skip("no OpenCL device")
    command = ["search", "bio", "-", "--max-len", 90, "--algorithm", algorithm]
    records = f">a\n{bases[:700]}\n>b\n{bases[700:750]}NN{bases[750:900]}\n"
    on_cpu = run(*command, stdin=records).stdout
    assert on_cpu
    assert run(*command, "--backend", "opencl", stdin=records).stdout == on_cpu


@pytest.mark.parametrize("algorithm", ["band", "layered", "valiant", "cyk"])
def test_a_table_over_the_memory_limit_is_refused(run, algorithm):
    command = ["search", "dyck2", "-", "--max-memory", "16M", "--algorithm", algorithm, "--count"]
    refused = run(*command, stdin="()" * 15_000, status=3)
    assert "--max-len" in refused.stderr
    assert not refused.stdout
    assert run(*command, "--max-len", 4, stdin="()" * 15_000).stdout == "29999\n"


def test_auto_takes_a_parser_where_no_table_fits(run):
    done = run("search", "dyck2", "-", "--max-memory", "16M", "--count", stdin="()" * 15_000)
    assert int(done.stdout) == 15_000 * 15_001 // 2


@pytest.mark.parametrize("threads", [1, 3])
def test_a_large_table_is_exact_on_any_number_of_threads(run, threads):
    pairs = 12_000
    counted = run("search", "dyck2", "-", "--count", "--threads", threads, stdin="()" * pairs)
    assert int(counted.stdout) == pairs * (pairs + 1) // 2


def test_auto_finds_the_same_when_a_large_file_follows_a_small_one(run, bases, tmp_path):
    (tmp_path / "small.fa").write_text(f">small\n{bases[:200]}\n")
    (tmp_path / "large.fa").write_text(f">large\n{bases}\n")
    command = ["search", "bio", "small.fa", "large.fa", "small.fa", "--max-len", 80]
    assert run(*command).stdout == run(*command, "--algorithm", "layered").stdout


def test_an_unknown_instruction_set_is_an_error(run):
    command = ["search", "dyck2", "--text", "()"]
    assert "runs: portable" in run(*command, status=2, env={"GRAMATRIX_ISA": "mmx"}).stderr


def test_an_installed_pocl_is_usable(run):
    """Otherwise every test of OpenCL would be skipped without a word."""
    if not Path("/etc/OpenCL/vendors/pocl.icd").exists():
        pytest.skip("PoCL is not installed")
    assert "opencl" in usable_backends(run), run("devices").stdout


def test_a_missing_device_is_a_limit(run, tmp_path):
    no_devices = {"OCL_ICD_VENDORS": str(tmp_path), "CUDA_VISIBLE_DEVICES": ""}
    listed = [line.split("\t")[:2] for line in run("devices", env=no_devices).stdout.splitlines()]
    assert listed == [["cpu", "0"], ["opencl", "none"], ["cuda", "none"]]
    for backend in ("opencl", "cuda"):
        command = ["search", "dyck2", "--text", "()", "--backend", backend]
        assert f"cannot use the {backend}" in run(*command, status=3, env=no_devices).stderr


@pytest.mark.parametrize(
    ("grammar", "form", "text"),
    [
        ("dyck2", "cnf", "([])(][()]"),
        ("dyck2", "wcnf", "([])(][()]"),
        ("anbncn", "binary", "aabbccabc"),
        ("square", "binary", "abaabaabb"),
    ],
)
def test_a_printed_normal_form_finds_the_same_hits(run, grammar, form, text):
    run("explain", grammar, "--show", form, "-o", "normal.yrd")
    hits = run("search", grammar, "--text", text, "--format", "tsv").stdout
    assert run("search", "normal.yrd", "--text", text, "--format", "tsv").stdout == hits
    assert len(hits.splitlines()) > 1


@pytest.mark.parametrize("isa", ["", "avx2", "portable"])
@pytest.mark.parametrize("width", [1, 31, 32, 60, 64, 65, 200])
def test_bases_are_read_alike_in_any_layout(run, tmp_path, isa, width):
    """Long clean stretches go from bytes to bit vectors at once; an odd letter or line must not."""
    if isa and isa not in instruction_sets():
        pytest.skip(f"the processor lacks {isa}")
    rng = random.Random(width)
    letters = rng.choices("ACGTUacgtu", k=200_000)
    letters[rng.randrange(60_000, 130_000)] = rng.choice("NRSWDEQ")
    letters[150_000:150_006] = "GAASTC"
    text = "".join(letters)
    cuts = sorted({*range(0, len(text), width), *rng.sample(range(len(text)), 9), len(text)})
    (tmp_path / "in.fa").write_text(">r\n" + "".join(text[a:b] + "\n" for a, b in pairwise(cuts)))
    search = ["search", "-e", "G A R Y T C", "in.fa", "--strand", "forward", "--algorithm", "band"]
    found = run(*search, env={"GRAMATRIX_ISA": isa} if isa else {}).stdout
    expected = re.finditer("(?=GA[AG][CT]TC)", text.upper().replace("U", "T"))
    assert [int(line.split()[1]) for line in found.splitlines()] == [m.start() for m in expected]
