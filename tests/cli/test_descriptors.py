"""RNAMotif and RNABOB descriptors, on small cases and beside the tools that define them."""

import gzip
import random
import shutil

import pytest

from bench.motif_peers import bed_hits, run_rnamotif, run_rnarobo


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


def test_a_pseudoknot_with_wide_ranges_is_refused_at_once(run):
    descriptor = "descr h5(tag='a') ss h5(tag='b') ss h3(tag='a') ss h3(tag='b')"
    assert "narrow the ranges" in run("explain", "-e", descriptor, status=3).stderr


def random_topology(rng):
    """Strands as (kind, helix number), nested or crossing, with a single strand between helices."""
    ends = []
    for helix in range(rng.randint(1, 3)):
        first = rng.randint(0, len(ends))
        ends.insert(first, ("h5", helix))
        ends.insert(rng.randint(first + 1, len(ends)), ("h3", helix))
    strands = [("ss", 0)] * rng.randint(0, 1)
    for end in ends:
        strands += [end, ("ss", 0)]
    return strands[: -1 if rng.random() < 0.7 else None]


def random_rnamotif(rng):
    def pattern(longest):
        letters = [rng.choice(["a", "c", "g", "u", "r", "y", "n", ".", "[^a]"])]
        letters += rng.choices("acgurykn", k=rng.randint(0, longest - 1))
        core = "".join(letters)
        if len(letters) > 1 and rng.random() < 0.3:
            return f'seq="{core}", mismatch=1'
        variable = rng.choice(["", "", "a*", r".\{0,2\}"]) + letters[-1] * (len(letters) < longest)
        return 'seq="' + rng.choice([f"^{core}{variable}", f"{core}$", core + variable]) + '"'

    lines, tags = [], []
    for index, (kind, helix) in enumerate(random_topology(rng)):
        tags.append((kind, f"s{index}" if kind == "ss" else f"h{helix}"))
        settings = [f"tag='{tags[-1][1]}'"]
        least = rng.randint(0, 3) if kind == "ss" else rng.randint(2, 3)
        if kind != "h3":
            settings.append(f"minlen={least}, maxlen={max(least + rng.randint(0, 2), 2)}")
        if kind == "h5":
            settings += rng.choice([[], [], ["mispair=1"], ["pairfrac=.7"]])
            settings += rng.choice([[], [], [f"ends='{rng.choice(['mp', 'pm', 'mm'])}'"]])
            settings += rng.choice([[], ["pair+=gu"], ['pair={"g:c", "c:g", "g:a", "u:a"}']])
        if rng.random() < 0.2:
            settings.append(pattern(2))
        lines.append(f"{kind}({', '.join(settings)})")
    if rng.random() < 0.3:
        ends = [
            f"{k}(tag='{t}', pos={rng.choice(['1', '2', '$', '$-1'])})"
            for k, t in rng.sample(tags, 2)
        ]
        lines.append(f'sites {":".join(ends)} in {{"g:c", "a:u", "u:u", "c:g", "c:a"}}')
    return "descr\n" + "\n".join(lines) + "\n"


def random_rnabob(rng):
    def errors(count):
        return ":".join(str(int(rng.random() < 0.25)) for _ in range(count))

    names, lines = [], []
    for index, (kind, helix) in enumerate(random_topology(rng)):
        names.append(f"s{index}" if kind == "ss" else f"r{helix}" + "'" * (kind == "h3"))
        if kind == "ss":
            letters = rng.choices("NNN*ARY", k=rng.randint(1, 3))
            lines.append(f"{names[-1]} {errors(2)} N{''.join(letters)}:{rng.choice('NR')}")
        elif kind == "h5":
            columns = [("N", "N")] + rng.choices(["NN", "NN", "GC", "RN", "NY"], k=2)
            five, three = ("".join(strand) for strand in zip(*columns, strict=True))
            relation = rng.choice(["TGCA", "TGYR", "TGCR"])
            lines.append(
                f"{names[-1]} {errors(3)} {five}:{three[::-1]}:{rng.choice('NA')} {relation}"
            )
    return "\n".join([" ".join(names), *lines, ""])


@pytest.mark.parametrize(
    ("peer", "generate", "run_peer", "letters"),
    [
        ("rnamotif", random_rnamotif, run_rnamotif, "ACGT" * 20 + "N"),
        ("rnarobo", random_rnabob, run_rnarobo, "ACGT"),
    ],
    ids=["rnamotif", "rnarobo"],
)
def test_random_descriptors_agree_with_their_tool(run, tmp_path, peer, generate, run_peer, letters):
    if shutil.which(peer) is None:
        pytest.skip(f"{peer} is not on PATH")
    descriptor, fasta = tmp_path / "motif", tmp_path / "random.fa"
    with_hits = 0
    for seed in range(100):
        rng = random.Random(seed)
        descriptor.write_text(generate(rng))
        fasta.write_text(f">r random\n{''.join(rng.choices(letters, k=1500))}\n")
        ours = bed_hits(run("search", descriptor, fasta, "--strand", "both").stdout)
        assert ours == run_peer(peer, descriptor, fasta)[1], descriptor.read_text()
        with_hits += bool(ours)
    assert with_hits > 50
