"""Covariance models, beside Infernal and beside spelling every walk."""

import gzip
import itertools
import json
import random
import re
import subprocess
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
MODEL = EXAMPLES / "twin_stems.cm"
CONTIGS = EXAMPLES / "twin_stems.fa"
GENE = "GGCTACAAGCTGGTTCGACCAGCATACGAGCGAAATCGCTCGAGTAGCCAT"


def infernal(folder, *words):
    done = subprocess.run(list(map(str, words)), cwd=folder, check=True, capture_output=True)
    return done.stdout


def noise(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def reverse_complement(text):
    return text[::-1].translate(str.maketrans("ACGT", "TGCA"))


def write_fasta(path, texts):
    path.write_text("".join(f">r{i}\n{text}\n" for i, text in enumerate(texts)))
    return path


def table(text):
    """Rows of a tblout, by record, first and last position."""
    rows = (line.split() for line in text.splitlines() if not line.startswith("#"))
    return {(row[0], int(row[7]), int(row[8])): row for row in rows}


def json_hits(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.fixture(scope="module")
def genes():
    fasta = infernal(None, "cmemit", "-N", 30, "--seed", 1, "--dna", MODEL).decode()
    return ["".join(record.splitlines()[1:]).upper() for record in fasta.split(">")[1:]]


@pytest.fixture
def planted(genes, tmp_path):
    rng = random.Random(1)
    turned = (gene if i % 2 else reverse_complement(gene) for i, gene in enumerate(genes))
    text = "".join(noise(rng, 150) + gene for gene in turned) + noise(rng, 150)
    return write_fasta(tmp_path / "planted.fa", [text])


def compare_with_infernal(run, folder, fasta, ours, theirs):
    infernal(folder, "cmsearch", "--cpu", 0, "--tblout", "theirs", *theirs, MODEL, fasta)
    expected = table((folder / "theirs").read_text())
    found = table(run("search", MODEL, fasta, "--format", "tblout", *ours).stdout)
    assert len(expected) >= 10
    for place, row in expected.items():
        assert float(found[place][14]) == pytest.approx(float(row[14]), abs=0.3), place
        assert float(found[place][15]) == pytest.approx(float(row[15]), rel=0.25), place
        assert found[place][10] == row[10], place
    return found, expected


def test_planted_genes_get_infernals_rows(run, planted, tmp_path):
    found, expected = compare_with_infernal(run, tmp_path, planted, [], ["--cut_ga"])
    assert {place: row[:14] for place, row in found.items()} == {
        place: row[:14] for place, row in expected.items()
    }


def test_genes_cut_by_the_end_of_a_record_get_infernals_scores(run, genes, tmp_path):
    rng = random.Random(2)
    cuts = itertools.cycle([(9, 99), (0, -9), (4, -4)])
    texts = [
        noise(rng, 0 if first else 60) + gene[first:last] + noise(rng, 60 if last > 0 else 0)
        for gene, (first, last) in zip(genes, cuts, strict=False)
    ]
    fasta = write_fasta(tmp_path / "cut.fa", texts)
    found, _ = compare_with_infernal(run, tmp_path, fasta, ["--min-bits", 19], ["-T", 20])
    assert {row[10] for row in found.values()} >= {"5'", "3'", "5'&3'"}


def test_exhaustive_finds_what_infernal_finds_without_filters(run, planted, tmp_path):
    ours, theirs = ["--exhaustive", "--min-bits", 15], ["--nohmm", "-T", 15]
    found, expected = compare_with_infernal(run, tmp_path, planted, ours, theirs)
    assert found.keys() == expected.keys()


def test_ambiguous_letters_score_as_in_infernal(run, genes, tmp_path):
    rng = random.Random(3)
    texts = [
        noise(rng, 70) + gene[:9] + "R" + gene[10:30] + "NY" + gene[32:] + "N" * 70
        for gene in genes
    ]
    fasta = write_fasta(tmp_path / "ambiguous.fa", texts)
    for mode in ([], ["--exhaustive"]):
        compare_with_infernal(run, tmp_path, fasta, ["--min-bits", 24, *mode], ["-T", 25])


def test_every_form_of_the_file_gives_the_same_hits(run, tmp_path):
    text = MODEL.read_text()
    both = text + text.replace("twin_stems", "second").replace("EX00001", "EX00002")
    (tmp_path / "two.cm").write_text(both)
    (tmp_path / "two.cm.gz").write_bytes(gzip.compress(both.encode()))
    (tmp_path / "windows.txt").write_bytes(both.replace("\n", "\r\n").encode())
    (tmp_path / "binary").write_bytes(infernal(tmp_path, "cmconvert", "-b", "two.cm"))
    infernal(tmp_path, "cmpress", "two.cm")
    expected = run("search", "two.cm", CONTIGS).stdout
    assert [line.split()[3] for line in expected.splitlines()] == ["twin_stems", "second"] * 3
    (tmp_path / "two.cm").unlink()
    for name in ["two.cm.gz", "windows.txt", "binary", "two.cm.i1m", "two.cm.i1f", "two.cm"]:
        assert run("search", name, CONTIGS).stdout == expected, name
    assert run("search", "binary", CONTIGS, "--select", "best", "--count").stdout == "3\n"


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        (r"ECM.*\n", "", r":1: model twin_stems: it is not calibrated.*cmcalibrate"),
        (r"(?s)HMMER3.*", "", r":\d+: model twin_stems: expected its filter HMM"),
        (r"(?s) +\[ BIF.*", "", r":\d+: model twin_stems: the file ends in the middle"),
        (r"\[ MATP", "[ MATL", r":\d+: model twin_stems: state \d+: expected the state ML"),
        (r"CLEN +51", "CLEN many", r":7: model twin_stems: expected a number, but found 'many'"),
        (r"(?m)^( +IL +1 .*) 0\.000", r"\1 3.0", r":\d+: .*state 1: its emissions do not add up"),
        (r"(?s).+", "# STOCKHOLM 1.0\na ACGU\n//\n", r":1: this is an alignment.*cmbuild"),
        (r"INFERNAL1/a", "INFERNAL-1", r":1: this model is from Infernal 1.0"),
    ],
)
def test_a_broken_file_is_explained(run, tmp_path, pattern, replacement, message):
    (tmp_path / "bad.cm").write_text(re.sub(pattern, replacement, MODEL.read_text()))
    assert re.search("bad.cm" + message, run("search", "bad.cm", CONTIGS, status=2).stderr)


