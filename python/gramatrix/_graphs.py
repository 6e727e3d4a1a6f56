"""Labelled graphs, and the results of queries on them."""

from __future__ import annotations

import math
import os
from array import array
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any, Literal, NamedTuple, Unpack, overload

from gramatrix import _core
from gramatrix._columns import as_array
from gramatrix._errors import InputError, Running
from gramatrix._options import FileName, RunOptions

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

# The iterable holds edges as (from, to, label) or names of files, or is a frame or NetworkX graph.
GraphSource = FileName | IO[str] | IO[bytes] | Iterable[Any]
GraphFormat = Literal[
    "auto", "edges", "mtx", "ntriples", "turtle", "rdfxml", "nquads", "trig", "dot", "facts"
]

_UNLABELLED = "edge"


class _File(NamedTuple):
    path: bytes | tuple[bytes, ...]


class _Contents(NamedTuple):
    text: str | bytes


class _Edges(NamedTuple):
    numbers: dict[Hashable, int]  # of the vertices, in order
    labels: list[str]
    rows: NDArray[np.uint32]  # from, to and the index of the label
    weights: Sequence[float] = ()


def _weight_of(source: Hashable, target: Hashable, weight: Any) -> float:
    try:
        if math.isfinite(value := float(weight)):
            return value
    except (TypeError, ValueError):
        pass
    raise InputError(f"the edge from {source!r} to {target!r} has no finite weight: {weight!r}")


def _numbered(edges: Iterable[Any], weighted: bool, vertices: Iterable[Hashable] = ()) -> _Edges:
    numbers = {vertex: number for number, vertex in enumerate(vertices)}
    labels: dict[str, int] = {}
    rows: list[int] = []
    weights = array("d")
    for edge in edges:
        if isinstance(edge, str) or not hasattr(edge, "__len__") or len(edge) != 3 + weighted:
            form = "(from, to, label, weight)" if weighted else "(from, to, label)"
            raise InputError(f"an edge must be {form}, not {edge!r}")
        source, target, label, *weight = edge
        if label is None or isinstance(label, dict):
            raise InputError(f"the edge from {source!r} to {target!r} has no label")
        rows += (
            numbers.setdefault(source, len(numbers)),
            numbers.setdefault(target, len(numbers)),
            labels.setdefault(str(label), len(labels)),
        )
        if weighted:
            weights.append(_weight_of(source, target, weight[0]))
    return _Edges(numbers, list(labels), as_array(rows, "uint32").reshape(-1, 3), weights)


def _edges_of_network(network: Any, label: str, weight: str | None) -> Iterable[Any]:
    directed = network if network.is_directed() else network.to_directed(as_view=True)
    if weight is None:
        return directed.edges(data=label)  # type: ignore[no-any-return]
    edges = list(directed.edges(data=True))
    default = None if any(label in data for _, _, data in edges) else _UNLABELLED
    return [(u, v, data.get(label, default), data.get(weight)) for u, v, data in edges]


def _columns_of_frame(
    names: list[str], label: str, weight: str | None, options: dict[str, Any]
) -> list[int | None]:
    """The places of from, to, label, weight and index: as in a file with this header."""
    for own in {label, weight or "weight"} - {"label", "weight", *names}:
        raise InputError(f"the frame has no column {own!r}")
    roles = {label: "label", weight: "weight"}
    header = [roles.get(name, "" if name in roles.values() else name) for name in names]
    order = options.get("columns", "auto")
    places = _core.edge_columns(header, weight is not None) if order == "auto" else []
    if not places:
        if len(names) - (weight is not None) not in (2, 3):
            raise InputError(f"cannot tell from, to and label among the columns {names}")
        last = None if weight is None else len(names) - 1
        middle = [None] if len(names) - (weight is not None) == 2 else [2]
        places = [0, 2, 1, last, None] if order == "from-label-to" else [0, 1, *middle, last, None]
        if "label" in header and header.index("label") != places[2] and order == "auto":
            raise InputError(f"cannot tell from and to among the columns {names}")
    if weight is not None and places[3] is None:
        raise InputError(f"the frame has no column {weight!r}")
    if places[2] is None and len(names) > 2 + (weight is not None):
        raise InputError(f"cannot tell the label among the columns {names}; name it with label=")
    return places


