"""Observes what a release promises. To record a new one, with its package importable:

python tests/compatibility/contract.py build/gramatrix > tests/compatibility/releases/VERSION.json
"""

import hashlib
import importlib
import inspect
import json
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import typing
from pathlib import Path

import numpy as np
from PIL import Image

HERE = Path(__file__).parent


def help_of(command, *words):
    return subprocess.check_output([command, *words, "--help"], text=True)


def flags(command):
    """For each subcommand and spelling of a flag: whether it takes a value, and its choices."""
    listed = help_of(command).split("Commands:\n")[1].split("\n\n")[0]
    result = {}
    for name in re.findall(r"^  (\w+)", listed, re.MULTILINE):
        text = re.sub(r"\n {10,}", " ", help_of(command, name))
        result[name] = {}
        for line in re.findall(r"^  (-.*)", text, re.MULTILINE):
            names, value = re.match(r"((?:-\w, )?--[\w-]+)( [A-Z/]{2,}\b| N\b)?", line).groups()
            choices = line.rsplit(": ", 1)[1].split(", ") if value == " NAME" else []
            for flag in names.split(", "):
                result[name][flag] = {"takes_value": value is not None, "choices": choices}
    return result


def array_summary(array):
    return [str(array.dtype), list(array.shape), hashlib.sha256(array.tobytes()).hexdigest()[:16]]


def contents(path):
    """Tables are compared as what they load as, since compressors change."""
    if path.suffix == ".npy":
        return array_summary(np.load(path))
    if path.suffix == ".npz":
        with np.load(path) as archive:
            return {name: array_summary(archive[name]) for name in archive.files}
    if path.suffix == ".png":
        return array_summary(np.asarray(Image.open(path).convert("L")))
    # A log is for people to read, so its wording is free to change.
    return path.exists() if path.suffix == ".log" else path.read_text()


def outcome(command, line, folder):
    words = [word.replace("\\n", "\n") for word in shlex.split(line)]
    done = subprocess.run([command, *words], cwd=folder, capture_output=True, text=True, timeout=60)
    writes_file = words[-2] == "-o" and done.returncode == 0
    return {
        "status": done.returncode,
        "output": contents(folder / words[-1]) if writes_file else done.stdout,
    }


def keywords_of(function, parameter):
    """The keys of the TypedDict that `**options: Unpack[...]` names."""
    annotation = parameter.annotation
    if isinstance(annotation, str):
        annotation = eval(annotation, function.__globals__)
    return [key for options in typing.get_args(annotation) for key in options.__annotations__]


def signature(function):
    positional, keywords = [], {}
    for name, parameter in inspect.signature(function).parameters.items():
        default = "required" if parameter.default is parameter.empty else repr(parameter.default)
        if parameter.kind is parameter.VAR_KEYWORD:
            keywords |= dict.fromkeys(keywords_of(function, parameter), "optional")
        elif parameter.kind is parameter.KEYWORD_ONLY:
            keywords[name] = default
        else:
            positional.append([name, default])
    return {"positional": positional, "keywords": keywords}


def class_members(name, cls):
    for base in cls.__mro__[1:]:
        if not base.__name__.startswith("_"):
            yield f"{name} is a {base.__name__}", {}
    if hasattr(cls, "_fields"):
        yield f"{name} unpacks", {"fields": list(cls._fields)}
    for member in dir(cls):
        value = getattr(cls, member, None)
        value = getattr(value, "__func__", value)
        is_own = inspect.isfunction(value) and value.__module__.startswith("gramatrix")
        if is_own and re.fullmatch(r"[a-z]\w*|__(init|len|iter|getitem|eq|bool)__", member):
            is_internal = member == "__init__" and name not in ("Grammar", "Graph")
            yield f"{name}.{member}", {} if is_internal else signature(value)
        elif not member.startswith("_") and member in vars(cls):
            yield f"{name}.{member}", {}


def python_api():
    package = importlib.import_module("gramatrix")
    distributed = importlib.import_module("gramatrix.distributed")
    api = {f"bundled {name}": {} for name in package.Grammar.bundled()}
    for name in package.__all__:
        if inspect.isclass(value := getattr(package, name)):
            api |= class_members(name, value)
    for name in distributed.__all__:
        api[f"distributed.{name}"] = signature(getattr(distributed, name))
    return api


def record(command):
    lines = re.findall(r"^[a-z].*", (HERE / "commands.txt").read_text(), re.MULTILINE)
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(HERE / "files", Path(scratch) / "files")
        outcomes = {line: outcome(command, line, folder) for line in lines}
    return {"flags": flags(command), "outcomes": outcomes, "python": python_api()}


if __name__ == "__main__":
    sections = [
        f'"{section}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for section, entries in record(Path(sys.argv[1]).resolve()).items()
    ]
    print("{\n" + ",\n".join(sections) + "\n}")