def test_a_binary_file_that_is_cut_short_is_explained(run, tmp_path):
    whole = infernal(tmp_path, "cmconvert", "-b", MODEL)
    for length in [5, 500, len(whole) - 3000, len(whole) - 1]:
        (tmp_path / "cut").write_bytes(whole[:length])
        assert "the file ends in the middle" in run("search", "cut", CONTIGS, status=2).stderr


def test_thresholds_and_the_size_behind_evalues(run, tmp_path):
    hits = json_hits(run("search", MODEL, CONTIGS, "--format", "jsonl"))
    middle = sorted(hits, key=lambda hit: hit["bits"])[1]
    for flag, value in [
        ("--min-bits", middle["bits"] - 0.1),
        ("--max-evalue", middle["evalue"] * 1.1),
    ]:
        assert run("search", MODEL, CONTIGS, "--count", flag, value).stdout == "2\n"
    letters = sum(len(line) for line in CONTIGS.read_text().splitlines() if line[0] != ">")
    scaled = json_hits(run("search", MODEL, CONTIGS, "--format", "jsonl", "--db-size", 1))
    assert scaled[0]["evalue"] == pytest.approx(hits[0]["evalue"] * 1e6 / (2 * letters), rel=0.1)

    (tmp_path / "plain.cm").write_text(re.sub(r"GA .*\n", "", MODEL.read_text()))
    assert run("search", "plain.cm", CONTIGS, "--count").stdout == "3\n"
    assert run("search", "plain.cm", CONTIGS, "--count", "--db-size", 1e30).stdout == "0\n"


def test_structure_has_the_pairs_of_the_consensus(run):
    first = json_hits(run("search", MODEL, CONTIGS, "--format", "jsonl", "--structure"))[0]
    assert first["structure"] == "((((((..(((((.....)))))...(((((......))))).)))))).."


def test_a_gene_across_the_origin_is_one_hit(run, tmp_path):
    fasta = write_fasta(tmp_path / "ring.fa", [GENE[8:] + noise(random.Random(4), 300) + GENE[:8]])
    hits = json_hits(
        run("search", MODEL, fasta, "--circular", "--format", "jsonl", "--min-bits", 10)
    )
    assert [(hit["start"], hit["end"]) for hit in hits] == [(343, 394)]


