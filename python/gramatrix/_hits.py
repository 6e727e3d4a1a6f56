"""The result of a search."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence, Sized
from functools import cached_property
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, cast, overload

from gramatrix._columns import Strings, as_array, join_offsets, take_ranges

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

    Mask = NDArray[np.bool_] | Sequence[bool] | pd.Series[bool]

_STRANDS: tuple[Literal["+", "-"], ...] = ("+", "-")
_WALK_COLUMNS = ("walk_length", "more_walks")
# What stands in a column for the hits that it does not apply to.
_BLANKS = {"walk_length": 0, "more_walks": False, "evalue": math.nan}
_SHOWN_ROWS = 10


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
    score: float  # its cost; or the bits of a model, or the score of a descriptor's program
    record_number: int  # from 0, over all inputs
    text: str | None = None
    structure: str | None = None
    parts: tuple[Part, ...] | None = None
    walk_length: int | None = None
    more_walks: bool | None = None

    # These are not fields, so that a hit unpacks to the same values whatever the grammar.
    @property
    def motif(self) -> str | None:
        """The name of its model, or of its grammar among several."""
        return getattr(self, "_motif", None)

    @property
    def evalue(self) -> float | None:
        """For the hit of a covariance model."""
        return getattr(self, "_evalue", None)

    @property
    def bits(self) -> float | None:
        """For the hit of a covariance model."""
        return None if self.evalue is None else self.score


class _MotifHit(Hit):
    """Unlike its base, it has room for attributes."""

    _motif: str
    _evalue: float | None

    def __repr__(self) -> str:
        return f"{Hit(*self)!r}"[:-1] + f", motif={self.motif!r}, evalue={self.evalue!r})"


# Not a `Sequence`, or Polars would iterate over it and never ask for the columns.
class Hits:
    """Hits in columns, sorted by record, start, end and strand. A `Hit` is made on demand."""

    __module__ = "gramatrix"

    def __init__(self, columns: Mapping[str, Any]) -> None:
        """Not public: hits come from `Grammar.search`."""
        self._columns = columns

    # These wait until they are used, since many results are only tested for being empty.
    @cached_property
    def _views(self) -> dict[str, memoryview]:
        return {k: memoryview(v) for k, v in self._columns.items() if not isinstance(v, tuple)}

    @cached_property
    def _strings(self) -> dict[str, Strings]:
        return {
            k: Strings(memoryview(v[0]), memoryview(v[1]))
            for k, v in self._columns.items()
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
    def score(self) -> NDArray[np.uint32] | NDArray[np.float64]:
        """Whole numbers, unless some score is not one."""
        return self._array("score")

    @property
    def motif(self) -> NDArray[np.str_]:
        """The name of each hit's model, or of its grammar among several; else empty names."""
        names = self._strings.get("motif")
        return as_array([names.at(row) if names else "" for row in range(len(self))], "str")

    @property
    def evalue(self) -> NDArray[np.float64]:
        """NaN but for the hits of covariance models."""
        return self._filled("evalue")

    @property
    def bits(self) -> NDArray[np.float64]:
        """NaN but for the hits of covariance models."""
        import numpy as np

        return np.where(np.isnan(self.evalue), np.nan, self.score)

    def __len__(self) -> int:
        return len(self._columns["start"])

    @overload
    def __getitem__(self, index: int) -> Hit: ...
    @overload
    def __getitem__(self, index: slice) -> list[Hit]: ...
    @overload
    def __getitem__(self, index: Mask) -> Hits: ...
    def __getitem__(self, index: int | slice | Mask) -> Hit | list[Hit] | Hits:
        """A hit, a list of hits, or the `Hits` where a Boolean mask is true."""
        if isinstance(index, Sized) and getattr(index, "ndim", 1) != 0:
            return self._masked(index)
        rows = range(len(self))[cast("int | slice", index)]
        return [self._hit(row) for row in rows] if isinstance(rows, range) else self._hit(rows)

    def __iter__(self) -> Iterator[Hit]:
        return map(self._hit, range(len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Hits):
            return NotImplemented
        return len(self) == len(other) and all(
            a == b and a.motif == b.motif for a, b in zip(self, other, strict=True)
        )

    def __repr__(self) -> str:
        return f"<gramatrix.Hits: {len(self):,}>"

    def _repr_html_(self) -> str:
        """The first hits as a table, which a notebook shows."""
        from html import escape

        shown = self[:_SHOWN_ROWS]
        optional = ["text", "structure", *_WALK_COLUMNS, "motif", "bits", "evalue"]
        names = [*Hit._fields[:5]]
        names += [name for name in optional if any(getattr(hit, name) is not None for hit in shown)]
        head = "".join(f"<th>{name}</th>" for name in names)
        rows = "".join(
            "<tr>"
            + "".join(f"<td>{escape(_cell(getattr(hit, name)))}</td>" for name in names)
            + "</tr>"
            for hit in shown
        )
        more = f", of which the first {len(shown)} are shown" if len(self) > len(shown) else ""
        table = f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>"
        return f"{table}<p>{len(self):,} {'hit' if len(self) == 1 else 'hits'}{more}</p>"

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

    def _filled(self, name: str) -> NDArray[Any]:
        import numpy as np

        return self._array(name) if name in self._views else np.full(len(self), _BLANKS[name])

    def _masked(self, index: Sized) -> Hits:
        mask = as_array(index, None if len(index) else "bool")
        if mask.dtype != bool:
            raise TypeError(
                f"hits take a number, a slice or a Boolean mask, not {mask.dtype} values"
            )
        if mask.shape != (len(self),):
            raise IndexError(f"the mask has the shape {mask.shape}, for {len(self):,} hits")
        rows = mask.nonzero()[0]
        columns: dict[str, Any] = {"names": self._strings["names"][:]}
        parts = rows
        if "part_offsets" in self._views:
            columns["part_offsets"], parts = take_ranges(self._views["part_offsets"], rows)
        for name in self._views.keys() - columns.keys():
            columns[name] = self._array(name)[parts if name.startswith("part_") else rows]
        for name in self._strings.keys() - columns.keys():
            columns[name] = self._strings[name].take(parts if name == "part_name" else rows)
        return Hits(columns)

    def _frame(self, record: object, strand: object) -> dict[str, Any]:
        numbers = ["score", "record_number", *_WALK_COLUMNS]
        columns = {"record": record, "start": self.start, "end": self.end, "strand": strand}
        columns |= {name: self._array(name) for name in numbers if name in self._views}
        return columns | (
            {"bits": self.bits, "evalue": self.evalue} if "evalue" in self._views else {}
        )

    def _texts(self) -> dict[str, Strings]:
        return {
            name: self._strings[name]
            for name in ("text", "structure", "motif")
            if name in self._strings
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
        motif = extras.pop("motif", None)
        hit = (Hit if motif is None else _MotifHit)(
            self._strings["names"].at(views["name"][row]),
            views["start"][row],
            views["end"][row],
            _STRANDS[views["reverse"][row]],
            views["score"][row],
            views["record_number"][row],
            **extras,
        )
        if isinstance(hit, _MotifHit):
            evalue = views["evalue"][row] if "evalue" in views else math.nan
            hit._motif, hit._evalue = motif, None if math.isnan(evalue) else evalue
        return hit


def _cell(value: object) -> str:
    return "" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def join_hits(pieces: Sequence[Hits]) -> Hits:
    """The hits of one or more searches with equal options, laid end to end."""
    import numpy as np

    # A piece without hits cannot know of the columns that only hits bring.
    pieces = [piece for piece in pieces if len(piece)] or pieces[:1]
    columns: dict[str, Any] = {}
    for name in pieces[0]._strings:
        offsets, data = zip(*(piece._strings[name] for piece in pieces), strict=True)
        columns[name] = join_offsets(offsets), np.concatenate(data)
    for name in {name for piece in pieces for name in piece._views}:
        arrays = [piece._filled(name) for piece in pieces]
        columns[name] = join_offsets(arrays) if name == "part_offsets" else np.concatenate(arrays)
    names_before = np.cumsum([0, *(piece._strings["names"].rows for piece in pieces[:-1])])
    columns["name"] += np.repeat(names_before, [len(piece) for piece in pieces])
    return Hits(columns)
