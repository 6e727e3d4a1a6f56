"""Search on assembly graphs: the formats, the options, tangles and bad files."""

import gzip
import json
import random
import re
from pathlib import Path

import pytest

BUBBLE = Path(__file__).resolve().parents[2] / "examples" / "bubble.gfa"
HAIRPINS = {"GGCACCGAAAGGTGCC", "GGCACCGCGAGGTGCC"}


def gfa(text):
    """Lines from semicolons, tabs from spaces."""
    return "".join("\t".join(line.split()) + "\n" for line in text.split("; "))


def complement(bases):
    return bases[::-1].translate(str.maketrans("ACGT", "TGCA"))


def bases(seed, length):
    return "".join(random.Random(seed).choices("ACGT", k=length))


def bubbles(count):
    """A chain from C to C with a choice of A or G at each of `count` places."""
    layers = [["first"], *([f"A{i}", f"G{i}"] for i in range(count)), ["last"]]
    lines = [f"S {name} {name[0] if name[0] in 'AG' else 'C'}" for x in layers for name in x]
    for before, after in zip(layers, layers[1:], strict=False):
        lines += [f"L {a} + {b} + 0M" for a in before for b in after]
    return gfa("; ".join(lines))


@pytest.fixture
def walks(run):
    """The (walk, start, end) of each hit of an inline grammar in a graph."""

    def search(grammar, graph, *options):
        rows = run("search", "-e", grammar, "-", *options, stdin=graph).stdout.splitlines()
        return [(f[5], int(f[7]), int(f[8])) for f in (row.split("\t") for row in rows)]

    return search


@pytest.fixture
def words(run):
    """The sorted texts of the hits."""

    def search(*arguments, stdin=b""):
        lines = run("search", *arguments, "--format", "fasta", stdin=stdin).stdout.splitlines()
        return sorted(lines[1::2])

    return search


def test_gaf_counts_each_overlap_once(run):
    graph = gfa("S 11 ACCTT; S 12 TCAAGG; S 13 CTTGATT; L 11 + 12 - 4M; L 12 - 13 + 5M")
    done = run("search", "-e", "s: 'ACCTTGAT'", "-", stdin=graph)
    assert done.stdout == "s\t8\t0\t8\t+\t>11<12>13\t9\t0\t8\t8\t8\t255\tsc:i:0\n"
    assert done.stderr == ""


def test_a_walk_has_no_segment_that_the_hit_can_do_without(walks):
    graph = gfa("S a AACCG; S b CCGAG; L a + b + 3M")
    assert walks("'CCGA'", graph) == [(">b", 0, 4)]
    assert walks("'ACCGA'", graph) == [(">a>b", 1, 6)]
    assert walks("'CCG'", graph) == [(">a", 2, 5), (">b", 0, 3)]


def test_strands_are_those_of_the_first_segment(walks):
    graph = gfa("S a GTTA; S b GT; L a + b - 0M")
    assert walks("'AAC'", graph) == [(">a<b", 3, 6), ("<a", 1, 4)]
    assert walks("'AAC'", graph, "--strand", "forward") == [(">a<b", 3, 6)]
    assert walks("'AAC'", graph, "--strand", "reverse") == [("<a", 1, 4)]


@pytest.mark.parametrize("overlap", ["0M", "0S", "*"])
def test_blunt_links(walks, overlap):
    assert walks("'ACGG'", gfa(f"S 0 AAC; S x,y GGA; L 0 + x,y + {overlap}")) == [(">0>x,y", 1, 5)]


def test_a_link_and_its_mirror_are_one(walks):
    assert walks("'CG' G", gfa("S 1 AC; S 2 GG; L 1 + 2 + 0M; L 2 - 1 - 0M")) == [(">1>2", 1, 4)]
    assert walks("'ACGT'", gfa("S 1 AAC; L 1 + 1 - 0M")) == [(">1<1", 1, 5)]


def test_a_cycle_ends_or_asks_for_a_limit(run, walks):
    graph = gfa("S 3 AC; L 3 + 3 + 0M")
    assert walks("'ACACA'", graph) == [(">3>3>3", 0, 5)]
    limits = ("--min-len", 3, "--max-len", 6)
    assert walks("'AC'+", graph, *limits) == [(">3>3", 0, 4), (">3>3>3", 0, 6)]
    assert "--max-len" in run("search", "-e", "'AC'+", "-", stdin=graph, status=3).stderr


def test_a_graph_without_cycles_needs_no_limit(walks):
    assert walks("C A+ C", bubbles(3)) == [(">first>A0>A1>A2>last", 0, 5)]


def test_no_hit_spans_a_jump_and_links_may_come_first(walks):
    graph = gfa("L a + b + 0M; J b + c + 5; P p a+,b+;c+ *; S c GG; S b CC; S a AA; C a + b + 0 2M")
    assert walks("'AC' | 'CG'", graph) == [(">a>b", 1, 3)]