def test_pieces_threads_shards_and_kernels_agree(run, tmp_path):
    rng = random.Random(5)
    unit = noise(rng, 40_000)
    # A piece of the long record ends among these genes.
    texts = [unit * 26 + (GENE + noise(rng, 9)) * 200 + unit, noise(rng, 99) + GENE[:44]]
    fasta = write_fasta(tmp_path / "long.fa", texts)
    command = ["search", MODEL, fasta, "--format", "tsv"]
    expected = run(*command, "--threads", 1).stdout
    rows = expected.splitlines()[1:]
    assert len(rows) == 201
    assert run(*command, "--threads", 3).stdout == expected
    shards = [run(*command, "--shard", f"{i}/2").stdout for i in (1, 2)]
    assert [
        line
        for shard in shards
        for line in shard.splitlines()
        if line[0] == "r" and line[1].isdigit()
    ] == rows
    small = ["search", MODEL, CONTIGS, "--format", "tblout"]
    assert run(*small, env={"GRAMATRIX_ISA": "portable"}).stdout == run(*small).stdout


def bubble_chain(rng, gene, bubbles):
    """The choices for each stretch of a gene and its flanks."""
    text = noise(rng, 40) + gene + noise(rng, 40)
    places = sorted(rng.sample(range(42, 38 + len(gene), 3), bubbles))
    chain, done = [], 0
    for place in places:
        other = rng.choice("ACGT".replace(text[place], "")) + noise(rng, rng.random() < 0.2)
        chain += [[text[done:place]], rng.sample([text[place], other], 2)]
        done = place + 1
    return [*chain, [text[done:]]]


def write_gfa(path, rng, chain):
    """Writes each segment on either strand."""
    signs = {
        (i, j): rng.choice("+-") for i, choices in enumerate(chain) for j in range(len(choices))
    }
    lines = [
        f"S\t{i}_{j}\t{chain[i][j] if sign == '+' else reverse_complement(chain[i][j])}"
        for (i, j), sign in signs.items()
    ]
    lines += [
        f"L\t{i}_{j}\t{signs[i, j]}\t{k}_{m}\t{signs[k, m]}\t0M"
        for (i, j), (k, m) in itertools.product(signs, signs)
        if k == i + 1
    ]
    path.write_text("\n".join(lines) + "\n")
    return path


def scored_texts(run, path, *options):
    found = run("search", MODEL, path, "--format", "jsonl", "--min-bits", 20, *options)
    return {hit["text"]: hit for hit in json_hits(found)}


@pytest.mark.parametrize("seed", range(8))
def test_a_graph_has_the_hits_of_its_spelled_walks(run, genes, tmp_path, seed):
    rng = random.Random(seed)
    chain = bubble_chain(rng, genes[seed] if seed % 2 else GENE, 1 + seed % 7)
    walks = write_fasta(tmp_path / "walks.fa", map("".join, itertools.product(*chain)))
    graph = write_gfa(tmp_path / "graph.gfa", rng, chain)
    spelled = scored_texts(run, walks, "--db-size", 0.001)
    best = max(hit["bits"] for hit in spelled.values())

    listed = scored_texts(run, graph, "--max-walks", 1000)
    for text in spelled.keys() - listed.keys():
        assert any(text in better for better in listed)
    for text, hit in listed.items():
        assert hit["bits"] == pytest.approx(spelled[text]["bits"], abs=0.11)
    for options in (["--max-walks", 1], ["--max-walks", 1, "--exhaustive"]):
        (only,) = scored_texts(run, graph, *options).values()
        assert only["bits"] == pytest.approx(best, abs=0.11)


def test_a_locus_with_too_many_walks_has_its_variants_covered(run, tmp_path):
    rng = random.Random(6)
    chain = bubble_chain(rng, GENE, 15)
    done = run("search", MODEL, write_gfa(tmp_path / "graph.gfa", rng, chain), "--max-walks", 20)
    rows = [line.split("\t") for line in done.stdout.splitlines()]
    assert len(rows) <= 20
    assert all("mw:i:1" in row for row in rows)
    assert len({name for row in rows for name in re.findall(r"\d+_\d", row[5])}) == 46
    assert "may mix" in done.stderr


def test_a_gene_may_go_round_a_cycle_and_end_at_a_dead_end(run, tmp_path):
    segments = {"a": noise(random.Random(7), 30) + GENE[:31], "loop": "A", "b": GENE[34:45]}
    lines = [f"S\t{name}\t{text}" for name, text in segments.items()]
    lines += [f"L\t{x}\t+\t{y}\t+\t0M" for x, y in [("a", "loop"), ("loop", "loop"), ("loop", "b")]]
    (tmp_path / "cycle.gfa").write_text("\n".join(lines) + "\n")
    (row,) = table(
        run("search", MODEL, "cycle.gfa", "--format", "tblout", "--max-walks", 1).stdout
    ).values()
    assert (row[0], row[7], row[8], row[10]) == (">a>loop>loop>loop>b", "31", "75", "3'")
