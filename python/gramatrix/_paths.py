"""What the matching paths of a graph are, cost and pass through."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Unpack, overload

from gramatrix import _core
from gramatrix._columns import as_array
from gramatrix._errors import Running
from gramatrix._graphs import Graph, GraphPath, GraphSource, Pairs, graph_for
from gramatrix._options import RunOptions

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

    from gramatrix._core import Grammar as CoreGrammar
    from gramatrix._core import Graph as CoreGraph

Vertices = Iterable[Hashable] | None


class CostedPath(NamedTuple):
    """A `GraphPath`, and what its edges and its cheapest derivation cost together."""

    vertices: tuple[Any, ...]
    labels: tuple[str, ...]
    cost: float


class PairCosts:
    """Pairs of vertices with their least costs. Iterating gives (from, to, cost)."""

    __module__ = "gramatrix"

    def __init__(self, graph: Graph, numbers: object, costs: object) -> None:
        """Not public: they come from `Grammar.least_costs`."""
        self.pairs = Pairs(graph, numbers)
        #: One for each of `pairs`.
        self.costs: NDArray[np.float64] = as_array(costs)

    def __len__(self) -> int:
        return len(self.costs)

    def __iter__(self) -> Iterator[tuple[Any, Any, float]]:
        for (source, target), cost in zip(self.pairs, self.costs, strict=True):
            yield source, target, float(cost)

    def __repr__(self) -> str:
        return f"<gramatrix.PairCosts: {len(self):,}>"

    def to_pandas(self) -> pd.DataFrame:
        """The columns `source`, `target` and `cost`."""
        return self.pairs.to_pandas().assign(cost=self.costs)


def _listed(
    paths: _core.Paths, running: Running, graph: Graph, with_costs: bool
) -> Iterator[GraphPath | CostedPath]:
    while True:
        with running as job:
            found = paths.next(job)
        if found is None:
            return
        numbers, labels, cost = found
        path = GraphPath(tuple(graph._names(numbers)), tuple(labels))
        yield CostedPath(*path, cost) if with_costs else path


class PathQueries:
    """The part of `Grammar` that asks about the paths of a graph."""

    _core: CoreGrammar

    @overload
    def paths(
        self,
        graph: Graph | GraphSource,
        sources: Vertices = None,
        targets: Vertices = None,
        *,
        order: Literal["length"] = "length",
        max_len: int | None = None,
        simple: bool = False,
        each_pair: bool = False,
        **options: Unpack[RunOptions],
    ) -> Iterator[GraphPath]: ...
    @overload
    def paths(
        self,
        graph: Graph | GraphSource,
        sources: Vertices = None,
        targets: Vertices = None,
        *,
        order: Literal["cost"],
        max_len: int | None = None,
        simple: bool = False,
        each_pair: bool = False,
        **options: Unpack[RunOptions],
    ) -> Iterator[CostedPath]: ...
    def paths(
        self,
        graph: Graph | GraphSource,
        sources: Vertices = None,
        targets: Vertices = None,
        *,
        order: str = "length",
        max_len: int | None = None,
        simple: bool = False,
        each_pair: bool = False,
        **options: Unpack[RunOptions],
    ) -> Iterator[GraphPath | CostedPath]:
        """Lists the matching paths lazily, shortest or cheapest first. They may never end.

        `simple` keeps those that repeat no vertex, and `each_pair` the first of each pair.
        """
        graph = graph_for(self, graph)
        query = self._query(graph, sources, targets)
        wanted = {"order": order, "max_len": max_len, "simple": simple, "each_pair": each_pair}
        running = Running()
        with running as job:
            paths = _core.paths(job, *query, {**options, **wanted})
        return _listed(paths, running, graph, with_costs=order == "cost")

    def least_costs(
        self,
        graph: Graph | GraphSource,
        sources: Vertices = None,
        targets: Vertices = None,
        **options: Unpack[RunOptions],
    ) -> PairCosts:
        """The pairs of `reach`, each with the cost of its cheapest path."""
        graph = graph_for(self, graph)
        query = self._query(graph, sources, targets)
        with Running() as job:
            return PairCosts(graph, *_core.least_costs(job, *query, options))

    def matching_edges(
        self,
        graph: Graph | GraphSource,
        sources: Vertices = None,
        targets: Vertices = None,
        *,
        refine: bool = False,
        **options: Unpack[RunOptions],
    ) -> list[tuple[Any, Any, str]]:
        """The edges on matching paths as (from, to, label), or those that refinement keeps."""
        graph = graph_for(self, graph)
        query = self._query(graph, sources, targets)
        with Running() as job:
            numbers = _core.matching_edges(job, *query, {**options, "refine": refine})
        starts, ends, kinds = as_array(numbers).reshape(-1, 3).T.tolist()
        labels = map(graph.labels.__getitem__, kinds)
        return list(zip(graph._names(starts), graph._names(ends), labels, strict=True))

    def _query(
        self, graph: Graph, sources: Vertices, targets: Vertices
    ) -> tuple[CoreGrammar, CoreGraph, list[int] | None, list[int] | None]:
        ends = graph._numbers("sources", sources), graph._numbers("targets", targets)
        return self._core, graph._core, *ends