def _edges_of_frame(
    frame: Any, label: str, weight: str | None, options: dict[str, Any]
) -> Iterable[Any]:
    """For pandas and Polars alike."""
    names = [str(name) for name in frame.columns]
    *places, index = _columns_of_frame(names, label, weight, options)

    def column(place: int) -> Any:
        return frame.iloc[:, place] if hasattr(frame, "iloc") else frame.to_series(place)

    for place in places:
        if place is not None:
            values = column(place)
            if (values.isna() if hasattr(values, "isna") else values.is_null()).any():
                raise InputError(f"the frame's column {names[place]!r} has an empty cell")
    cells = [
        [_UNLABELLED] * len(frame) if place is None else column(place).to_list()
        for place in places[: 3 + (weight is not None)]
    ]
    if index is not None:
        indexed = zip(map(str, cells[2]), column(index).to_list(), strict=True)
        cells[2] = [_with_index(text, value) for text, value in indexed]
    return zip(*cells, strict=True)


def _with_index(label: str, index: Any) -> str:
    """A column of whole numbers that has gaps holds floats."""
    if not label.endswith("_i") or index is None or index != index:  # noqa: PLR0124
        return label
    return label[:-1] + str(int(index) if isinstance(index, float) else index)


def _origin_of(
    source: Any, label: str, weight: str | None, options: dict[str, Any]
) -> _File | _Contents | _Edges:
    if isinstance(source, str | os.PathLike):
        return _File(os.fsencode(source))
    first = source[0] if isinstance(source, list | tuple) and source else None
    if isinstance(first, os.PathLike) or (isinstance(first, str) and os.path.exists(first)):
        return _File(tuple(map(os.fsencode, source)))
    weighted = weight is not None
    if hasattr(source, "is_directed"):
        return _numbered(_edges_of_network(source, label, weight), weighted, source)
    if hasattr(source, "itertuples") or hasattr(source, "to_series"):
        return _numbered(_edges_of_frame(source, label, weight, options), weighted)
    if hasattr(source, "read"):
        return _Contents(source.read())
    return _numbered(source, weighted)


