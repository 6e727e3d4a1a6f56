"""What `search` and `check` report."""

import gzip
import json
import random
import subprocess

import pytest


def spans(done):
    """(start, end, strand) for each line of BED."""
    rows = [line.split("\t") for line in done.stdout.splitlines()]
    return [(int(row[1]), int(row[2]), row[5]) for row in rows]


@pytest.fixture
def find(run):
    def search(rules, bases, *flags):
        return spans(run("search", "-e", rules, "--text", f">r\n{bases}", *flags))

    return search


@pytest.mark.parametrize("motif", ["gnra", "cloverleaf"])
def test_genome_hits_are_the_reference_hits(run, genome, shared, motif):
    rows = [line.split("\t") for line in run("search", motif, genome).stdout.splitlines()]
    expected = gzip.decompress((shared / f"data/hits/ecoli536.{motif}.tsv.gz").read_bytes())
    assert ["\t".join([*row[:3], row[5]]) for row in rows] == expected.decode().splitlines()


@pytest.mark.parametrize(
    ("motif", "hits"), [("gnra", 2500), ("cloverleaf", 72), ("trna_conjunctive", 693)]
)
def test_genome_counts(run, genome, motif, hits):
    assert run("search", motif, genome, "--max-len", 100, "--count").stdout == f"{hits}\n"


@pytest.mark.parametrize(
    ("bases", "limit", "hits"),
    [(1023, [], 8310), (2047, [], 33554), (8191, [], 558225), (8191, ["--max-len", 250], 26699)],
)
def test_nested_stems_at_the_start_of_the_genome(run, genome, bases, limit, hits):
    with gzip.open(genome, "rt") as file:
        text = "".join(file.read(10_000).splitlines()[1:])[:bases]
    done = run("search", "bio", "-", "--strand", "forward", "--count", *limit, stdin=f">r\n{text}")
    assert done.stdout == f"{hits}\n"


def test_a_densely_ambiguous_grammar_asks_for_a_limit(run, genome):
    done = run("search", "bio", genome, "--max-memory", "1G", status=3)
    assert "--max-len" in done.stderr
    assert done.stdout == ""


def test_case_and_uracil_do_not_matter(find):
    assert find("'ACGT'", "acGU", "--strand", "forward") == [(0, 4, "+")]


def test_masked_bases_are_skipped_only_on_request(find):
    assert find("A . C", "AAcAaCAAC") == [(0, 3, "+"), (3, 6, "+"), (6, 9, "+")]
    assert find("A . C", "AAcAaCAAC", "--skip-masked") == [(6, 9, "+")]


def test_a_run_of_n_has_no_hits(run):
    assert run("search", "gnra", "-", stdin=">r\n" + "N" * 1_000_000).stdout == ""


def test_an_ambiguous_base_matches_only_the_wildcard_unless_asked(find):
    assert find("A N C", "ARC") == []
    assert find("A . C", "ARC") == [(0, 3, "+")]
    assert find("A G C", "ARC", "--ambiguous", "match") == [(0, 3, "+")]
    assert find("A T C", "ARC", "--ambiguous", "match") == []


def test_ambiguity_codes_are_complemented(run, find):
    done = run("search", "-e", ".*[11]", "--text", ">r\nWSNRYKMbvdh", "--format", "fasta")
    assert done.stdout == ">r:0-11(+)\nWSNRYKMbvdh\n>r:0-11(-)\ndhbvKMRYNSW\n"
    assert find("R K B", "TAC", "--strand", "reverse") == []
    assert find("R K B", "ACC", "--strand", "reverse") == [(0, 3, "-")]


def test_the_grammar_decides_the_alphabet(find):
    assert find("G T", "AC") == [(0, 2, "-")]
    assert find(".", "N") == [(0, 1, "+"), (0, 1, "-")]
    assert find("'ELV' ('I' | 'E') 'S'", "mkelvisk") == [(2, 7, "+")]
    assert find("'(' '.'+ ')'", "((..\n.))") == [(1, 6, "+")]


def test_overlapping_hits_and_the_reverse_strand(find):
    assert find("'ACGA'", "ACGACGACGA") == [(0, 4, "+"), (3, 7, "+"), (6, 10, "+")]
    assert find("'AAC'", "GTTCCCC") == [(0, 3, "-")]


def test_a_circular_record(find):
    assert find("'TTAA'", "AACCTT", "--circular") == [(4, 8, "+"), (4, 8, "-")]
    assert find("'ACAC'", "AC", "--circular") == []


def test_selection(find):
    flags = ["--strand", "forward", "--select"]
    assert find("A+ | 'ACC'", "AAACCGA", *flags, "longest") == [
        (0, 3, "+"),
        (2, 5, "+"),
        (6, 7, "+"),
    ]
    assert find("A+ | 'ACC'", "AAACCGA", *flags, "best") == [(0, 3, "+"), (6, 7, "+")]


def test_text_has_a_record_a_line_and_counts_code_points(run):
    done = run("search", "-e", "s: 'é' .", "-", stdin="x" * 600_000 + "\n\n€é😀É\n")
    assert done.stdout == "3\t1\t3\ts\t0\t+\n"


