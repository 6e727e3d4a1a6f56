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
        ("p5(len=3) ss(len=2) p3", "GGATTCCT", "GGATTTCC"),
        ("t1(tag='t', len=2) ss(len=1) t2(tag='t') ss(len=1) t3(tag='t')", "AACTTCTT", "AACTTCTC"),
        (
            "q1(tag='q', len=2) ss(maxlen=2) q2(tag='q') ss(maxlen=2) q3(tag='q') ss(maxlen=2) "
            "q4(tag='q')",
            "GGAGGAAGGAGG",
            "GGAGGAAGGAGC",
        ),
        ("h5(len=2, strict=3) ss(len=4) h3", "GGAAAACC", "GGAAATCC"),
        ("ss(len=1) h5(len=2, strict=5) ss(len=3) h3 ss(len=1)", "AGGAAACCA", "AGGAAACCT"),
        (r"""ss(len=5, seq="^\(..\)a\1$")""", "CGACG", "CGAGC"),
        ('ss(len=6, seq="^g.*cc$")', "GAAACC", "GAAACA"),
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
        ("m.descr", "descr ss\nscore { REJECT }", "2:16: expected ';', not '}'"),
        (
            "m.descr",
            "descr ss\nscore { x = lenght(1); }",
            "2:13: there is no function 'lenght'",
        ),
        ("m.descr", "descr ss\nscore { break; }", "2:9: there is no such loop"),
        ("m.descr", "n = 1; descr ss score { n = 2; }", "1:27: a score section cannot change 'n'"),
        ("m.descr", "descr t1 ss t3", "1:13: this t3 has no t2 before it"),
        ("m.descr", "descr ss ctx ss", "1:10: a ctx stands before or after"),
        ("m.descr", '#include "x"\ndescr ss', "1:1: cannot read 'x'"),
        ("m.descr", '#include "m.descr"\ndescr ss', "1:1: too many files are included"),
        ("m.descr", "descr h5(strict=2) ss h3", "1:10: 'strict' is 0, 1, 3"),
        ("m.descr", r'descr ss(seq="\(a")', "1:10: a '\\(' in this pattern has no matching"),
        ("m.dbn", ">m\nGGAAACC\n((...))(", "3:1: this line is 8 long"),
        ("m.dbn", ">m\nGGGAACC\n(((..))", "3:1: this bracket is not closed"),
        ("m.dbn", ">m\nGGAAACA\n((...))", "3:7: G and A cannot pair"),
        ("m.dbn", ">m\nGAAAC\n(...)\n>n\nGAAAC\n(...)", "4:1: a query is one line"),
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


@pytest.mark.parametrize(
    "descriptor",
    [
        "parms chk_both_strs = 0;\n"
        "descr h5(tag='a', len=6) ss h5(tag='b', len=6) ss h3(tag='a') ss h3(tag='b')",
        "h1 s1 h2 s2 h1' s3 h2'\nh1 0:0 GGNNCG:CGNNCC\nh2 0:0 CTNNNN:NNNNAG\n"
        "s1 0 A[900]\ns2 0 A[900]\ns3 0 A[900]",
    ],
)
def test_a_pseudoknot_may_have_wide_ranges(run, spans, descriptor):
    loop = "A" * 700
    assert spans(descriptor, f"GGCACG{loop}CTGACC{loop}CGTGCC{loop}GGTCAG") == ["0-2124+"]
    assert "narrow the ranges" in run("parse", "motif", "--text", "A", status=3).stderr


def test_rnabob_hits_keep_out_of_long_runs_of_n(spans):
    bases = "AC" * 10 + "N" * 100 + "AC" * 10
    assert spans("h1 s1 h1'\nh1 0:0 NNNNNN:NNNNNN\ns1 0 GNRA", bases) == ["110-126+", "111-127+"]


def test_a_context_is_tested_but_is_no_part_of_the_hit(spans):
    descriptor = 'chk_both_strs = 0; descr ctx(len=2, seq="tt") ss(seq="^ga$") ctx(minlen=2)'
    assert spans(descriptor, "GATTGACCGATTGAC") == ["4-6+"]


def test_an_included_file_stands_in_its_place(spans, tmp_path):
    (tmp_path / "loop.inc").write_text('ss(seq="^gaaa$")\n')
    assert spans('descr h5(len=2, seq="^gg")\n#include "loop.inc"\nh3', "GGGAAACC") == ["0-8+"]


@pytest.mark.parametrize(
    ("elements", "warning"),
    [
        ('ss(seq="gaaa", matchfrac=.5)', "'matchfrac' has no effect"),
        ('ss(seq="ga{3}")', "asks for a character that is no base"),
        ('ss ctx(seq="a")', "RNAMotif 3.1.1 seeks it in the letters after"),
        ("q1 ss(len=1) q2 ss q3 ss q4", "never takes its greatest length"),
    ],
)
def test_what_will_surprise_is_warned_of(run, elements, warning):
    assert warning in run("search", "-e", f"descr {elements}", "--text", "ACGT").stderr


@pytest.mark.parametrize(
    ("query", "bases", "found"),
    [
        (">hp\nNNNNNGNRANNNNN\n(((((....)))))", "AAGGCGCGAAAGCGCCTT", ["2-16+"]),
        (">hp from RNAfold\nGGGAAAUCC\n(((...))) ( -1.20)", "GGGAAATCCGGGAAACCC", ["0-9+"]),
        (">knot\nGGAAANNNNN\n((.[[))]].", "GGAAACCTTACGGAAACCCTA", ["0-10+"]),
    ],
)
def test_a_dot_bracket_file_is_a_query(spans, query, bases, found):
    assert spans(query, bases, "--strand", "forward") == found


def test_a_descriptor_that_a_grammar_can_say_runs_in_every_command(run):
    descriptor = "descr h5(len=2) ss(len=3) h3"
    assert run("parse", "-e", descriptor, "--text", "GGAAACC", "--alphabet", "dna").stdout
    assert "lengths:   7" in run("explain", "-e", descriptor).stdout
    scored = f"{descriptor} score {{ if (ss[2] != 'aaa') REJECT; }}"
    assert "only `search` and `check`" in run("parse", "-e", scored, "--text", "A", status=2).stderr
    for text in (descriptor, scored):
        run("check", "-e", text, "--text", ">r\nGGAAACC")
    run("check", "-e", scored, "--text", ">r\nGGACACC", status=1)


def test_a_score_section_runs_on_the_walks_of_an_assembly_graph(run):
    graph = "S\ta\tGGA\nS\tb\tAACC\nS\tc\tCACC\nL\ta\t+\tb\t+\t0M\nL\ta\t+\tc\t+\t0M\n"
    descriptor = "descr h5(len=2) ss(len=3) h3 score { if (ss[2] != 'aaa') REJECT; SCORE = 7; }"
    rows = run("search", "-e", descriptor, "--text", graph, "--format", "tsv").stdout.splitlines()
    assert [row.split("\t")[:6] for row in rows[1:]] == [[">a>b", "0", "7", "+", "7", "GGAAACC"]]
