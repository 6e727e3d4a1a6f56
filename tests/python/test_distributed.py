"""Two worker processes on the loopback interface give the result of a single process."""

import io
import os
import random
import signal
from pathlib import Path

import gramatrix as gx
import pytest
from distributed import WorkerPlugin
from gramatrix import distributed

pytestmark = pytest.mark.usefixtures("loopback_only")

DYCK = "s: a s b | s s | a b"


@pytest.fixture(scope="module")
def client(loopback_only):
    with distributed.local_client(2) as client:
        yield client


@pytest.fixture(scope="module")
def fasta(tmp_path_factory):
    rng = random.Random(1)
    path = tmp_path_factory.mktemp("input") / "records.fa"
    lengths = [30_000, 40, 9_000, 12_000, 3]
    path.write_text(
        "".join(f">r{i}\n{''.join(rng.choices('ACGT', k=n))}\n" for i, n in enumerate(lengths))
    )
    return path


@pytest.fixture(scope="module")
def edges():
    rng = random.Random(2)
    return [(rng.randrange(90), rng.randrange(90), rng.choice("ab")) for _ in range(160)]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"select": "longest"},
        {"select": "best", "circular": True},
        {"text": True, "structure": True},
    ],
    ids=str,
)
def test_search_equals_one_process(client, fasta, options):
    grammar = gx.Grammar.load("gnra")
    whole = grammar.search(fasta, **options)
    split = distributed.search(grammar, fasta, client=client, shards=7, **options)
    assert len(whole) > 5
    assert list(split) == list(whole)
    assert split.to_pandas().equals(whole.to_pandas())


def test_search_with_a_covariance_model(client):
    examples = Path(__file__).resolve().parents[2] / "examples"
    model, contigs = gx.Grammar.load(examples / "twin_stems.cm"), examples / "twin_stems.fa"
    whole, split = (
        model.search(contigs),
        distributed.search(model, contigs, client=client, shards=3),
    )
    assert len(whole) == 3
    assert [(*hit, hit.motif, hit.evalue) for hit in split] == [
        (*hit, hit.motif, hit.evalue) for hit in whole
    ]


def test_search_of_data_in_memory_and_of_a_relative_path(client, fasta, monkeypatch):
    monkeypatch.chdir(fasta.parent)
    grammar = gx.Grammar("G .*[2..9] 'TTAC'")
    inputs = ["GAATTACGG" * 50, Path(fasta.name)]
    assert distributed.search(grammar, inputs, client=client) == grammar.search(inputs)


@pytest.mark.parametrize("select", ["all", "best"])
def test_search_of_an_assembly_graph(client, tmp_path, select):
    rng = random.Random(3)
    path = tmp_path / "graph.gfa"
    segments = [f"S\t{i}\t{''.join(rng.choices('ACGT', k=9))}\n" for i in range(40)]
    links = [f"L\t{i % 40}\t+\t{rng.randrange(40)}\t{'+-'[i % 2]}\t0M\n" for i in range(60)]
    path.write_text("".join(segments + links))
    grammar = gx.Grammar("G N R A .*[3..6] C")
    whole = grammar.search(path, select=select)
    split = distributed.search(grammar, path, client=client, shards=5, select=select)
    assert len(whole) > 5
    assert list(split) == list(whole)


def test_more_shards_than_letters(client):
    hits = distributed.search(gx.Grammar("a"), "aba", client=client, shards=5)
    assert hits.start.tolist() == [0, 2]


@pytest.mark.parametrize(
    "ends", [(), ([7, 3, 3, 40], None), (None, [1, 2, 3]), ([], None)], ids=str
)
def test_reach_equals_one_process(client, edges, ends):
    grammar = gx.Grammar(DYCK)
    graph = gx.Graph([*edges, *((v, v, "c") for v in range(90))])
    whole = grammar.reach(graph, *ends)
    assert whole or ends == ([], None)
    assert list(distributed.reach(grammar, graph, *ends, client=client, shards=3)) == list(whole)


def test_reach_on_a_file_with_the_default_cluster(edges, tmp_path):
    path = tmp_path / "graph.txt"
    path.write_text("".join(f"v{u} {label} v{v}\n" for u, v, label in edges))
    grammar = gx.Grammar(DYCK)
    assert distributed.reach(grammar, path) == grammar.reach(path)


def test_errors_and_warnings_come_back_from_workers(client):
    grammar = gx.Grammar("A")
    with pytest.raises(gx.InputError, match="min_len 9 is more than max_len 2"):
        distributed.search(grammar, "ACGT", client=client, min_len=9, max_len=2)
    with pytest.raises(gx.InputError, match="regular file"):
        distributed.search(grammar, Path("missing.fa"), client=client)
    with pytest.warns(gx.InputWarning, match="twin"):
        distributed.search(grammar, io.StringIO(">twin\nA\n>twin\nA\n"), client=client, shards=1)


@pytest.mark.parametrize("task", ["search", "reach"])
def test_a_worker_killed_midway_changes_nothing(client, fasta, edges, tmp_path, task):
    marker = tmp_path / "killed"

    class DieOnce(WorkerPlugin):
        """The first worker to start a third part dies, with the results of two."""

        started = 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing" and key.startswith(f"gramatrix_{task}")
            if self.started == 3 and not marker.exists():
                marker.touch()
                os.kill(os.getpid(), signal.SIGKILL)

    client.register_plugin(DieOnce(), name="die")
    grammar, data = (
        (gx.Grammar.load("gnra"), fasta) if task == "search" else (gx.Grammar(DYCK), edges)
    )
    split = getattr(distributed, task)(grammar, data, client=client, shards=12)
    assert marker.exists()
    assert list(split) == list(getattr(grammar, task)(data))


def test_a_task_keeps_within_the_memory_of_its_worker(client):
    def set_limit(dask_worker, limit):
        before = dask_worker.memory_manager.memory_limit
        dask_worker.memory_manager.memory_limit = limit
        return before

    # Its whole table takes gigabytes.
    grammar = gx.Grammar("s: A s T | s s | C")
    before = client.run(set_limit, limit=1 << 30)
    try:
        with pytest.raises(gx.LimitError, match=r"the limit is [\d.]+ MiB"):
            distributed.search(
                grammar, "ACGT" * 100_000, client=client, shards=1, algorithm="layered"
            )
    finally:
        client.run(set_limit, limit=min(before.values()))
