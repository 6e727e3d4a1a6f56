"""Runs a search or a reachability query on a Dask cluster, with the result of a single process.

Every worker needs Gramatrix, and must find the same files under the same absolute paths.
"""

import os
import pickle
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, TypeVar, Unpack
from uuid import uuid4

import numpy as np
from numpy.typing import NDArray

from gramatrix import _core
from gramatrix._errors import InputError, Running, warn
from gramatrix._grammar import Grammar
from gramatrix._graphs import Graph, GraphSource, Pairs, graph_for
from gramatrix._hits import Hits, join_hits
from gramatrix._inputs import Sequences, Source
from gramatrix._options import RunOptions, SearchOptions
from gramatrix._paths import Vertices

try:
    import distributed
    from dask.system import CPU_COUNT
except ImportError as error:
    raise ImportError(
        "gramatrix.distributed needs Dask: pip install 'dask[distributed]'"
    ) from error

__all__ = ["local_client", "reach", "search"]

Result = TypeVar("Result")


@contextmanager
def local_client(workers: int | None = None) -> Iterator[distributed.Client]:
    """A client of worker processes on this machine, by default one for each core.

    They listen only on the loopback interface, and have no dashboard. Without a host, or with
    threads for workers, Dask would look for its own address by way of a public one.
    """
    dask: Any = distributed
    with (
        dask.LocalCluster(
            n_workers=workers or CPU_COUNT,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            protocol="tcp://",
            # The scheduler always serves its metrics, by default on a port that may be taken.
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        ) as cluster,
        dask.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def search(
    grammar: Grammar,
    sequences: Sequences,
    *,
    client: distributed.Client | None = None,
    shards: int | None = None,
    **options: Unpack[SearchOptions],
) -> Hits:
    """`Grammar.search`, split by region into `shards` tasks: by default, two for each thread."""
    for name in ("shard", "report"):
        if options.get(name) is not None:
            raise InputError(f"a distributed search does not take {name}")
    sources, keywords = grammar._prepare(sequences, {"threads": 1, **options})
    if reference := options.get("reference"):
        keywords["reference"] = os.path.abspath(reference)
    job = grammar, [_for_workers(source) for source in sources], keywords
    # Selection needs the whole of an assembly graph, and its shards would mingle with other input.
    is_plain = len(sources) == 1 and options.get("select") in (None, "all")
    may_split = is_plain or not _core.has_assembly_graph(sources, keywords)
    with _connected(client) as client:
        count = _shard_count(client, shards, per_thread=2) if may_split else 1
        parts = [(index + 1, count) for index in range(count)]
        return join_hits(_run_all(client, _search_shard, job, parts))


def reach(
    grammar: Grammar,
    graph: Graph | GraphSource,
    sources: Vertices = None,
    targets: Vertices = None,
    *,
    client: distributed.Client | None = None,
    shards: int | None = None,
    **options: Unpack[RunOptions],
) -> Pairs:
    """`Grammar.reach`, split by source into `shards` tasks: by default, one for each thread."""
    graph = graph_for(grammar, graph)
    _, core, chosen, ends = grammar._query(graph, sources, targets)
    starts = range(core.vertex_count()) if chosen is None else sorted(set(chosen))
    job = grammar, graph, ends, {"threads": 1, **options}
    with _connected(client) as client:
        count = min(_shard_count(client, shards, per_thread=1), max(len(starts), 1))
        borders = [len(starts) * index // count for index in range(count + 1)]
        parts = [starts[first:last] for first, last in pairwise(borders)]
        return Pairs(graph, np.concatenate(_run_all(client, _reach_from, job, parts)))


def _search_shard(
    job: _core.Job,
    query: tuple[Grammar, list[Source], Mapping[str, object]],
    shard: tuple[int, int],
) -> Hits:
    grammar, sources, options = query
    return Hits(
        _core.search(job, grammar._core, sources, {**_within_worker(options), "shard": shard})
    )


def _reach_from(
    job: _core.Job,
    query: tuple[Grammar, Graph, list[int] | None, Mapping[str, object]],
    sources: Sequence[int],
) -> NDArray[np.uint32]:
    grammar, graph, targets, options = query
    options = _within_worker(options)
    pairs = _core.reach(job, grammar._core, graph._core, list(sources), targets, False, options)
    return np.asarray(pairs)


def _within_worker(options: Mapping[str, object]) -> Mapping[str, object]:
    """Unless `max_memory` is given, a task takes its thread's share of the worker's memory.

    Dask kills a worker that nears its limit, and then gives the same task to the next one.
    """
    worker: Any = distributed.get_worker()
    limit = worker.memory_manager.memory_limit
    if options.get("max_memory") or not limit:
        return options
    # Dask pauses a worker at 80%. What the process holds already is not for the task.
    room = max(0.8 * limit - worker.monitor.get_process_memory(), 0.1 * limit)
    return {**options, "max_memory": int(room / worker.state.nthreads)}


def _for_workers(source: Source) -> Source:
    if source.kind != "file":
        return source
    if not os.path.isfile(source.data):
        raise InputError(f"{os.fsdecode(source.data)}: workers can read only a regular file")
    return source._replace(data=os.path.abspath(source.data))


@contextmanager
def _connected(client: distributed.Client | None) -> Iterator[distributed.Client]:
    if client is not None:
        yield client
    else:
        with local_client() as local:
            yield local


def _shard_count(client: Any, asked: int | None, per_thread: int) -> int:
    if asked is None:
        # A cluster that scales on demand has no workers until there are tasks.
        return per_thread * (sum(client.nthreads().values()) or 8)
    if asked < 1:
        raise InputError(f"shards takes a whole number from 1 up, not {asked}")
    return asked


def _run_all(
    client: Any,
    task: Callable[[_core.Job, Any, Any], Result],
    query: object,
    parts: Sequence[object],
) -> list[Result]:
    """Runs `task` on each part, and gives each distinct warning once."""
    # The scheduler keeps what is submitted, so it can repeat what a lost worker had; scattered
    # data would be gone. As bytes, the query is not unpacked there, nor searched for futures.
    name = f"gramatrix{task.__name__}-{uuid4().hex}"
    shared = client.submit(bytes, pickle.dumps(query), key=f"gramatrix_query-{uuid4().hex}")
    futures = [
        client.submit(_run_one, task, shared, part, key=f"{name}-{index}")
        for index, part in enumerate(parts)
    ]
    try:
        outcomes = client.gather(futures)
    finally:
        client.cancel([shared, *futures])
    warn(dict.fromkeys(message for _, messages in outcomes for message in messages))
    return [result for result, _ in outcomes]


def _run_one(
    task: Callable[[_core.Job, Any, Any], Result], query: bytes, part: object
) -> tuple[Result, list[str]]:
    with Running() as job:
        return task(job, pickle.loads(query), part), job.take_warnings()
