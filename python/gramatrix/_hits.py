"""The result of a search."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

from gramatrix._columns import Strings, as_array, join_offsets

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

_STRANDS: tuple[Literal["+", "-"], ...] = ("+", "-")
_WALK_COLUMNS = {"walk_length": "int64", "more_walks": "bool"}


class Part(NamedTuple):
    """A named stretch of a hit's text."""

    name: str
    start: int
    end: int


class Hit(NamedTuple):
    """A match. Positions are 0-based and half-open, on the forward strand."""

    record: str  # in an assembly graph, the walk
    start: int
    end: int
    strand: Literal["+", "-"]
    score: int  # the cost of the match; lower is better
    record_number: int  # from 0, over all inputs
    text: str | None = None
    structure: str | None = None
    parts: tuple[Part, ...] | None = None
    walk_length: int | None = None
    more_walks: bool | None = None


# Not a `Sequence`, or Polars would iterate over it and never ask for the columns.
class Hits:
    """Hits in columns, sorted by record, start, end and strand. A `Hit` is made on demand."""

    __module__ = "gramatrix"

    def __init__(self, columns: Mapping[str, Any]) -> None:
        """Not public: hits come from `Grammar.search`."""
        self._views = {k: memoryview(v) for k, v in columns.items() if not isinstance(v, tuple)}
        self._strings = {
            k: Strings(memoryview(v[0]), memoryview(v[1]))
            for k, v in columns.items()
            if isinstance(v, tuple)
        }

    @property
    def record_number(self) -> NDArray[np.int64]:
        return self._array("record_number")

    @property
    def start(self) -> NDArray[np.int64]:
        return self._array("start")

    @property
    def end(self) -> NDArray[np.int64]:
        return self._array("end")

    @property
    def strand(self) -> NDArray[np.str_]:
        return as_array(_STRANDS).take(self._array("reverse"))

    @property
    def score(self) -> NDArray[np.uint32]:
        return self._array("score")

    def __len__(self) -> int:
        return len(self._views["start"])

    @overload
    def __getitem__(self, index: int) -> Hit: ...
    @overload
    def __getitem__(self, index: slice) -> list[Hit]: ...
    def __getitem__(self, index: int | slice) -> Hit | list[Hit]:
        rows = range(len(self))[index]
        return [self._hit(row) for row in rows] if isinstance(rows, range) else self._hit(rows)

    def __iter__(self) -> Iterator[Hit]:
        return map(self._hit, range(len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Hits):
            return NotImplemented
        return len(self) == len(other) and all(a == b for a, b in zip(self, other, strict=True))

    def __repr__(self) -> str:
        return f"<gramatrix.Hits: {len(self):,}>"

    def __reduce__(self) -> tuple[type[Hits], tuple[object]]:
        strings = {name: tuple(map(as_array, column)) for name, column in self._strings.items()}
        return Hits, ({name: self._array(name) for name in self._views} | strings,)

    def to_pandas(self) -> pd.DataFrame:
        """A row for each hit. `record` and `strand` are categorical."""
        import pandas as pd

        codes, names = pd.factorize(self._strings["names"].to_pandas())
        columns = self._frame(
            record=pd.Categorical.from_codes(
                codes[self._array("name")], dtype=pd.CategoricalDtype(names)
            ),
            strand=pd.Categorical.from_codes(
                self._array("reverse"), dtype=pd.CategoricalDtype(list(_STRANDS))
            ),
        )
        columns |= {name: column.to_pandas() for name, column in self._texts().items()}
        if "structure" in self._strings and find_spec("pyarrow"):
            columns["parts"] = pd.arrays.ArrowExtensionArray(self._arrow_parts())
        elif "structure" in self._strings:
            columns["parts"] = [
                [part._asdict() for part in self._parts(row)] for row in range(len(self))
            ]
        return pd.DataFrame(columns)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Lets `polars.DataFrame`, `pyarrow.table` and DuckDB take hits. It needs PyArrow."""
        import pyarrow as pa

        columns = self._frame(
            record=self._strings["names"].to_arrow().take(self._array("name")),
            strand=pa.array(_STRANDS).take(self._array("reverse")),
        )
        columns |= {name: column.to_arrow() for name, column in self._texts().items()}
        if "structure" in self._strings:
            columns["parts"] = self._arrow_parts()
        return pa.table(columns).__arrow_c_stream__(requested_schema)

    def _array(self, name: str) -> NDArray[Any]:
        return as_array(self._views[name])

    def _frame(self, record: object, strand: object) -> dict[str, Any]:
        numbers = ["score", "record_number", *_WALK_COLUMNS]
        columns = {"record": record, "start": self.start, "end": self.end, "strand": strand}
        return columns | {name: self._array(name) for name in numbers if name in self._views}

    def _texts(self) -> dict[str, Strings]:
        return {
            name: self._strings[name] for name in ("text", "structure") if name in self._strings
        }

    def _arrow_parts(self) -> Any:
        import pyarrow as pa

        names = self._strings["part_name"].to_arrow()
        fields = [names, self._array("part_start"), self._array("part_end")]
        parts = pa.StructArray.from_arrays(fields, names=Part._fields)
        return pa.LargeListArray.from_arrays(self._array("part_offsets"), parts)

    def _parts(self, row: int) -> tuple[Part, ...]:
        names, views = self._strings["part_name"], self._views
        return tuple(
            Part(names.at(i), views["part_start"][i], views["part_end"][i])
            for i in range(*views["part_offsets"][row : row + 2])
        )

    def _hit(self, row: int) -> Hit:
        views = self._views
        extras: dict[str, Any] = {name: column.at(row) for name, column in self._texts().items()}
        if "structure" in extras:
            extras["parts"] = self._parts(row)
        if "walk_length" in views and views["walk_length"][row]:
            extras |= {name: views[name][row] for name in _WALK_COLUMNS}
        return Hit(
            self._strings["names"].at(views["name"][row]),
            views["start"][row],
            views["end"][row],
            _STRANDS[views["reverse"][row]],
            views["score"][row],
            views["record_number"][row],
            **extras,
        )


def join_hits(pieces: Sequence[Hits]) -> Hits:
    """The hits of one or more searches with equal options, laid end to end."""
    import numpy as np

    columns: dict[str, Any] = {}
    for name in pieces[0]._strings:
        offsets, data = zip(*(piece._strings[name] for piece in pieces), strict=True)
        columns[name] = join_offsets(offsets), np.concatenate(data)
    for name in {name for piece in pieces for name in piece._views}:
        arrays = [
            piece._array(name)
            if name in piece._views
            else np.zeros(len(piece), _WALK_COLUMNS[name])
            for piece in pieces
        ]
        columns[name] = join_offsets(arrays) if name == "part_offsets" else np.concatenate(arrays)
    names_before = np.cumsum([0, *(piece._strings["names"].rows for piece in pieces[:-1])])
    columns["name"] += np.repeat(names_before, [len(piece) for piece in pieces])
    return Hits(columns)