class Graph:
    """A directed graph with labelled edges, read once for any number of queries.

    `source` is the name of a file or folder, a list of such names, an open file, edges as
    (from, to, label), a pandas or Polars frame with columns as in an edge list, or a NetworkX
    graph whose edges have the attribute `label`. Vertices from a file are strings; others stay the
    objects that they were.

    With `weights`, each edge costs its fourth item, or its column or attribute `weight`. For a
    frame or a NetworkX graph, a string names another.
    """

    __module__ = "gramatrix"

    def __init__(
        self,
        source: GraphSource,
        *,
        label: str = "label",
        reverse_edges: bool = False,
        format: GraphFormat = "auto",
        columns: Literal["auto", "from-to-label", "from-label-to"] = "auto",
        header: bool | None = None,
        weights: bool | str = False,
        named_indices: bool = False,
        threads: int | None = None,
        max_memory: int | str | None = None,
    ) -> None:
        options: dict[str, Any] = {
            "reverse_edges": reverse_edges,
            "format": format,
            "columns": columns,
            "header": "auto" if header is None else "yes" if header else "no",
            "weights": bool(weights),
            "named_indices": named_indices,
            "threads": threads,
            "max_memory": max_memory,
        }
        weight = weights if isinstance(weights, str) else "weight" if weights else None
        origin = _origin_of(source, label, weight, options)
        if weight not in (None, "weight") and not isinstance(origin, _Edges):
            raise InputError("a file's weights are in its column 'weight' or its fourth: pass True")
        self._read(origin, options, None)

    def _read(
        self, origin: _File | _Contents | _Edges, options: dict[str, Any], grammar: Any
    ) -> None:
        """The terminals of `grammar`, if any, show which column of a file holds the labels."""
        with Running() as job:
            if isinstance(origin, _Edges):
                weights = as_array(origin.weights, "float64")
                self._core = _core.graph_from_array(
                    job, len(origin.numbers), origin.rows, origin.labels, weights, options
                )
            else:
                is_file = isinstance(origin, _File)
                hint = grammar and grammar._core
                self._core = _core.read_graph(job, origin[0], is_file, hint, options)
        if isinstance(origin, _File):
            paths = origin.path if isinstance(origin.path, tuple) else (origin.path,)
            origin = _File(tuple(map(os.path.abspath, paths)))
        self._recipe = origin, options, grammar

    @cached_property
    def _digest(self) -> int:
        with Running():
            return self._core.digest()

    def __getstate__(self) -> tuple[Any, ...]:
        return (*self._recipe, self._digest) if self._is_from_file() else self._recipe

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._read(*state[:3])
        if state[3:] and state[3] != self._digest:
            files = ", ".join(map(os.fsdecode, state[0].path))
            raise InputError(f"{files}: the graph has changed since it was pickled")

    def _is_from_file(self) -> bool:
        return isinstance(self._recipe[0], _File)

    def save(self, path: FileName, **options: Unpack[RunOptions]) -> None:
        """Writes the graph in the form that `Graph(path)` and the command open without parsing.

        Its vertices are then strings: `str` of what they were.
        """
        graph, (origin, reading, _) = self._core, self._recipe
        with Running() as job:
            if isinstance(origin, _Edges):
                names = list(map(str, origin.numbers))
                if len(set(names)) < len(names):
                    raise InputError("two vertices have the same name, such as 1 and '1'")
                weights = as_array(origin.weights, "float64")
                graph = _core.graph_from_array(
                    job, names, origin.rows, origin.labels, weights, reading
                )
            graph.save(job, os.fsencode(path), options)

    def _names(self, numbers: list[int]) -> list[Any]:
        """The vertices with these numbers. A few cost nothing in proportion to the graph."""
        few = 4 * len(numbers) < self._core.vertex_count()
        if few and "vertices" not in vars(self) and not isinstance(self._recipe[0], _Edges):
            with Running():
                return self._core.names_of(numbers)
        vertices = self.vertices
        return [vertices[number] for number in numbers]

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

    @property
    def weighted(self) -> bool:
        return self._core.weighted()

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
    graph._read(_origin_of(source, "label", None, {}), {}, grammar)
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

    def __getstate__(self) -> dict[str, Any]:
        """A graph's file may change, so the pairs take their own vertices along."""
        state = dict(vars(self))
        if "_pickled" not in state and self.graph._is_from_file():
            used = self._used()[0].tolist()
            names = dict(zip(used, self._names(used), strict=True))
            state["_pickled"] = state["graph"].__getstate__(), names
        if "_pickled" in state:
            state.pop("graph", None)
        return state

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            """Unpickled pairs read their graph's file only when the graph is asked for."""
            if name != "graph" or "_pickled" not in vars(self):
                raise AttributeError(f"'Pairs' object has no attribute {name!r}")
            graph = Graph.__new__(Graph)
            graph.__setstate__(self._pickled[0])
            self.graph = graph
            return graph

    def _names(self, numbers: list[int]) -> list[Any]:
        if pickled := vars(self).get("_pickled"):
            return [pickled[1][number] for number in numbers]
        return self.graph._names(numbers)

    def _used(self) -> tuple[NDArray[np.uint32], NDArray[np.intp]]:
        """The numbers that occur, and the place of each end among them."""
        import numpy as np

        used, places = np.unique(self.numbers, return_inverse=True)
        return used, places.reshape(-1, 2)

    def _categories(self) -> tuple[Sequence[Any], NDArray[Any]]:
        """Vertices, and a row for each pair of indices into them."""
        if "_pickled" not in vars(self):
            return self.graph.vertices, self.numbers
        used, places = self._used()
        return self._names(used.tolist()), places

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, index: int) -> tuple[Any, Any]: ...
    @overload
    def __getitem__(self, index: slice) -> list[tuple[Any, Any]]: ...
    def __getitem__(self, index: int | slice) -> tuple[Any, Any] | list[tuple[Any, Any]]:
        names = self._names(self.numbers[index].ravel().tolist())
        pairs = list(zip(names[::2], names[1::2], strict=True))
        return pairs if isinstance(index, slice) else pairs[0]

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

        names, numbers = self._categories()
        vertices = pd.CategoricalDtype(pd.Index(list(names), tupleize_cols=False))
        return pd.DataFrame(
            {
                name: pd.Categorical.from_codes(codes, dtype=vertices)
                for name, codes in zip(("source", "target"), numbers.T, strict=True)
            }
        )

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Lets `polars.DataFrame`, `pyarrow.table` and DuckDB take pairs. It needs PyArrow."""
        import pyarrow as pa

        names, numbers = self._categories()
        vertices = pa.array(names)
        columns = [vertices.take(codes) for codes in numbers.T]
        return pa.table(columns, names=["source", "target"]).__arrow_c_stream__(requested_schema)
