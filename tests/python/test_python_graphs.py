"""Reachability and paths from Python."""

import io
import pickle
from itertools import islice

import gramatrix as gx
import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

ANBN = gx.Grammar("s: a s b | a b")
EDGES = [(0, 1, "a"), (1, 2, "a"), (2, 0, "a"), (2, 3, "b"), (3, 2, "b")]
PAIRS = [(0, 2), (0, 3), (1, 2), (1, 3), (2, 2), (2, 3)]


def test_edges_frames_and_networkx_give_the_same_pairs():
    network = nx.MultiDiGraph([(u, v, {"label": label}) for u, v, label in EDGES])
    for graph in [EDGES, iter(EDGES), pd.DataFrame(EDGES), network, gx.Graph(EDGES)]:
        assert list(ANBN.reach(graph)) == PAIRS
    assert ANBN.count_pairs(EDGES) == 6


def test_a_file_gives_the_pairs_of_the_command(run, tmp_path):
    text = "".join(f"{u} {label} {v}\n" for u, v, label in EDGES)
    path = tmp_path / "graph.txt"
    path.write_text(text)
    lines = run("reach", "-e", "s: a s b | a b", path).stdout.splitlines()
    for graph in [path, str(path), io.StringIO(text), gx.Graph(path, columns="from-label-to")]:
        assert ["\t".join(pair) for pair in ANBN.reach(graph)] == lines
    assert list(ANBN.reach(path, [0], ["3"])) == [("0", "3")]


def test_vertices_stay_the_objects_that_they_were():
    network = nx.Graph([((0, 0), "1", {"kind": "a"}), ("1", 1, {"kind": "b"})])
    network.add_node("alone")
    graph = gx.Graph(network, label="kind")
    assert set(gx.Grammar("a b | b a").reach(graph)) == {((0, 0), 1), (1, (0, 0))}
    assert ("alone", "alone") in gx.Grammar("a*").reach(graph)
    assert (len(graph.vertices), graph.edge_count, sorted(graph.labels)) == (4, 4, ["a", "b"])
    assert ANBN.reach(graph).to_pandas().values.tolist() == [[(0, 0), 1], ["1", "1"]]


def test_sources_and_targets_restrict():
    assert list(ANBN.reach(EDGES, sources=[2, 0], targets=[3])) == [(0, 3), (2, 3)]
    assert list(ANBN.reach(EDGES, sources=[])) == []
    assert not ANBN.reach(EDGES, targets=[0]).to_pandas().size


def test_reverse_edges():
    graph = gx.Graph([("x", "y", "is"), ("z", "y", "is")], reverse_edges=True)
    assert ("x", "z") in gx.Grammar("is is_r").reach(graph)


def test_pairs_convert_and_pickle():
    pairs = ANBN.reach(EDGES)
    rows = [{"source": u, "target": v} for u, v in PAIRS]
    assert pairs.to_pandas().to_dict("records") == pa.table(pairs).to_pylist() == rows
    assert pl.DataFrame(pairs).to_dicts() == rows
    assert pairs.numbers.shape == (6, 2)
    assert (pairs[-1], pairs[:2]) == (PAIRS[-1], PAIRS[:2])
    assert pickle.loads(pickle.dumps(pairs)) == pairs


def test_paths_come_lazily_and_shortest_first():
    paths = list(islice(ANBN.paths(EDGES, [1], [3]), 3))
    assert paths[0] == gx.GraphPath((1, 2, 3), ("a", "b"))
    assert [len(path.labels) for path in paths] == [2, 14, 26]
    assert len(list(ANBN.paths(EDGES, max_len=4))) == 2
    assert list(gx.Grammar("^a").paths([("x", "y", "a")])) == [(("y", "x"), ("^a",))]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: ANBN.reach([(0, 1)]), gx.InputError, "from, to, label"),
        (lambda: ANBN.reach(nx.path_graph(2)), gx.InputError, "no label"),
        (lambda: ANBN.reach(EDGES, [9]), gx.InputError, "sources: the graph has no vertex 9"),
        (lambda: ANBN.reach(EDGES, 0), TypeError, r"such as \[0\]"),
        (lambda: ANBN.reach("missing.txt"), gx.InputError, "missing.txt"),
        (lambda: ANBN.paths(EDGES, limit=3), TypeError, "limit"),
    ],
)
def test_errors_say_what_is_wrong(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_frame_is_read_as_a_file_with_its_header(frame):
    sources, targets, labels = map(list, zip(*EDGES, strict=True))
    columns = {"target": targets, "note": labels[::-1], "source": sources, "label": labels}
    assert sorted(ANBN.reach(frame(columns))) == PAIRS
    renamed = frame({"colour": labels, "label": labels[::-1], "to": targets, "from": sources})
    assert sorted(ANBN.reach(gx.Graph(renamed, label="colour"))) == PAIRS
    with pytest.raises(gx.InputError, match="cannot tell"):
        gx.Graph(frame({"label": labels, "u": sources, "v": targets}))
    with pytest.raises(gx.InputError, match="'to' has an empty cell"):
        gx.Graph(frame({"from": [0, 1], "to": [1, None], "label": ["a", "b"]}))


def test_pickled_pairs_outlive_a_change_of_their_file(tmp_path):
    path = tmp_path / "graph.txt"
    path.write_text("x y a\ny z b\n")
    pairs = ANBN.reach(path)
    pickled, graph = pickle.dumps(pairs), pickle.dumps(pairs.graph)
    assert pickle.loads(pickled).graph.vertices == ("x", "y", "z")
    path.write_text("p q a\nq r b\n")
    again = pickle.loads(pickle.dumps(pickle.loads(pickled)))
    assert list(again) == [("x", "z")]
    assert again.to_pandas().values.tolist() == [["x", "z"]]
    with pytest.raises(gx.InputError, match="has changed"):
        pickle.loads(graph)


def test_weights_come_from_tuples_frames_networks_and_files(tmp_path):
    edges = [("x", "y", "a", 2.5), ("y", "z", "b", -1), ("x", "y", "a", 3)]
    network = nx.MultiDiGraph([(u, v, {"label": x, "km": w}) for u, v, x, w in edges])
    frame = pd.DataFrame(edges, columns=["from", "to", "label", "km"])
    graphs = [
        gx.Graph(edges, weights=True),
        gx.Graph(network, weights="km"),
        gx.Graph(frame, weights="km"),
        gx.Graph(io.StringIO(frame.to_csv(index=False)), weights=True),
        gx.Graph(io.StringIO("x a y 25e-1\ny b z -1\nx a y +3\n"), weights=True),
        gx.Graph(io.StringIO("x->y[label=a weight=2.5]; y->z[weight=-1 label=b]"), weights=True),
    ]
    for number, graph in enumerate(graphs):
        graph.save(tmp_path / f"{number}.gmx")
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1
    assert gx.Graph(tmp_path / "0.gmx").weighted
    with pytest.raises(gx.InputError, match="no finite weight"):
        gx.Graph(network, weights=True)


def test_several_files_and_saved_graphs(tmp_path):
    gx.Graph([("x", 1, "a")]).save(tmp_path / "first.gmx")
    (tmp_path / "b.txt").write_text("1 z\n")
    assert list(ANBN.reach([tmp_path / "first.gmx", tmp_path / "b.txt"])) == [("x", "z")]
