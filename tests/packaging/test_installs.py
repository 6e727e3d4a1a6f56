"""Each way to install, made from the release build and tried outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
RUNTIME = re.compile(r"lib(c|m|gcc_s|stdc\+\+)\.so")
MANUALS = [
    "share/man/man1/gramatrix.1",
    "share/bash-completion/completions/gramatrix",
    "share/fish/vendor_completions.d/gramatrix.fish",
    "share/zsh/site-functions/_gramatrix",
]


@pytest.fixture
def shell(tmp_path):
    def output_of(*words, cwd=tmp_path):
        env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        done = subprocess.run(words, cwd=cwd, env=env, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return output_of


def check_prefix(shell, prefix, genome):
    assert shell(prefix / "bin/gramatrix", "search", "cloverleaf", genome, "--count") == "72\n"
    for manual in MANUALS:
        assert "max" in (prefix / manual).read_text()


def check_consumer(shell, folder, prefix):
    shutil.copytree(Path(__file__).parent / "consumer", folder)
    shutil.copy(ROOT / "examples/find_hairpins.cpp", folder)
    shell("cmake", "-G", "Ninja", "-S", folder, "-B", folder, f"-DCMAKE_PREFIX_PATH={prefix}")
    shell("cmake", "--build", folder)
    assert "example 2-18 + GGCACCGAAAGGUGCC" in shell(folder / "find_hairpins")


def test_the_wheel_is_self_contained(shell, tmp_path, genome):
    (wheel,) = (ROOT / "dist").glob("*.whl")
    venv = tmp_path / "venv"
    shell(sys.executable, "-m", "venv", "--without-pip", venv)
    shell(sys.executable, "-m", "pip", "--python", venv, "install", "--no-compile", wheel)
    check_prefix(shell, venv, genome)
    script = "import gramatrix as g, pathlib; print(g.Grammar.load('gnra').count(pathlib.Path(%r)))"
    assert shell(venv / "bin/python", "-c", script % str(genome)) == "2500\n"
    (extension,) = venv.rglob("gramatrix/_core*.so")
    assert (extension.parent / "py.typed").exists()
    for binary in (venv / "bin/gramatrix", extension):
        for name, path in re.findall(r"(\S+) => (\S+)", shell("ldd", binary)):
            assert RUNTIME.match(name) or Path(path).is_relative_to(venv), name


def test_the_wheel_is_tagged_and_holds_the_licence_of_each_part():
    (wheel,) = (ROOT / "dist").glob("*.whl")
    abi = "cp312-abi3" if sys.version_info >= (3, 12) else "cp311-cp311"
    assert f"-{abi}-manylinux_" in wheel.name
    with zipfile.ZipFile(wheel) as archive:
        paths = archive.namelist()
        (script,) = (path for path in paths if path.endswith("scripts/gramatrix"))
        assert archive.read(script).startswith(b"\x7fELF")
    notices = " ".join(Path(path).name for path in paths if ".dist-info/licenses/" in path)
    bundled = re.findall(r"/(lib\w+)-gramatrix\.so", " ".join(paths))
    assert bundled
    for part in *bundled, "Apache-2.0", "boost", "cli11", "hwy", "nanobind", "robin-map":
        assert part in notices


def test_a_cmake_installation_can_be_moved_and_linked(shell, tmp_path, genome):
    shell("cmake", "--install", ROOT / "build", "--prefix", tmp_path / "first")
    prefix = (tmp_path / "first").rename(tmp_path / "moved")
    check_prefix(shell, prefix, genome)
    assert all(str(ROOT) not in path.read_text() for path in prefix.rglob("*.cmake"))
    check_consumer(shell, tmp_path / "consumer", prefix)


def test_the_debian_packages_name_their_dependencies(shell, tmp_path, genome):
    shell("cpack", "-B", tmp_path, cwd=ROOT / "build")
    (program,), (library,) = (
        tmp_path.glob("gramatrix_*.deb"),
        tmp_path.glob("libgramatrix-dev_*.deb"),
    )
    depends = shell("dpkg-deb", "--field", program, "Depends")
    for name in ("libc6", "libfmt", "libhts", "libisal", "libraptor2", "libtbb", "libzstd"):
        assert name in depends
    shell("dpkg-checkbuilddeps", "-d", depends, "/dev/null")
    for package in (program, library):
        shell("dpkg-deb", "--extract", package, tmp_path / "root")
    check_prefix(shell, tmp_path / "root/usr", genome)
    check_consumer(shell, tmp_path / "consumer", tmp_path / "root/usr")