def test_formats_escape_names(run):
    def output(form, *flags):
        record = '>a;b=%"\\ note\nGTTC'
        return run("search", "-e", "m: 'AAC'", "--text", record, "--format", form, *flags).stdout

    assert output("bed") == 'a;b=%"\\\t0\t3\tm\t0\t-\n'
    assert output("tsv").splitlines()[1] == 'a;b=%"\\\t0\t3\t-\t0\tAAC'
    assert json.loads(output("jsonl")) == {
        "record": 'a;b=%"\\',
        "start": 0,
        "end": 3,
        "strand": "-",
        "score": 0,
        "text": "AAC",
    }
    assert output("gff3", "--circular").splitlines() == [
        "##gff-version 3",
        "a%3Bb%3D%25%22%5C\tgramatrix\tsequence_motif\t1\t3\t0\t-\t.\tName=m",
        'a%3Bb%3D%25%22%5C\tgramatrix\tregion\t1\t4\t.\t.\t.\tName=a%3Bb%3D%25"\\;Is_circular=true',
    ]


def test_output_is_the_same_for_any_thread_count(run, tmp_path):
    generator = random.Random(1)
    lengths = [300_000, *(generator.randrange(200) for _ in range(3000)), 300_000]
    records = (f">{i}\n{''.join(generator.choices('ACGT', k=n))}\n" for i, n in enumerate(lengths))
    (tmp_path / "in.fa").write_text("".join(records))
    for flags in (["--format", "gff3", "--circular"], ["--select", "longest", "--format", "tsv"]):
        command = ["search", "-e", "A .*[1..5] C", "in.fa", *flags, "--threads"]
        assert len({run(*command, threads).stdout for threads in (1, 2, 7)}) == 1


def test_check_answers_for_each_whole_record(run):
    done = run("check", "dyck2", "-", stdin="([])\n\n([)]\n()(\n", status=1)
    assert done.stdout == "1\tyes\n2\tyes\n3\tno\n4\tno\n"
    assert run("check", "-e", "'ab'", "--text", "", status=1).stdout == "1\tno\n"
    assert (
        run("check", "-e", "'AAC'", "--text", ">a\naac\n>b\nGTT", "--count", status=1).stdout
        == "1\n"
    )


def test_check_tells_the_conjunctive_trna_from_the_loose(run):
    record = ["--text", ">r\nACACCCCCCCCCUCACCCCCCUCCCACCCCCUU"]
    assert run("check", "trna_loose", *record).stdout == "r\tyes\n"
    assert run("check", "trna_conjunctive", *record, status=1).stdout == "r\tno\n"


def test_check_on_tokens(run):
    done = run("check", "-e", "e: e '+' e | num", "--alphabet", "tokens", "--text", "num  +\tnum")
    assert done.stdout == "1\tyes\n"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--shard", "3/2"], "from 1 to 2"),
        (["--shard", "3"], "such as 2/8"),
        (["--min-len", 5, "--max-len", 4], "is more than"),
        (["--strand", "reverse"], "only DNA"),
        (["--format", "gaf"], "assembly graph"),
        (["missing.fa"], "missing.fa: cannot read"),
    ],
)
def test_bad_usage(run, flags, message):
    assert message in run("search", "-e", "'ab'", "--text", "ab", *flags, status=2).stderr


def test_tsv_text_reads_back(run):
    done = run("search", "-e", "'a' .+ 'b'", "--text", "a\tb\na\\tb", "--format", "tsv")
    assert [line.split("\t")[5] for line in done.stdout.splitlines()[1:]] == ["a\\tb", "a\\\\tb"]


@pytest.mark.parametrize("form", ["gff3", "tsv"])
def test_joined_shards_have_one_header(run, tmp_path, form):
    (tmp_path / "in.fa").write_text(">a\nGAATTCGAATTC\n>b\nCCGAATTCCCCC\n")
    search = ["search", "-e", "'GAATTC'", "in.fa", "--format", form]
    parts = [run(*search, "--shard", f"{i}/3").stdout for i in (1, 2, 3)]
    assert "".join(parts) == run(*search).stdout


def test_a_name_for_another_format_brings_a_warning(run, tmp_path):
    search = ["search", "-e", "'AAC'", "--text", ">a\nAAC", "-o"]
    assert "--format gff3" in run(*search, "hits.gff3").stderr
    assert (tmp_path / "hits.gff3").read_text().startswith("a\t0\t3\t")
    assert run(*search, "hits.gff3", "--format", "gff3").stderr == ""
    assert run(*search, "hits.bed").stderr == ""


def test_each_record_may_follow_its_own_topology(run):
    entry = "LOCUS       {} 10 bp    DNA     {}\nORIGIN\n        1 ttcccccgaa\n//\n"
    text = entry.format("ring", "circular") + entry.format("rod", "linear")
    search = ["search", "-e", "'GAATTC'", "--text", text]
    done = run(*search)
    assert done.stdout == ""
    assert "'ring' is circular" in done.stderr and "--follow-topology" in done.stderr
    lines = run(*search, "--follow-topology").stdout.splitlines()
    assert [line.split("\t")[:3] for line in lines] == [["ring", "7", "13"]] * 2


def test_flags_of_models_are_refused_for_other_grammars(run):
    for flags in (["--min-bits", 20], ["--exhaustive"], ["--format", "tblout"]):
        done = run("search", "gnra", "--text", ">a\nA", *flags, status=2)
        assert "covariance models" in done.stderr


def test_the_report_names_an_input_that_is_not_text(run, tmp_path):
    read = "r1\t4\t*\t0\t0\t*\t*\t0\t0\tAAGGCACCGAAAGGTGCCAA\t*\n"
    convert = ["samtools", "view", "-b", "-o", tmp_path / "reads.bam", "-"]
    subprocess.run(convert, input=read.encode(), check=True)
    done = run("search", "gnra", "reads.bam", "--report", "page.html")
    assert done.stdout.startswith("r1\t2\t18\t")
    # Once in the command, and once as the input.
    assert (tmp_path / "page.html").read_text().count("reads.bam") == 2
