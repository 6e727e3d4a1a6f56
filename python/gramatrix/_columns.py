"""Columns that need no Python object for each row.

NumPy is imported only where it is used: that takes longer than a genome takes to search.
"""

from __future__ import annotations

from collections.abc import Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from numpy.typing import NDArray


def as_array(values: object, dtype: str | None = None) -> NDArray[Any]:
    """The array shares the memory of `values`, if that is a buffer."""
    import numpy as np

    return np.asarray(values, dtype)


def join_offsets(pieces: Sequence[Any]) -> NDArray[Any]:
    """The offsets of several columns laid end to end. Each starts with 0."""
    import numpy as np

    starts = np.cumsum([0, *(piece[-1] for piece in pieces)])
    shifted = [as_array(piece)[:-1] + starts[index] for index, piece in enumerate(pieces)]
    return np.concatenate([*shifted, starts[-1:]])


def take_ranges(offsets: object, rows: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """For some rows of a column of ranges: their new offsets, and the places of their items."""
    import numpy as np

    starts, ends = as_array(offsets)[rows], as_array(offsets)[rows + 1]
    taken = np.concatenate([[0], np.cumsum(ends - starts)])
    return taken, np.arange(taken[-1]) + np.repeat(starts - taken[:-1], ends - starts)


class Strings(NamedTuple):
    """UTF-8 strings laid end to end, as Arrow holds them."""

    offsets: memoryview
    data: memoryview

    @property
    def rows(self) -> int:
        return len(self.offsets) - 1

    def at(self, row: int) -> str:
        return str(self.data[self.offsets[row] : self.offsets[row + 1]], "utf-8", "replace")

    def take(self, rows: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        """The offsets and the data of some rows."""
        offsets, places = take_ranges(self.offsets, rows)
        return offsets, as_array(self.data)[places]

    def to_arrow(self) -> Any:
        import pyarrow as pa

        buffers = pa.py_buffer(self.offsets), pa.py_buffer(self.data)
        return pa.LargeStringArray.from_buffers(self.rows, *buffers)

    def to_pandas(self) -> Any:
        """Without PyArrow, pandas can hold a string only as an object."""
        import pandas as pd

        if find_spec("pyarrow"):
            return pd.array(self.to_arrow(), dtype=pd.StringDtype("pyarrow"))
        return pd.array([self.at(row) for row in range(self.rows)], dtype=pd.StringDtype())
