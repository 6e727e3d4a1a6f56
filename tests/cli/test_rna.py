"""Costs, structures, the HTML report and the bundled motifs."""

import csv
import gzip
import json
import random
import re
import shutil
import subprocess

import pytest

from bench.motif_peers import bed_hits
from bench.suites.trna import aragorn_genes, same_gene

HAIRPIN = "include 'rna'  hairpin: helix<4, wc, 1, loop> tail  loop: 'GNRA'~1  tail: 'UU'"

# tRNA-Asp of E. coli, without its CCA.
TRNA = "GGAGCGGTAGTTCAGTCGGTTAGAATACCTGCCTGTCACGCAGGGGGTCGCGGGTTCGAGTCCCGTCCGTTCCG"
CLOVER = "(((((((..((((.........)))).(((((.......))))).....(((((.......))))))))))))."


def reverse_complement(bases):
    return bases[::-1].translate(str.maketrans("ACGT", "TGCA"))


@pytest.fixture
def rows(run):
    """The rows of `search --structure` on one sequence."""

    def search(grammar, bases, *flags):
        words = ["-e", grammar] if " " in grammar else [grammar]
        done = run("search", *words, "-", "--structure", *flags, stdin=f">r\n{bases}\n")
        return list(csv.DictReader(done.stdout.splitlines(), delimiter="\t"))

    return search


def test_the_score_is_the_lowest_cost(run):
    grammar = "(A | C@2 | .@5) (G | .@1)"
    lines = run("search", "-e", grammar, "--text", "AGCGTT").stdout.splitlines()
    assert [line.split("\t")[4] for line in lines if line.endswith("+")] == list("06266")


def test_max_cost_is_a_budget_for_the_whole_motif(run):
    fasta = ">exact\nGGCGGAAACGCCTT\n>one\nGACGGAAACGCCTT\n>two\nGACGGACACGCCTT\n"
    for budget, count in [(0, 1), (1, 2), (2, 3)]:
        done = run("search", "-e", HAIRPIN, "-", "--max-cost", budget, "--count", stdin=fasta)
        assert done.stdout == f"{count}\n"
    assert "no costs" in run("explain", "gnra", "--max-cost", 1).stderr
    assert "--max-cost" in run("explain", "trna", "--max-cost", 1001, status=2).stderr


@pytest.mark.parametrize(
    ("grammar", "flags"),
    [
        ("include 'rna' helix<5..7, wc, 2, gap<3..9>>", []),
        ("include 'rna' helix<4..6, pair, 2, 'GNRA'~2>", ["--max-cost", 3, "--strand", "reverse"]),
        ("include 'rna' pseudoknot<4, 1..2, 4, 0..1, 2..5, pair, 1>", ["--ambiguous", "match"]),
        ("(A | C@1 | G@20)+ T", ["--max-len", 12]),
        ("s: (A | .@1) (C | .@1) (eps | !s & .*[2])", []),
        ("('AC' | .@1)*[3] & !('T' .*)", ["--alphabet", "text"]),
    ],
)
def test_many_hits_score_as_their_derivations_do(run, grammar, flags):
    """Without --structure, they are scored in bulk."""
    fasta = ">r\n" + "".join(random.Random(1).choices("ACGT" * 20 + "N", k=6000))

    def scored(*more):
        done = run("search", "-e", grammar, "-", "--format", "tsv", *flags, *more, stdin=fasta)
        return [line.split("\t")[:5] for line in done.stdout.splitlines()[1:]]

    hits = scored()
    assert hits == scored("--structure")
    assert len(hits) > 500
    assert len({hit[4] for hit in hits}) >= 3


def test_best_prefers_a_low_cost_to_length(rows):
    hits = rows("'GGA' | 'GGAC'@1", "GGAC", "--select", "best")
    assert [(hit["end"], hit["score"]) for hit in hits] == [("3", "0")]


def test_each_format_holds_the_structure_and_the_parts(run):
    def output(name):
        flags = ["--structure", "--format", name]
        return run("search", "-e", HAIRPIN, "-", *flags, stdin=">r\nGACGGAAACGCCTT\n").stdout

    assert output("tsv").endswith("\t1\tGACGGAAACGCCTT\t(.((....)).)..\tloop:4-8,tail:12-14\n")
    assert output("gff3").endswith(";structure=(.((....)).)..;parts=loop:4-8,tail:12-14\n")
    assert output("fasta").endswith("\nGACGGAAACGCCTT\n(.((....)).)..\n")
    hit = json.loads(output("jsonl"))
    assert hit["structure"] == "(.((....)).).."
    assert hit["parts"][0] == {"name": "loop", "start": 4, "end": 8}
    done = run("search", "gnra", "--text", "A", "--structure", "--format", "bed", status=2)
    assert "--structure needs" in done.stderr


