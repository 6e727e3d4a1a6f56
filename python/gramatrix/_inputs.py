"""Turns what users give as sequences into the plain tuples that the library takes."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any, Literal, NamedTuple, Protocol, SupportsBytes

from gramatrix._errors import InputError, warn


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
    r"[^\n]{1,1000}\.(fa|fna|faa|fasta|fq|fastq|gb|gbk|embl|gfa|fastg|txt|gz|bz2|xz|zst"
    r"|sam|bam|cram|2bit|sto|stk|aln|gff|gff3)"
)


# The columns of a data frame, in lower case and in order of preference.
_LETTER_COLUMNS = ("seq", "sequence")
_NAME_COLUMNS = ("id", "name")

_BLANKS = b" \t\n\r\f\v"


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


def _values(column: Any) -> Iterable[Any]:
    return column.to_pylist() if hasattr(column, "to_pylist") else column  # type: ignore[no-any-return]


def _rows(frame: Any, columns: list[Any]) -> Iterable[tuple[Any, Any]]:
    """The names and sequences of a pandas or Polars frame, or of an Arrow table."""

    def find(wanted: tuple[str, ...]) -> list[Any]:
        return [column for name in wanted for column in columns if str(column).lower() == name]

    letters = columns if len(columns) == 1 else find(_LETTER_COLUMNS)
    if len(letters) != 1:
        raise InputError(
            f"which column of {columns} holds the sequences? Pass it alone, or name it 'seq'"
        )
    sequences = frame[letters[0]]
    if len(columns) > 1 and (names := find(_NAME_COLUMNS)):
        return zip(_values(frame[names[0]]), _values(sequences), strict=True)
    return _named(sequences) or enumerate(_values(sequences))


def _named(given: Any) -> Iterable[tuple[Any, Any]] | None:
    """The names and sequences of what has both: a mapping, a pandas Series or a data frame."""
    if isinstance(given, str | bytes | list):
        return None
    if hasattr(type(given), "columns"):
        return _rows(given, list(getattr(given, "column_names", None) or given.columns))
    if hasattr(type(given), "items") and not _is_row(given):
        return given.items()  # type: ignore[no-any-return]
    return None


def _is_row(given: Any) -> bool:
    """Whether a Series is one row of a frame, which is one record."""
    return not isinstance(given, Mapping) and hasattr(given, "seq") and hasattr(given, "id")


def _sources(given: Any) -> Iterator[Source]:
    named = _named(given)
    if named is None and (single := _source(given, "0")):
        if isinstance(given, str):
            _warn_of_mistake(given)
        yield single
        return
    for key, item in enumerate(_values(_iterable(given))) if named is None else named:
        source = _source(item, str(key))
        if source is None:
            raise TypeError(_wrong_type(item))
        if key == 0 and isinstance(item, str):
            _warn_of_mistake(item)
        yield source if named is None else source._replace(name=str(key))


def _iterable(given: object) -> Iterable[object]:
    if not isinstance(given, Iterable):
        raise TypeError(_wrong_type(given))
    return given


def _wrong_type(item: object) -> str:
    return (
        "expected a string, a Biopython record, a pathlib.Path or an open file, "
        f"not {type(item).__name__}"
    )


def _without_layout(source: Source) -> Source:
    """As in a file, blanks and line breaks are no part of DNA or protein."""
    data = source.data
    if source.kind in ("file", "contents") or data.isalpha() or data[:1] in (">", b">"):
        return source
    if isinstance(data, str):
        return source._replace(data="".join(data.split()))
    return source._replace(data=data.translate(None, _BLANKS))


def sources_and_options(
    given: Sequences, options: Mapping[str, object], names_bases: bool
) -> tuple[list[Source], dict[str, object]]:
    """The sources, and the options with what they imply. `names_bases` is of the grammar."""
    if isinstance(given, str) and given.isalpha():
        sources = [Source("string", "0", given)]  # The commonest call of all, and often repeated.
    else:
        sources = list(_sources(given))
    alphabet = options.get("alphabet") or "auto"
    if alphabet in ("dna", "protein") or (alphabet == "auto" and names_bases):
        return [_without_layout(source) for source in sources], dict(options)
    # Plain strings have no format to go by, so the grammar alone says that they are text.
    if alphabet == "auto" and all(source.kind == "string" for source in sources):
        return sources, {**options, "alphabet": "text"}
    return sources, dict(options)
