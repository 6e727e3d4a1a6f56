"""Data in memory gives what the same data in a file gives, or an exception."""

import gramatrix as gx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

GRAMMAR = gx.Grammar("'GAATTC'")
COLUMNS = {"id": ["x", "y"], "note": ["GAATTC", "-"], "seq": ["CCCC", "TGAATTC"]}


def found(sequences, grammar=GRAMMAR, **options):
    return [
        (hit.record, hit.start) for hit in grammar.search(sequences, strand="forward", **options)
    ]


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frame_gives_its_column_of_sequences(table):
    assert found(table(COLUMNS)) == [("y", 1)]
    assert found(table({"dna": COLUMNS["seq"]})) == found(table(COLUMNS)["seq"]) == [("1", 1)]
    with pytest.raises(gx.InputError, match="which column"):
        found(table({"left": ["A"], "right": ["C"]}))


def test_pandas_names_records_by_its_index():
    frame = pd.DataFrame(COLUMNS)
    assert found(frame.set_index("id")["seq"]) == found(frame.set_index("id")) == [("y", 1)]
    assert found(frame.iloc[1]) == [("y", 1)]
    with pytest.raises(TypeError, match="expected a string"):
        found(pd.Series(["ACGT", None]))


def test_layout_is_no_part_of_dna_but_is_of_text():
    assert found("CC\r\nGAA\nT TC\n") == found([b"CCGAA\nTTC"]) == [("0", 2)]
    assert found("a\nb", gx.Grammar("'b'")) == [("0", 2)]


def test_protein_and_gaps_are_noticed_in_strings():
    assert found("MRGDKAGTMACCVLEF", gx.Grammar("'RGD'")) == [("0", 1)]
    with pytest.warns(gx.InputWarning, match="drop_gaps"):
        assert found("GAA-TTC") == []
    assert found("-GAA-TTC", drop_gaps=True) == [("0", 0)]


def test_memory_takes_a_size():
    assert found("GAATTC", max_memory="1G") == [("0", 0)]
    with pytest.raises(gx.InputError, match="max_memory takes a size"):
        found("GAATTC", max_memory="plenty")


def test_hits_never_replace_their_input(tmp_path):
    path = tmp_path / "in.fa"
    path.write_text(">r\nGAATTC\n")
    with pytest.raises(gx.InputError, match="it is the input"):
        GRAMMAR.write_hits(path, path)
    (tmp_path / "my.yrd").write_text("s: 'GAATTC'")
    with pytest.raises(gx.InputError, match="it is the input"):
        gx.Grammar.load(tmp_path / "my.yrd").write_hits(path, tmp_path / "my.yrd")
    assert GRAMMAR.count(path) == 2
    assert GRAMMAR.write_hits("GAATTC", path) == 2