@pytest.mark.parametrize("strand", ["both", "reverse"])
def test_a_reverse_hit_is_read_on_its_own_strand(rows, strand):
    (hit,) = rows("trna", "AA" + reverse_complement(TRNA), "--strand", strand)
    assert (hit["start"], hit["strand"], hit["text"], hit["structure"]) == ("2", "-", TRNA, CLOVER)
    assert "anticodon:34-37,Asp_GTC:34-37" in hit["parts"]


@pytest.mark.parametrize("motif", ["gnra", "gnra.descr", "gnra.des"])
def test_every_notation_gives_the_same_structure(rows, motif):
    (hit,) = rows(motif, "GGCGCGGAAACGCGCC")
    assert hit["structure"] == "((((((....))))))"


@pytest.mark.parametrize(
    "motif", ["hpknot.descr", "hpknot.des", "include 'rna' pseudoknot<6, 1..4, 6, 0..1, 3..12>"]
)
def test_a_pseudoknot_has_two_kinds_of_bracket(rows, motif):
    (hit,) = rows(motif, "GGGGGGAAAAAAACCCCCCAAATTTTTT", "--strand", "forward")
    assert hit["structure"] == "((((((.[[[[[[))))))...]]]]]]"
    assert hit["parts"] in (".", "h1:0-19,s1:6-7,h2:7-28,s3:19-22")


@pytest.mark.parametrize(
    "motif",
    [
        "include 'rna' helix<2..9, gap<3..12>>",
        "descr h5(minlen=2, maxlen=9) ss(minlen=3) h3",
        "h1 s1 h1'\nh1 0:0 NN[7]:[7]NN\ns1 0 NNN[9]",
    ],
)
def test_the_structure_shows_the_longest_helix(rows, motif):
    (hit,) = rows(motif, "GGGGGAAAACCCCC", "--min-len", 14, "--strand", "forward")
    assert hit["structure"] == "(((((....)))))"


def test_a_recursive_rule_is_one_part(rows):
    (hit,) = rows(
        "s: U stem U  stem: G stem C | C stem G | 'AAA'", "TGCAAAGCT", "--strand", "forward"
    )
    assert (hit["structure"], hit["parts"]) == (".((...)).", "stem:1-8")


@pytest.mark.parametrize(
    ("motif", "bases", "structure"),
    [
        ("g_quadruplex", "GGGTTAGGGTTAGGGTTAGGG", "." * 21),
        ("terminator", "GCCCGCCTAATGAGCGGGCTTTTTTT", "((((((.......))))))......."),
        (
            "hammerhead",
            "CCTGTCACCGGATGTGCTTTCCGGTCTGATGAGTCCGTGAGGACGAAACAGG",
            "((((.((((...........)))).......((((....))))...))))",
        ),
    ],
)
def test_bundled_motifs_find_a_known_example(rows, motif, bases, structure):
    (hit,) = rows(motif, bases, "--select", "best")
    assert hit["structure"] == structure


@pytest.mark.parametrize(
    ("motif", "bases"),
    [
        ("hammerhead", "GGTGTCGAGACCGAAAGGTCTCCTGATGAGTCCGAAAGGACGAAACACC"),
        ("hammerhead", "GGTGTCGAGACCGAAAGGTTTCCTGATGAGTCCGAAAGGACGAAACACC"),  # a G-U pair
        ("hammerhead", "GGTGTCGAGACCGAAAGGTCTCACTGATGAGTCCGAAAGGACGAAACACC"),  # an extra base
        ("terminator", "CACAGCCGCCGGCGAAAGCCGGCGGCTTTTTTTTCACA"),
        ("terminator", "CACAGCCGCCGGCACGGGAAACCGTGCCGGCGGCTTTTTTTTCACA"),
        ("terminator", "CACAGCCGCCGGCACGGCGAAAGCCGTGCCGGCGGCTTTTTTTTCACA"),
        ("terminator", "CACAGCCGCCGGCACGGCCGGAAACGGCCGTGCCGGCGGCTTTTTTTTCACA"),  # 18 pairs
    ],
)
def test_bundled_motifs_allow_for_common_variants(rows, motif, bases):
    (hit,) = rows(motif, bases, "--select", "best", "--strand", "forward")
    assert float(hit["score"]) <= 2


