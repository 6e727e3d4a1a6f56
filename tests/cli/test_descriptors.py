"""RNAMotif and RNABOB descriptors, on small cases and beside the tools that define them."""

import gzip

import pytest

from bench.motif_peers import bed_hits


@pytest.fixture
def spans(run, tmp_path):
    """The hits of a descriptor in one sequence, as 'start-end' and the strand."""

    def search(descriptor, bases, *flags):
        (tmp_path / "motif").write_text(descriptor)
        hits = bed_hits(run("search", "motif", "-", *flags, stdin=f">r\n{bases}\n").stdout)
        return [f"{start}-{end}{strand}" for _, start, end, strand in sorted(hits)]

    return search


@pytest.mark.parametrize("motif", ["gnra", "cloverleaf", "hpknot"])
@pytest.mark.parametrize(("suffix", "flags"), [("descr", []), ("des", ["--strand", "both"])])
def test_bundled_descriptors_give_the_reference_hits(run, shared, genome, motif, suffix, flags):
    table = gzip.decompress((shared / f"data/hits/ecoli536.{motif}.tsv.gz").read_bytes()).decode()
    rows = (line.split("\t") for line in table.splitlines())
    expected = {(record, int(start), int(end), strand) for record, start, end, strand in rows}
    assert bed_hits(run("search", f"{motif}.{suffix}", genome, *flags).stdout) == expected


def test_each_language_has_its_own_defaults(spans):
    rnamotif, rnabob = "descr h5(len=3) ss(len=3) h3", "h1 s1 h1'\nh1 0:0 NNN:NNN\ns1 0 NNN"
    assert spans(rnamotif, "GGGAAACCC") == ["0-9+", "0-9-"]
    assert spans(rnabob, "GGGAAACCC") == ["0-9+"]
    assert spans(rnabob, "GGGAAACCC", "--strand", "both") == ["0-9+", "0-9-"]
    for bases in ["GGGAAACUC", "GGGAAACNC"]:
        assert spans(rnamotif, bases) == []
        assert spans(rnabob, bases) == ["0-9+"]
    assert spans(rnamotif, "GGGANACCC") == ["0-9+", "0-9-"]


@pytest.mark.parametrize(
    ("elements", "match", "mismatch"),
    [
        ("h5(len=3, pair+=gu) ss(len=3) h3", "GGGAAACUC", "GGGAAACAC"),
        ("h5(len=4, mispair=1) ss(len=3) h3", "GAGGAAACCCC", "AGGGAAACCCC"),
        ("h5(len=4, mispair=1, ends='pm') ss(len=3) h3", "GGGAAAACCCC", "AGGGAAACCCC"),
        ("h5(len=4, pairfrac=.75) ss(len=3) h3", "GAGGAAACCCC", "GAAGAAACCCC"),
        ('h5(len=3) ss(len=n + 1) h3(seq="u$")', "AGGAAAACCU", "GGAAAAAUCC"),
        ('ss(len=6, seq="gnra")', "CGCAAC", "CGCCAC"),
        ('ss(seq="^gaaa$", mismatch=1)', "GACA", "GCCA"),
        (r'ss(seq="^g[^a]\{2,3\}a$")', "GCNA", "GCAA"),
        (
            "h5(tag='a', len=3) h5(tag='b', len=3) h3(tag='a') h3(tag='b')",
            "GGGAAACCCUUU",
            "GGGAAAUUUCCC",
        ),
        (
            "h5(tag='a', len=3) ss(len=3) h3(tag='a') "
            "sites h5(tag='a', pos=2):h3(tag='a', pos=$-1) in {\"a:u\"}",
            "GAGAAACUC",
            "GGGAAACCC",
        ),
    ],
)
def test_rnamotif_features(spans, elements, match, mismatch):
    descriptor = f"parms chk_both_strs = 0; n = 3;\ndescr {elements}"
    assert spans(descriptor, match) == [f"0-{len(match)}+"]
    assert spans(descriptor, mismatch) == []