def test_a_walk_passes_through_a_segment_that_adds_nothing(walks):
    graph = gfa("S a AC; S none * LN:i:0; S b GG; L a + none + 0M; L none + b + 0M")
    assert walks("'CGG'", graph) == [(">a>none>b", 1, 4)]


def test_masked_and_ambiguous_bases(walks):
    graph = gfa("S a AC; S b gA; S c NA; L a + b + 0M; L a + c + 0M")
    assert walks("'ACG'", graph) == [(">a>b", 0, 3)]
    assert walks("'ACG'", graph, "--skip-masked", "--ambiguous", "match") == [(">a>c", 0, 3)]


@pytest.mark.parametrize("style", ["gfa", "fastg", "bcalm"])
def test_each_format_infers_its_overlap(run, words, style):
    genome = bases(1, 90)
    a, b = genome[:60], complement(genome[40:])
    text = {
        "gfa": gfa(f"S a {a}; S b {b}; L a + b - *"),
        "fastg": f">a:b';\n{a}\n>a';\n{complement(a)}\n>b:a';\n{b}\n>b';\n{complement(b)}\n",
        "bcalm": f">0 LN:i:60 KC:i:1 km:f:1.0 L:+:1:-\n{a}\n>1 LN:i:50 KC:i:1 L:+:0:-\n{b}\n",
    }[style]
    saved = gzip.compress(b"\xef\xbb\xbf" + text.replace("\n", "\r\n").encode())
    query = ("-e", f"'{genome[30:70]}'", "-")
    assert words(*query, stdin=text) == words(*query, stdin=saved) == [genome[30:70]]
    assert words(*query, "--overlap", 20, stdin=text) == [genome[30:70]]
    assert "do not share" in run("search", *query, "--overlap", 19, stdin=text, status=2).stderr


def test_one_bad_link_does_not_make_a_graph_blunt(run):
    a = bases(2, 40)
    graph = gfa(f"S a {a}; S b {a[15:]}AAA; S c {'C' * 30}; L a + b + *; L a + c + *")
    assert ":5: cannot infer" in run("search", "gnra", "-", stdin=graph, status=2).stderr


@pytest.mark.parametrize(
    ("graph", "status", "message"),
    [
        (gfa("S a AC; S 0 *"), 2, ":2: the segment '0' has no bases"),
        (gfa("S a ACG; S b ACGTAC; L a + b + 5M"), 2, ":3: an overlap of 5 is longer"),
        (gfa("S a ACG; L a + a + 1M1I1M"), 2, ":2: the overlap '1M1I1M' has indels"),
        (gfa("S a ACG; L a + a + 3"), 2, ":2: the overlap '3' is neither"),
        (gfa("S a ACG; L a + a + 99999999999999999999M"), 2, ":2: the overlap"),
        (gfa("S a ACG; L a + b + 0M"), 2, ":2: a link names the segment 'b'"),
        (gfa("S a ACG; L a + a"), 2, ":2: a link needs"),
        (gfa("S a ACG; S a ACG"), 2, ":2: a second segment"),
        (gfa("S a AC!G"), 2, ":1: the segment 'a' has '!'"),
        (gfa("H VN:Z:2.0; S a 3 ACG"), 2, ":1: this is GFA 2"),
        (gfa("S a ACG; ACGT"), 2, ":2: expected a line of GFA"),
        (">EDGE_1:EDGE_2;\nACG\n", 2, ":1: a link names the segment 'EDGE_2'"),
        (">EDGE_1;\nACG\n>EDGE_1';\nACG\n", 2, ":3: these bases contradict"),
        (">0 LN:i:3 KC:i:1 L:+:0\nACG\n", 2, ":1: expected a link"),
        (gfa("S a ACG LN:i:9"), 0, ":1: the segment has 3 bases"),
        (gfa("S a ACG; S b TTT; L a + b + 1M"), 0, ":3: 'a' and 'b' differ in their overlap"),
        (gfa("S a AA; L a + a + 1M; L a - a - 0M"), 0, ":3: line 2 gives this link another"),
        (gfa("S a ACG; S b GTT; L a + b + *"), 0, ":3: links that state no overlap are taken"),
    ],
)
def test_a_faulty_graph_is_reported_with_its_line(run, graph, status, message):
    assert message in run("search", "gnra", "-", stdin=graph, status=status).stderr


@pytest.mark.parametrize(
    "options",
    ["--format bed", "--circular", "--select longest", "--select best --shard 1/2"]
    + ["--alphabet protein"],
)
def test_options_without_a_meaning_on_graphs_are_refused(run, options):
    done = run("search", "gnra", BUBBLE, *options.split(), status=2)
    assert "assembly graph" in done.stderr
    assert done.stdout == ""


def test_structures_and_scores(run):
    done = run("search", "gnra", BUBBLE, "--structure", "--format", "jsonl", "--max-len", 16)
    hits = [json.loads(line) for line in done.stdout.splitlines()]
    assert {hit["text"] for hit in hits} == HAIRPINS
    assert {hit["structure"] for hit in hits} == {"((((((....))))))"}
    scored = run("search", "-e", "'CCG' (A@2 | C@1) . 'AGG'", BUBBLE, "--format", "tsv").stdout
    assert [row.split("\t")[4] for row in scored.splitlines()[1:]] == ["2", "1"]


