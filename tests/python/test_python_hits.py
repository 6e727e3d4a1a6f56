import pickle

import numpy as np
import pytest
from gramatrix import Grammar, Grammars

RECORDS = {"<a>": "CCGAAAGGTTTCAGCAA", "b": "GTGAGAAA"}


def test_a_mask_keeps_every_column():
    hits = Grammar("s: head A  head: G N R").search(RECORDS, text=True, structure=True)
    mask = hits.start > 2
    assert 0 < mask.sum() < len(hits)
    expected = [hit for hit in hits if hit.start > 2]
    assert list(hits[mask]) == list(hits[mask.tolist()]) == expected
    assert list(hits[hits.to_pandas().start > 2]) == expected
    assert hits[mask].to_pandas().text.tolist() == [hit.text for hit in expected]
    assert len(hits[hits.start < 0]) == 0
    assert hits[np.int64(1)] == hits[1]


def test_other_indices_are_refused():
    hits = Grammar("G N R A").search(RECORDS)
    with pytest.raises(IndexError, match="mask"):
        hits[[True]]
    with pytest.raises(TypeError, match="Boolean mask"):
        hits[[0, 1]]


def test_a_notebook_shows_a_table_of_text():
    page = Grammar("N").search(RECORDS)._repr_html_()
    assert page.count("<tr>") == 11
    assert "<td>&lt;a&gt;</td>" in page
    assert "50 hits, of which the first 10" in page


def test_several_grammars_name_their_hits():
    grammars = Grammars({"loop": Grammar("G N R A"), "pair": Grammar("'TTT'")})
    hits = pickle.loads(pickle.dumps(grammars)).search(RECORDS)
    assert len(hits) == grammars.count(RECORDS)
    assert list(hits[hits.motif == "pair"]) == list(Grammar("'TTT'").search(RECORDS))
    assert {hit.motif for hit in hits} == set(hits.to_pandas().motif) == {"loop", "pair"}
    assert hits[0].evalue is None
    assert Grammars(["gnra"]).search("AAGGCACCGAAAGGUGCCAA")[0].motif == "gnra"


def test_real_costs_stay_real():
    hits = Grammar("A | C@0.5 | G@2", max_cost=1.5).search("ACG", strand="forward")
    assert hits.score.tolist() == [0, 0.5]
    assert Grammar("A@1").search("A").score.dtype == np.uint32


def test_kept_plans_serve_other_inputs_and_options():
    grammar = Grammar("s: A s T | C G")
    texts = ["ACGT", "AAACGTTT" * 40, "CG", "A" * 70 + "CG" + "T" * 70]
    for options in ({}, {"max_len": 4}, {"strand": "reverse"}, {"min_len": 4}, {}):
        for text in texts:
            assert grammar.search(text, **options) == Grammar("s: A s T | C G").search(
                text, **options
            )