def test_a_trna_with_an_intron_is_found_and_named(rows):
    """tRNA-Phe of yeast."""
    gene = "GCGGATTTAGCTCAGTTGGGAGAGCGCCAGACTGAAG{}ATCTGGAGGTCCTGTGTTCGATCCACAGAATTCGCA"
    (hit,) = rows("trna_intron", gene.format("AAAAAACTTCGGTCAAGTT"), "--select", "best")
    assert "Phe_GAA:33-36,intron:37-56" in hit["parts"]


def test_trna_agrees_with_aragorn(run, genome, tmp_path):
    if shutil.which("aragorn") is None:
        pytest.skip("aragorn is not on PATH")
    plain = tmp_path / "genome.fa"
    plain.write_bytes(gzip.decompress(genome.read_bytes()))
    hits = bed_hits(run("search", "trna", genome, "--select", "best").stdout)
    genes = aragorn_genes(subprocess.check_output(["aragorn", "-t", "-w", plain], text=True))
    found = sum(any(same_gene(gene, hit) for hit in hits) for gene in genes)
    assert found >= 0.95 * len(genes) > 0
    assert len(hits) - found <= 0.05 * len(genes)


HOSTILE = "</script><b>\"&'{{data}}"


@pytest.fixture
def report(run, tmp_path):
    fasta = (
        f">{HOSTILE}\n{TRNA}\n>none\nACGT\n>twice\nAA{TRNA}\n>twice\n{reverse_complement(TRNA)}\n"
    )
    done = run("search", "trna", "-", "--report", "hits.html", stdin=fasta)
    assert done.stdout == run("search", "trna", "-", stdin=fasta).stdout
    return tmp_path / "hits.html"


def test_the_report_is_self_contained_and_keeps_names_as_text(report):
    page = report.read_text()
    data = json.loads(re.search(r'application/json">(.*?)</script>', page, re.DOTALL)[1])
    assert [(r["name"], r["length"], r["hits"]) for r in data["records"]] == [
        (HOSTILE, 74, 1),
        ("twice", 76, 1),
        ("twice", 74, 1),
    ]
    assert [hit["structure"] for hit in data["hits"]] == [CLOVER] * 3
    assert not re.search(r"(src|href)=|url\(|@import", page)


def drawn_by_a_browser(report):
    if shutil.which("chromium") is None:
        pytest.skip("chromium is not on PATH")
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", "--dump-dom"]
    command = ["chromium", *flags, f"--user-data-dir={report.parent / 'profile'}", report.as_uri()]
    page = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    return page[: page.index('<script id="data"')]


def test_the_report_shows_density_and_the_stems_of_a_pseudoknot(run, tmp_path):
    knot = "GGGGGGAAAAAAACCCCCCAAATTTTTT"
    (tmp_path / "knots.fa").write_text(">r\n" + (knot + "N" * 22) * 400)
    run("search", "hpknot.descr", "knots.fa", "--strand", "forward", "--report", "hits.html")
    drawn = drawn_by_a_browser(tmp_path / "hits.html")
    assert "Hits of hpknot in knots.fa" in drawn
    assert "search hpknot.descr knots.fa" in drawn
    assert "the tallest bar is" in drawn
    assert ">10 kb<" in drawn
    points = [
        complex(*map(float, xy)) for xy in re.findall(r'<circle cx="(.*?)" cy="(.*?)"', drawn)
    ]
    pairs = [(i, 18 - i) for i in range(6)] + [(7 + i, 27 - i) for i in range(6)]
    assert all(1.3 < abs(points[five] - points[three]) < 1.7 for five, three in pairs)


def test_a_browser_draws_the_report(report):
    drawn = drawn_by_a_browser(report)
    assert drawn.count(">U</text>") == TRNA.count("T")
    assert ">70</text>" in drawn
    assert drawn.count(f'aria-label="{CLOVER}"') == 4
    assert drawn.count("<circle") == len(TRNA)
    assert "&lt;/script&gt;&lt;b&gt;" in drawn
    assert "NaN" not in drawn


def test_a_failed_search_leaves_no_report(run, tmp_path):
    run("search", "trna", "missing.fa", "--report", "hits.html", status=2)
    assert list(tmp_path.iterdir()) == []
