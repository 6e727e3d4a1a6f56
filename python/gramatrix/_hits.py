"""The result of a search."""

from collections.abc import Iterator, Mapping, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from gramatrix._columns import Integers, Strings, join_offsets

if TYPE_CHECKING:
    import pandas as pd

_STRANDS: tuple[Literal["+", "-"], ...] = ("+", "-")
_WALK_COLUMNS = {"walk_length": np.int64, "more_walks": np.bool_}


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


class Hits(Sequence[Hit]):
    """Hits in columns, sorted by record, start, end and strand. A `Hit` is made on demand."""

    __module__ = "gramatrix"

    def __init__(self, columns: Mapping[str, Any]) -> None:
        """Not public: hits come from `Grammar.search`."""
        self._arrays = {k: v for k, v in columns.items() if not isinstance(v, tuple)}
        self._strings = {k: Strings(*v) for k, v in columns.items() if isinstance(v, tuple)}

    @property
    def record_number(self) -> Integers:
        return np.asarray(self._arrays["record_number"])

    @property
    def start(self) -> Integers:
        return np.asarray(self._arrays["start"])

    @property
    def end(self) -> Integers:
        return np.asarray(self._arrays["end"])

    @property
    def strand(self) -> NDArray[np.str_]:
        return np.asarray(np.array(_STRANDS)[self._arrays["reverse"]])

    @property
    def score(self) -> NDArray[np.uint32]:
        return np.asarray(self._arrays["score"])

    def __len__(self) -> int:
        return len(self._arrays["start"])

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

    def to_pandas(self) -> "pd.DataFrame":
        """A row for each hit. `record` and `strand` are categorical."""
        import pandas as pd

        codes, names = pd.factorize(self._strings["names"].to_pandas())
        columns = self._frame(
            record=pd.Categorical.from_codes(
                codes[self._arrays["name"]], dtype=pd.CategoricalDtype(names)
            ),
            strand=pd.Categorical.from_codes(
                self._arrays["reverse"], dtype=pd.CategoricalDtype(list(_STRANDS))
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
            record=self._strings["names"].to_arrow().take(self._arrays["name"]),
            strand=pa.array(_STRANDS).take(self._arrays["reverse"]),
        )
        columns |= {name: column.to_arrow() for name, column in self._texts().items()}
        if "structure" in self._strings:
            columns["parts"] = self._arrow_parts()
        return pa.table(columns).__arrow_c_stream__(requested_schema)

    def _frame(self, record: object, strand: object) -> dict[str, Any]:
        numbers = ["score", "record_number", *_WALK_COLUMNS]
        columns = {"record": record, "start": self.start, "end": self.end, "strand": strand}
        return columns | {name: self._arrays[name] for name in numbers if name in self._arrays}

    def _texts(self) -> dict[str, Strings]:
        return {
            name: self._strings[name] for name in ("text", "structure") if name in self._strings
        }

    def _arrow_parts(self) -> Any:
        import pyarrow as pa

        names, arrays = self._strings["part_name"].to_arrow(), self._arrays
        fields = [names, arrays["part_start"], arrays["part_end"]]
        parts = pa.StructArray.from_arrays(fields, names=Part._fields)
        return pa.LargeListArray.from_arrays(arrays["part_offsets"], parts)

    def _parts(self, row: int) -> tuple[Part, ...]:
        names, arrays = self._strings["part_name"], self._arrays
        return tuple(
            Part(names.at(i), arrays["part_start"].item(i), arrays["part_end"].item(i))
            for i in range(*arrays["part_offsets"][row : row + 2])
        )

    def _hit(self, row: int) -> Hit:
        arrays = self._arrays
        extras: dict[str, Any] = {name: column.at(row) for name, column in self._texts().items()}
        if "structure" in extras:
            extras["parts"] = self._parts(row)
        if "walk_length" in arrays and arrays["walk_length"][row]:
            extras |= {name: arrays[name].item(row) for name in _WALK_COLUMNS}
        return Hit(
            self._strings["names"].at(arrays["name"].item(row)),
            arrays["start"].item(row),
            arrays["end"].item(row),
            _STRANDS[arrays["reverse"].item(row)],
            arrays["score"].item(row),
            arrays["record_number"].item(row),
            **extras,
        )


def join_hits(pieces: Sequence[Hits]) -> Hits:
    """The hits of one or more searches with equal options, laid end to end."""
    columns: dict[str, Any] = {
        name: Strings.join([piece._strings[name] for piece in pieces])
        for name in pieces[0]._strings
    }
    for name in {name for piece in pieces for name in piece._arrays}:
        arrays = [
            piece._arrays[name]
            if name in piece._arrays
            else np.zeros(len(piece), _WALK_COLUMNS[name])
            for piece in pieces
        ]
        columns[name] = join_offsets(arrays) if name == "part_offsets" else np.concatenate(arrays)
    names_before = np.cumsum([0, *(piece._strings["names"].rows for piece in pieces[:-1])])
    columns["name"] += np.repeat(names_before, [len(piece) for piece in pieces])
    return Hits(columns)
