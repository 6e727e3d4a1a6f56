"""Labelled graphs, and the results of queries on them."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any, Literal, NamedTuple, overload

from gramatrix import _core
from gramatrix._columns import as_array
from gramatrix._errors import InputError, Running
from gramatrix._options import FileName

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

# Edges as (from, to, label), or a NetworkX graph, which iterates over its vertices.
GraphSource = FileName | IO[str] | IO[bytes] | Iterable[Any]


class _File(NamedTuple):
    path: bytes


class _Contents(NamedTuple):
    text: str | bytes


class _Edges(NamedTuple):
    numbers: dict[Hashable, int]  # of the vertices, in order
    labels: list[str]
    rows: NDArray[np.uint32]  # from, to and the index of the label


def _numbered(edges: Iterable[Any], vertices: Iterable[Hashable] = ()) -> _Edges:
    numbers = {vertex: number for number, vertex in enumerate(vertices)}
    labels: dict[str, int] = {}
    rows: list[int] = []
    for edge in edges:
        if isinstance(edge, str) or not hasattr(edge, "__len__") or len(edge) != 3:
            raise InputError(f"an edge must be (from, to, label), not {edge!r}")
        source, target, label = edge
        if label is None or isinstance(label, dict):
            raise InputError(f"the edge from {source!r} to {target!r} has no label")
        rows += (
            numbers.setdefault(source, len(numbers)),
            numbers.setdefault(target, len(numbers)),
            labels.setdefault(str(label), len(labels)),
        )
    return _Edges(numbers, list(labels), as_array(rows, "uint32").reshape(-1, 3))


def _origin_of(source: Any, label: str) -> _File | _Contents | _Edges:
    if isinstance(source, str | os.PathLike):
        return _File(os.fsencode(source))
    if hasattr(source, "is_directed"):
        directed = source if source.is_directed() else source.to_directed(as_view=True)
        return _numbered(directed.edges(data=label), source)
    if hasattr(source, "itertuples"):
        return _numbered(source.itertuples(index=False))
    if hasattr(source, "read"):
        return _Contents(source.read())
    return _numbered(source)


class Graph:
    """A directed graph with labelled edges, read once for any number of queries.

    `source` is the name of a file or folder, an open file, edges as (from, to, label), a pandas
    frame of those three columns, or a NetworkX graph whose edges have the attribute `label`.
    Vertices from a file are strings; others stay the objects that they were.
    """

    __module__ = "gramatrix"

    def __init__(
        self,
        source: GraphSource,
        *,
        label: str = "label",
        reverse_edges: bool = False,
        format: Literal["auto", "edges", "mtx", "ntriples", "turtle", "rdfxml"] = "auto",
        columns: Literal["auto", "from-to-label", "from-label-to"] = "auto",
        header: bool | None = None,
    ) -> None:
        options: dict[str, Any] = {
            "reverse_edges": reverse_edges,
            "format": format,
            "columns": columns,
        }
        options["header"] = "auto" if header is None else "yes" if header else "no"
        self._read(_origin_of(source, label), options, None)

    def _read(
        self, origin: _File | _Contents | _Edges, options: dict[str, Any], grammar: Any
    ) -> None:
        """The terminals of `grammar`, if any, show which column of a file holds the labels."""
        with Running() as job:
            if isinstance(origin, _Edges):
                count = len(origin.numbers)
                self._core = _core.graph_from_array(job, count, origin.rows, origin.labels, options)
            else:
                is_file = isinstance(origin, _File)
                hint = grammar and grammar._core
                self._core = _core.read_graph(job, origin[0], is_file, hint, options)
        if isinstance(origin, _File):
            origin = _File(os.path.abspath(origin.path))
        self._recipe = origin, options, grammar

    def __getstate__(self) -> object:
        return self._recipe

    def __setstate__(self, recipe: tuple[Any, Any, Any]) -> None:
        self._read(*recipe)

    @cached_property
    def vertices(self) -> Sequence[Any]:
        """In the order of their numbers."""
        origin = self._recipe[0]
        return tuple(origin.numbers if isinstance(origin, _Edges) else self._core.names())

    @property
    def labels(self) -> list[str]:
        return self._core.labels()

    @property
    def edge_count(self) -> int:
        """Equal edges count once."""
        return self._core.edge_count()

    def __repr__(self) -> str:
        vertices = self._core.vertex_count()
        return f"<gramatrix.Graph: {vertices:,} vertices, {self.edge_count:,} edges>"

    def _find(self, vertex: Hashable) -> int | None:
        origin = self._recipe[0]
        if isinstance(origin, _Edges):
            return origin.numbers.get(vertex)
        return self._core.find(str(vertex))

    def _numbers(self, keyword: str, vertices: Iterable[Hashable] | None) -> list[int] | None:
        if vertices is None:
            return None
        if isinstance(vertices, str) or not isinstance(vertices, Iterable):
            raise TypeError(f"{keyword} takes a collection of vertices, such as [{vertices!r}]")
        numbers = []
        for vertex in vertices:
            if (number := self._find(vertex)) is None:
                raise InputError(f"{keyword}: the graph has no vertex {vertex!r}")
            numbers.append(number)
        return numbers


def graph_for(grammar: object, source: Graph | GraphSource) -> Graph:
    if isinstance(source, Graph):
        return source
    graph = Graph.__new__(Graph)
    graph._read(_origin_of(source, "label"), {}, grammar)
    return graph


class GraphPath(NamedTuple):
    """`labels[i]` leads from `vertices[i]` to the next. `^` marks an edge walked backwards."""

    vertices: tuple[Any, ...]
    labels: tuple[str, ...]


# Not a `Sequence`, for the same reason as `Hits`.
class Pairs:
    """Pairs of vertices, held as numbers and sorted by them. A tuple is made on demand."""

    __module__ = "gramatrix"

    def __init__(self, graph: Graph, numbers: object) -> None:
        """Not public: pairs come from `Grammar.reach`."""
        self.graph = graph
        #: A row for each pair, of indices into `graph.vertices`.
        self.numbers: NDArray[np.uint32] = as_array(numbers).reshape(-1, 2)

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, index: int) -> tuple[Any, Any]: ...
    @overload
    def __getitem__(self, index: slice) -> list[tuple[Any, Any]]: ...
    def __getitem__(self, index: int | slice) -> tuple[Any, Any] | list[tuple[Any, Any]]:
        vertices = self.graph.vertices
        if isinstance(index, slice):
            return [(vertices[a], vertices[b]) for a, b in self.numbers[index].tolist()]
        source, target = self.numbers[index]
        return vertices[source], vertices[target]

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        batch = 4096
        for first in range(0, len(self), batch):
            yield from self[first : first + batch]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Pairs):
            return NotImplemented
        return len(self) == len(other) and all(a == b for a, b in zip(self, other, strict=True))

    def __repr__(self) -> str:
        return f"<gramatrix.Pairs: {len(self):,}>"

    def to_pandas(self) -> pd.DataFrame:
        """The categorical columns `source` and `target`."""
        import pandas as pd

        vertices = pd.CategoricalDtype(pd.Index(list(self.graph.vertices), tupleize_cols=False))
        return pd.DataFrame(
            {
                name: pd.Categorical.from_codes(codes, dtype=vertices)
                for name, codes in zip(("source", "target"), self.numbers.T, strict=True)
            }
        )

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Lets `polars.DataFrame`, `pyarrow.table` and DuckDB take pairs. It needs PyArrow."""
        import pyarrow as pa

        vertices = pa.array(self.graph.vertices)
        columns = [vertices.take(codes) for codes in self.numbers.T]
        return pa.table(columns, names=["source", "target"]).__arrow_c_stream__(requested_schema)