@pytest.mark.parametrize(
    ("descriptor", "match", "mismatch"),
    [
        ("s1\ns1 1 GAAA", "GACA", "GCCA"),
        ("s1\ns1 0:1 GAAG:Y", "GACAG", "GAGAG"),
        ("s1\ns1 0 G[2]C", "GAAC", "GAAAC"),
        ("r1 s1 r1'\nr1 0:0 NNN:NNN TGCA\ns1 0 AAA", "GGGAAACCC", "GGGAAACUC"),
        ("h1 s1 h1'\nh1 0:1 NNN:NNN\ns1 0 UUU\nR s1 h1", "AGGUUUCCC", "AAGUUUCCC"),
        ("h1 s1 h1'\nh1 0:0:1 GGG:CCC:A\ns1 0 UUU", "GGGUUUCACC", "GAGGUUUCCAC"),
    ],
)
def test_rnabob_features(spans, descriptor, match, mismatch):
    assert spans(descriptor, match) == [f"0-{len(match)}+"]
    assert spans(descriptor, mismatch) == []


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.descr", "descr ss\nscore { REJECT; }", "2:1: a 'score' section is not supported"),
        ("m.descr", "descr\np5 ss p3", "2:1: a parallel helix ('p5') is not supported"),
        ("m.descr", "descr ctx ss", "1:7: a context element ('ctx') is not supported"),
        ("m.descr", '#include "x"\ndescr ss', "1:1: '#include' is not supported"),
        ("m.descr", "descr h5(strict=1) ss h3", "1:10: 'strict' is not supported"),
        ("m.descr", "descr ss(matchfrac=.5)", "1:10: 'matchfrac' is not supported"),
        ("m.descr", r'descr ss(seq="\(a\)")', "1:10: this pattern is not supported"),
        ("m.descr", "descr ss(minln=2)", "1:10: 'ss' has no parameter 'minln' here; did you mean"),
        ("m.descr", "descr h5 ss", "1:7: this h5 has no h3"),
        ("m.descr", "descr h5(len=3) ss h3(len=4)", "1:23: this contradicts another value"),
        ("m.descr", "descr ss(len=-1)", "1:10: this must be a whole number"),
        ("m.descr", "descr ss(len=1/0)", "1:16: division by zero"),
        ("m.descr", "", "1:1: expected 'descr' before the end"),
        ("m.des", "h1 s1\ns1 0 N", "1:1: this helix has no second strand"),
        ("m.des", "s1 s2\ns1 0 N", "1:4: no line defines this element"),
        ("m.des", "h1 h1'\nh1 0:0 N*:N*", "2:11: each '*' needs a '*' opposite it"),
        ("m.des", "s1\ns1 0 ACJ", "2:8: expected a nucleotide code"),
        ("m.des", "s1\ns1 x N", "2:4: expected a number"),
    ],
)
def test_errors_name_the_line_and_the_cause(run, tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    assert f"{name}:{message}" in run("explain", name, status=2).stderr


def test_taking_pairs_out_of_a_set_warns_that_rnamotif_does_not(run):
    descriptor = 'descr h5(len=3, pair-={"a:u"}) ss(len=3) h3'
    done = run("search", "-e", descriptor, "-", "--count", stdin=">r\nGAGAAACUC\n")
    assert done.stdout == "0\n"
    assert "RNAMotif 3.1.1 leaves them in" in done.stderr


def test_one_loop_of_a_pseudoknot_may_be_long(spans):
    descriptor = (
        "parms chk_both_strs = 0;\ndescr h5(tag='a', minlen=6, maxlen=8) ss(maxlen=2) "
        "h5(tag='b', minlen=6, maxlen=8) h3(tag='a') ss h3(tag='b')"
    )
    assert spans(descriptor, "GGCGCGAAGAGAGCGCGCC" + "N" * 900 + "CTCTCT") == ["0-925+"]


def test_sites_at_both_ends_of_a_loop_may_meet(spans):
    descriptor = (
        "parms chk_both_strs = 0;\ndescr h5(len=3) ss(tag='l', maxlen=9) h3 "
        "sites ss(tag='l', pos=2):ss(tag='l', pos=$-1) in {\"a:a\", \"a:u\"}"
    )
    loops = {"A": False, "UA": True, "AU": False, "UAU": True, "UAUA": True, "UUAU": False}
    for loop, matches in loops.items():
        assert bool(spans(descriptor, f"GGG{loop}CCC")) == matches, loop


def test_a_pseudoknot_with_wide_ranges_is_refused_at_once(run):
    descriptor = "descr h5(tag='a') ss h5(tag='b') ss h3(tag='a') ss h3(tag='b')"
    assert "narrow the ranges" in run("explain", "-e", descriptor, status=3).stderr
