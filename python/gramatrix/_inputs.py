"""Turns what users give as sequences into the plain tuples that the library takes."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any, Literal, NamedTuple, Protocol, SupportsBytes

from gramatrix._errors import warn


class SeqRecord(Protocol):
    """What is used of a Biopython record."""

    @property
    def id(self) -> str | None: ...
    @property
    def seq(self) -> Any: ...


Letters = str | bytes | SupportsBytes
OneInput = Letters | SeqRecord | os.PathLike[str] | IO[str] | IO[bytes]
Sequences = OneInput | Iterable[OneInput] | Mapping[str, Letters | SeqRecord]


class Source(NamedTuple):
    # A string has no format to suggest an alphabet; a record is read as FASTA would be.
    kind: Literal["file", "contents", "record", "string"]
    name: str
    data: str | bytes


_LIKE_A_FILE = re.compile(
    r"[^\n]{1,1000}\.(fa|fna|faa|fasta|fq|fastq|gb|gbk|embl|gfa|fastg|txt|gz|bz2|xz|zst)"
)


def _warn_of_mistake(text: str) -> None:
    if len(text) < 1000 and _LIKE_A_FILE.fullmatch(text):
        warn([f"{text!r} is taken as letters; to read a file, pass pathlib.Path({text!r})"])
    elif text.startswith(">") and "\n" in text:
        warn(["a string is taken as letters; to read it as FASTA, pass io.StringIO(text)"])


def _source(item: Any, name: str) -> Source | None:
    """None unless `item` is a single input. `name` is for one that has none."""
    if isinstance(item, str | bytes):
        return Source("string", name, item)
    if isinstance(item, os.PathLike):
        return Source("file", "", os.fsencode(item))
    if hasattr(item, "seq") and hasattr(item, "id"):
        return Source("record", str(item.id or name), _letters(item.seq))
    if hasattr(item, "__bytes__"):
        return Source("record", name, bytes(item))
    if hasattr(item, "read"):
        return Source("contents", "", item.read())
    return None


def _letters(sequence: Any) -> str | bytes:
    return sequence if isinstance(sequence, str) else bytes(sequence)


def _sources(given: Any) -> Iterator[Source]:
    is_mapping = isinstance(given, Mapping)
    if not is_mapping and (single := _source(given, "0")):
        if isinstance(given, str):
            _warn_of_mistake(given)
        yield single
        return
    for key, item in given.items() if is_mapping else enumerate(_iterable(given)):
        source = _source(item, str(key))
        if source is None:
            raise TypeError(_wrong_type(item))
        if key == 0 and isinstance(item, str):
            _warn_of_mistake(item)
        yield source._replace(name=str(key)) if is_mapping else source


def _iterable(given: object) -> Iterable[object]:
    if not isinstance(given, Iterable):
        raise TypeError(_wrong_type(given))
    return given


def _wrong_type(item: object) -> str:
    return (
        "expected a string, a Biopython record, a pathlib.Path or an open file, "
        f"not {type(item).__name__}"
    )


def sources_of(given: Sequences) -> list[Source]:
    return list(_sources(given))
