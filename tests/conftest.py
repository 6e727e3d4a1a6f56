"""Fixtures for the tests that run the built command."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
GENOME = Path("/usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz")


@pytest.fixture(scope="session")
def command():
    """The path of the program under test."""
    return Path(os.environ.get("GRAMATRIX", ROOT / "build" / "gramatrix")).resolve()


@pytest.fixture
def run(command, tmp_path):
    """Runs the command in `tmp_path`, checks its exit status, and returns the process."""

    def run_command(*arguments, status=0, stdin=b"", env=None):
        done = subprocess.run(
            [command, *map(str, arguments)],
            input=stdin.encode() if isinstance(stdin, str) else stdin,
            capture_output=True,
            cwd=tmp_path,
            env={**os.environ, **(env or {})},
            timeout=300,
            check=False,
        )
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        assert done.returncode == status, done.stderr
        return done

    return run_command


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data beside the project. Tests that need it skip without it."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("no reference data beside the project")
    return folder


@pytest.fixture(scope="session")
def genome():
    """E. coli 536, gzipped, from Debian's bowtie-examples."""
    if not GENOME.exists():
        pytest.skip("bowtie-examples is not installed")
    return GENOME
