"""What all commands share: help, usage errors, and `explain`."""

import re

import pytest


def test_help_shows_an_example_for_each_command(run):
    commands = run("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    names = re.findall(r"^  (\w+)", commands, re.MULTILINE)
    assert {"search", "check", "table", "parse", "reach", "paths", "explain"} <= set(names)
    for name in names:
        assert f"Examples:\n  gramatrix {name}" in run(name, "--help").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["serach"], "did you mean 'search'?"),
        (["explain"], "give a GRAMMAR"),
        (["explain", "clovrleaf"], "did you mean 'cloverleaf'?"),
        (["explain", "gnra", "--maxlen", "5"], "did you mean '--max-len'?"),
        (["explain", "gnra", "--max-len", "-5"], "--max-len takes a whole number from 1 up"),
        (["explain", "gnra", "--max-len"], "--max-len"),
        (["explain", "gnra", "--max-memory", "lots"], "takes a size such as 512M"),
        (["explain", "gnra", "--algorithm", "layred"], "did you mean 'layered'?"),
        (["explain", "gnra", "--start", "lop"], "did you mean 'loop'?"),
    ],
)
def test_bad_usage_names_the_cause(run, arguments, message):
    done = run(*arguments, status=2)
    assert message in done.stderr
    assert done.stdout == ""


def test_an_unknown_instruction_set_is_refused(run):
    arguments = ["search", "gnra", "--algorithm", "band", "--text", "ACGT" * 10]
    assert "portable" in run(*arguments, env={"GRAMATRIX_ISA": "mmx"}, status=2).stderr


@pytest.mark.parametrize(
    ("grammar", "facts"),
    [
        ("cloverleaf", {"class": "regular", "lengths": "68 to 92", "alphabet": "dna"}),
        ("dyck2", {"class": "context-free", "lengths": "0 or more", "alphabet": "text"}),
        ("anbncn", {"class": "conjunctive"}),
        ("square", {"class": "Boolean"}),
        ("value_flow", {"terminals": "a call_i ret_i"}),
    ],
)
def test_explain_gives_the_facts(run, grammar, facts):
    lines = dict(re.findall(r"^(\w+): +(.*)$", run("explain", grammar).stdout, re.MULTILINE))
    assert facts.items() <= lines.items()


def test_includes_are_found_beside_the_including_file_and_may_form_a_cycle(run, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "main.yrd").write_text('include "lib/one.yrd"\ns: one two')
    (tmp_path / "lib" / "one.yrd").write_text('include "two.yrd"\none: A')
    (tmp_path / "lib" / "two.yrd").write_text('include "../main.yrd"\ntwo: C C')
    assert "lengths:   3\n" in run("explain", "main.yrd").stdout