def test_best_keeps_one_hit_of_those_that_share_a_base(walks):
    grammar = "'CCG' (A@2 | C@1) . 'AGG'"
    assert walks(grammar, BUBBLE.read_text(), "--select", "best") == [(">left>bottom", 6, 14)]
    graph = gfa("S a AACCG; S b CCGAGCCG; L a + b + 3M")
    assert walks("'CCG'", graph, "--select", "best") == [(">a", 2, 5), (">b", 5, 8)]


def test_ends_with_too_many_walks_are_reported_and_marked(run):
    query = ("search", "-e", "C R*[60] C", "-", "--max-walks", 3)
    done = run(*query, stdin=bubbles(60))
    rows = done.stdout.splitlines()
    assert len(set(rows)) == 3
    assert all(row.endswith("\tmw:i:1") for row in rows)
    assert "--max-walks" in done.stderr
    enough = run("search", "-e", "C R R C", "-", "--max-walks", 4, stdin=bubbles(2))
    assert (enough.stdout.count("sc:i:0\n"), enough.stderr) == (4, "")


@pytest.mark.parametrize(
    ("grammar", "middles"),
    [
        ("C R*[59] U C", []),
        ("C 'GA'* C", ["GA" * 30]),
        ("s: C m C  m: G m A | eps", ["G" * 30 + "A" * 30]),
        ("C (G .)* C & C (. A)* C", ["GA" * 30]),
        ("C R+ C & !(.* ('AA' | 'GG') .*)", ["AG" * 30, "GA" * 30]),
        ("C R*[50] A R*[9] C & C R*[50] G R*[9] C", []),
        ("C R+ C & .* 'GAG' C & !(.* 'AG' .)", []),
    ],
)
def test_the_few_matches_among_2_to_the_60_walks_are_found(words, grammar, middles):
    found = words("-e", grammar, "-", "--min-len", 62, stdin=bubbles(60))
    assert found == [f"C{middle}C" for middle in middles]


def test_a_segment_without_bases_is_an_error_only_if_a_hit_could_need_it(run, walks):
    graph = gfa("S 0 * LN:i:2; S a AAC")
    assert walks("'AAC'", graph) == [(">a", 0, 3)]
    for grammar, link in (("'AC'", ""), ("'AAC'", gfa("L a + 0 + 0M"))):
        done = run("search", "-e", grammar, "-", stdin=graph + link, status=2)
        assert ":1: the segment '0' has no bases" in done.stderr


def test_a_graph_too_large_for_the_memory_limit_is_status_3(run):
    graph = gfa(f"S a {'ACGT' * 500_000}")
    assert (
        "memory" in run("search", "gnra", "-", "--max-memory", "1M", stdin=graph, status=3).stderr
    )


def test_threads_and_shards_do_not_change_the_output(run, tmp_path):
    segments = [f"S long {bases(3, 600_000)}", "L long + first + 0M", "L last + long - 0M"]
    (tmp_path / "g.gfa").write_text(gfa("; ".join(segments)) + bubbles(24))
    query = ("search", "-e", "C R*[12..24] C", "g.gfa", "--max-walks", 5)
    whole = run(*query, "--threads", 1).stdout
    assert whole.count("mw:i:1") > 0
    assert run(*query, "--threads", 3).stdout == whole
    assert "".join(run(*query, "--shard", f"{i}/3").stdout for i in (1, 2, 3)) == whole
    assert int(run(*query, "--count").stdout) == whole.count("\n")


def test_a_genome_cut_into_segments_keeps_its_hits(words):
    genome, rng = bases(4, 30_000), random.Random(5)
    cuts = [0, *sorted(rng.sample(range(1, len(genome) - 21), 1500)), len(genome) - 20]
    signs = [rng.choice("+-") for _ in cuts]
    lines = [f"L {i} {signs[i]} {i + 1} {signs[i + 1]} 20M" for i in range(len(cuts) - 2)]
    for i, (start, end) in enumerate(zip(cuts, cuts[1:], strict=False)):
        text = genome[start : end + 20]
        lines.append(f"S {i} {text if signs[i] == '+' else complement(text)}")
    expected = words("hpknot.descr", "-", stdin=f">genome\n{genome}\n")
    assert len(expected) > 20
    assert words("hpknot.descr", "-", stdin=gfa("; ".join(lines))) == expected


def test_the_gfa_and_fastg_of_one_assembly_give_the_same_words(run, words, shared):
    stem = shared / "data" / "assemblies" / "unicycler_test_assembly_graph"
    for grammar in ("gnra", "hpknot.descr"):
        assert words(grammar, f"{stem}.gfa.gz") == words(grammar, f"{stem}.fastg.gz") != []
    assert re.search(r"[<>]\d+[<>]", run("search", "hpknot.descr", f"{stem}.gfa.gz").stdout)
