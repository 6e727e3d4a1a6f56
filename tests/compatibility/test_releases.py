"""Each release's flags, outputs, grammar files, saved tables and Python signatures still hold.

`contract.py` recorded them in releases/, so no history is needed. For C++, see headers_test.cpp.
"""

import json
import shutil

import contract
import pytest

RELEASES = sorted((contract.HERE / "releases").glob("*.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text())


def test_flags_keep_their_names_and_values(release, command):
    now = contract.flags(command)
    for name, flags in release["flags"].items():
        for flag, then in flags.items():
            assert flag in now[name], (name, flag)
            assert now[name][flag]["takes_value"] == then["takes_value"], (name, flag)
            assert set(then["choices"]) <= set(now[name][flag]["choices"]), (name, flag)


def test_released_files_give_the_released_outputs(release, command, tmp_path):
    folder = shutil.copytree(contract.HERE / "files", tmp_path / "files")
    now = {line: contract.outcome(command, line, folder) for line in release["outcomes"]}
    changed = {line: now[line] for line, then in release["outcomes"].items() if now[line] != then}
    assert changed == {}


def accepts_every_call(now, then):
    """Parameters may be added, at the end and with defaults."""
    count = len(then["positional"])
    added = now["positional"][count:] + [
        [name, default] for name, default in now["keywords"].items() if name not in then["keywords"]
    ]
    return (
        now["positional"][:count] == then["positional"]
        and then["keywords"].items() <= now["keywords"].items()
        and all(default != "required" for _, default in added)
    )


def test_python_keeps_its_names_and_signatures(release):
    now = contract.python_api()
    assert release["python"].keys() - now.keys() == set()
    for name, then in release["python"].items():
        if "positional" in then:
            assert accepts_every_call(now[name], then), name
        elif then:
            assert now[name] == then, name
