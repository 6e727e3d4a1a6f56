"""The man page and the completion scripts, as their readers see them."""

import re
import subprocess

import pytest


def output_of(*words, stdin="", cwd=None):
    done = subprocess.run(words, input=stdin, cwd=cwd, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_the_man_page_has_every_option_and_example(run):
    roff = run("manual").stdout
    page = output_of("groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=300n", stdin=roff)
    for name in re.findall(r"^  gramatrix (\w+)", run("--help").stdout, re.MULTILINE):
        text = run(name, "--help").stdout
        for line in re.findall(r"^  (gramatrix .*|(?:-\w, )?--[\w-]+)", text, re.MULTILINE):
            assert line in page


BASH = """
eval "$(cat)"
read -ra COMP_WORDS <<<"$1"
COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
_gramatrix
printf '%s\\n' "${COMPREPLY[@]}"
"""

# Zsh completes only at a terminal, so it types the line into another.
ZSH = """
zmodload zsh/zpty
zpty shell zsh -f
zpty -w shell 'autoload compinit; compinit -uD; source ./script; gramatrix() { print -l $@ >out }'
zpty -w shell "$1"$'\\t; exit'
while zpty -r shell line; do :; done
tail -n 1 out
"""


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("gramatrix sea", "search"),
        ("gramatrix search hammerh", "hammerhead"),
        ("gramatrix search gnra --circ", "--circular"),
        ("gramatrix search gnra --select lo", "longest"),
        ("gramatrix reach my_g", "my_grammar.yrd"),
    ],
)
def test_each_shell_completes(run, tmp_path, line, word):
    (tmp_path / "my_grammar.yrd").touch()
    script = run("completion", "bash").stdout
    assert output_of("bash", "-c", BASH, "-", line, stdin=script, cwd=tmp_path).split() == [word]
    (tmp_path / "script").write_text(run("completion", "fish").stdout)
    fish = output_of(
        "fish", "--no-config", "-c", f"source script; complete -C '{line}'", cwd=tmp_path
    )
    assert fish.split()[0] == word
    (tmp_path / "script").write_text(run("completion", "zsh").stdout)
    assert output_of("zsh", "-fc", ZSH, "-", line, cwd=tmp_path).split() == [word]


def test_an_unknown_shell_is_refused(run):
    assert "bash, fish, zsh" in run("completion", "csh", status=2).stderr
