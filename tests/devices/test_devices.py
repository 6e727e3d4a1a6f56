"""The device back ends, without a GPU: the kernels under Oclgrind, a simulator that reports races
and bad accesses, and the host side of CUDA against the driver in stand_in/."""

import random
from collections import defaultdict
from pathlib import Path

import pytest


def reads(count, length):
    generator = random.Random(1)
    return "".join(f">r{i}\n{''.join(generator.choices('ACGT', k=length))}\n" for i in range(count))


STEMS = ["-e", "s: A s T | G s C | s s | N N", "-"]


@pytest.mark.parametrize(
    ("flags", "text"),
    [(["band", "--max-len", 6], reads(2, 300)), (["layered"], reads(1, 140))],
    ids=["band", "layered"],
)
def test_oclgrind_finds_no_fault_in_the_kernels(run, flags, text):
    (library,) = Path("/usr/lib").glob("**/oclgrind/liboclgrind-rt-icd.so")
    env = {"OCL_ICD_VENDORS": str(library), "OCLGRIND_DATA_RACES": "1", "OCLGRIND_CHECK_API": "1"}
    assert "Oclgrind" in run("devices", env=env).stdout
    search = ["search", *STEMS, "--strand", "forward", "--algorithm", *flags]
    done = run(*search, "--backend", "opencl", stdin=text, env=env)
    assert (done.stdout, done.stderr) == (run(*search, stdin=text).stdout, "")
    assert done.stdout


@pytest.fixture
def on_stand_in(run, command, tmp_path):
    """Runs the command on the stand-in. Returns the process, and the numbers that it logged."""
    folder = command.parent / "tests/devices/stand_in"
    if "built without CUDA" in run("devices").stdout:
        pytest.skip("the build found no nvcc")

    def run_and_count(*arguments, memory=8 << 30, idle=False, **options):
        env = {
            "LD_LIBRARY_PATH": str(folder),
            "STAND_IN_LOG": "log",
            "STAND_IN_MEMORY": str(memory),
        }
        env |= {"STAND_IN_IDLE": "1"} if idle else {}
        done = run(*arguments, "--backend", "cuda", env=env, **options)
        log = defaultdict(list)
        for what, number in map(str.split, (tmp_path / "log").read_text().splitlines()):
            log[what].append(int(number))
        return done, log

    return run_and_count


@pytest.mark.parametrize("algorithm", ["band", "layered"])
def test_cuda_prints_the_same_bytes_within_a_small_device(run, on_stand_in, algorithm):
    search = ["search", *STEMS, "--max-len", 8, "--algorithm", algorithm, "--threads", 2]
    text = reads(300, 100) + reads(1, 40_000)
    done, log = on_stand_in(*search, memory=1 << 19, stdin=text)
    assert done.stdout == run(*search, stdin=text).stdout != ""
    assert len(log["launch"]) > 2
    assert log["memory"][-1] == 0


def test_a_table_too_large_for_the_device_is_refused(on_stand_in):
    done, _ = on_stand_in("search", *STEMS, memory=1 << 20, stdin=reads(1, 9000), status=3)
    assert "not enough memory on the device" in done.stderr


@pytest.mark.parametrize("grammar", ["gnra", "cloverleaf"])
def test_a_genome_takes_few_full_launches_that_overlap(on_stand_in, genome, grammar):
    _, log = on_stand_in("search", grammar, genome, "--threads", 1, idle=True)
    assert len(log["launch"]) < 50
    assert min(log["launch"]) >= 500
    assert max(log["streams"]) == 2


@pytest.mark.parametrize("algorithm", ["band", "layered"])
@pytest.mark.parametrize("job", [["search", "gnra"], ["search", "bio"], ["check", "bio"]], ids=str)
def test_reads_share_their_launches(on_stand_in, job, algorithm):
    flags = ["-", "--algorithm", algorithm, "--threads", 1, "--max-memory", "8G"]
    status = int(job[0] == "check")
    _, log = on_stand_in(*job, *flags, stdin=reads(5000, 100), idle=True, status=status)
    assert len(log["launch"]) < 50
    assert min(log["launch"]) >= 500
    assert len(log["copy"]) < 100
