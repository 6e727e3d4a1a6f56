"""Columns of strings that need no Python object for each row."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


def join_offsets(pieces: Sequence[Integers]) -> Integers:
    """The offsets of several columns laid end to end. Each starts with 0."""
    starts = np.cumsum([0, *(piece[-1] for piece in pieces)])
    shifted = [piece[:-1] + start for piece, start in zip(pieces, starts[:-1], strict=True)]
    return np.concatenate([*shifted, starts[-1:]])


class Strings(NamedTuple):
    """UTF-8 strings laid end to end, as Arrow holds them."""

    offsets: Integers
    data: NDArray[np.uint8]

    @staticmethod
    def join(pieces: Sequence["Strings"]) -> "Strings":
        offsets = join_offsets([piece.offsets for piece in pieces])
        return Strings(offsets, np.concatenate([piece.data for piece in pieces]))

    @property
    def rows(self) -> int:
        return len(self.offsets) - 1

    def at(self, row: int) -> str:
        return (
            self.data[self.offsets[row] : self.offsets[row + 1]].tobytes().decode(errors="replace")
        )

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
