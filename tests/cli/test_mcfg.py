"""Multiple context-free grammars and the bounds on interleaved brackets, through the command."""

import itertools
import json
import random

COMPLEMENT = str.maketrans("ACGU", "UGCA")
PAIRS = {"AU", "UA", "CG", "GC", "GU", "UG"}
STEM1, STEM2 = "GGACGCAGCUAG", "CUUGACCGA"


def mirrored(bases):
    return bases.translate(COMPLEMENT)[::-1]


KNOT = STEM1 + "AA" + STEM2 + mirrored(STEM1) + "AAAAA" + mirrored(STEM2)


def is_pseudoknot(text):
    def pairs(start, end, count):
        return all(text[start + k] + text[end - 1 - k] in PAIRS for k in range(count))

    for a, x, y, z in itertools.product(range(6, 20), range(1, 5), range(2), range(3, 13)):
        b, odd = divmod(len(text) - 2 * a - x - y - z, 2)
        if b >= 6 and not odd and pairs(0, 2 * a + x + b + y, a) and pairs(a + x, len(text), b):
            return True
    return False


def test_the_pseudoknot_has_stems_of_any_length_on_either_strand(run):
    fasta = f">plus\nAA{KNOT}AA\n>minus\n{mirrored(KNOT)}\n"
    flags = ["--min-len", len(KNOT), "--max-len", len(KNOT), "--structure", "--format", "jsonl"]
    hits = [
        json.loads(x)
        for x in run("search", "pseudoknot", "-", *flags, stdin=fasta).stdout.splitlines()
    ]
    shape = "(" * 12 + ".." + "[" * 9 + ")" * 12 + "....." + "]" * 9
    found = {(hit["record"], hit["start"], hit["strand"]): hit for hit in hits}
    for hit in found["plus", 2, "+"], found["minus", 0, "-"]:
        assert hit["structure"] == shape
        names = [part["name"] for part in hit["parts"]]
        assert names == ["stem1.1", "loop1", "stem2.1", "stem1.2", "loop3", "stem2.2"]


def test_pseudoknots_agree_with_a_direct_check_unrolled_or_not(run):
    text = f"GUGCA{KNOT}GUUGCA"
    spans = [(i, j) for i in range(60) for j in range(i + 28, 61) if is_pseudoknot(text[i:j])]
    assert spans
    for flags in [], ["--max-len", 60]:
        bed = run("search", "pseudoknot", "--text", text, "--strand", "forward", *flags).stdout
        assert [tuple(map(int, line.split()[1:3])) for line in bed.splitlines()] == spans


def test_a_pseudoknot_is_found_across_the_links_of_an_assembly_graph(run):
    gfa = f"S\ta\t{KNOT[:20]}\nS\tb\t{KNOT[20:]}\nS\tc\t{'A' * 30}\n"
    gfa += "L\ta\t+\tb\t+\t0M\nL\ta\t+\tc\t+\t0M\n"
    walks = run("search", "pseudoknot", "-", "--min-len", len(KNOT), stdin=gfa).stdout
    assert ">a>b" in walks
    assert ">c" not in walks


def balanced(labels, kind):
    stack = []
    for label in labels:
        if label[:2] == "o" + kind:
            stack.append(label[2:])
        elif label[:2] == "c" + kind and (not stack or stack.pop() != label[2:]):
            return False
    return not stack


def test_the_bounds_enclose_the_pairs_with_a_path_of_interleaved_brackets(run):
    """Each source starts a path of its own: two balanced words shuffled, and sometimes spoilt."""
    draw = random.Random(1)

    def word(kind, size):
        if size == 0:
            return []
        index, inside = draw.randrange(2), draw.randrange(size)
        nest = [f"o{kind}_{index}", *word(kind, inside), f"c{kind}_{index}"]
        return nest + word(kind, size - 1 - inside)

    edges, truth = [], set()
    for path in range(60):
        words = {"p": word("p", 3), "b": word("b", 3)}
        labels = [words[kind].pop(0) for kind in draw.sample("pb" * 6, 12)]
        if path % 3 == 0:
            draw.shuffle(labels)
        first = 100 * path
        edges += [f"{first + k} {first + k + 1} {label}\n" for k, label in enumerate(labels)]
        for i, j in itertools.combinations_with_replacement(range(13), 2):
            if balanced(labels[i:j], "p") and balanced(labels[i:j], "b"):
                truth.add(f"{first + i}\t{first + j}")

    def pairs(*arguments):
        return set(run("reach", *arguments, "-", stdin="".join(edges)).stdout.splitlines())

    nested = pairs("-e", "s: (op_i s cp_i | ob_i s cb_i)*")
    assert nested < pairs("interleaved_lower") < truth == pairs("interleaved_upper", "--refine")


def test_paths_have_the_usual_filters_and_orders(run):
    edges = "0 1 a 1\n1 2 b 1\n2 3 a 1\n3 4 b 1\n2 0 a 9\n0 4 b 1\n4 4 a 5\n"

    def paths(*flags):
        return run("paths", "copy", "-", "--weights", *flags, stdin=edges).stdout.splitlines()

    assert paths("--count") == ["infinite"]
    assert paths("--from", 0, "--simple", "--count") == ["2"]
    assert paths("--from", 0, "--to", 4, "--each-pair", "--count") == ["1"]
    cheapest = paths("--from", 0, "--to", 4, "--order", "cost", "--limit", 2)
    assert [line.split("\t")[-1] for line in cheapest] == ["4", "12"]


def test_what_has_no_meaning_for_tuples_is_refused(run):
    for arguments in (
        ["reach", "copy", "--text", "0 1 a", "--edges"],
        ["reach", "copy", "--text", "0 1 a", "--backend", "opencl"],
        ["paths", "copy", "--text", "0 1 a", "--forest", "json"],
        ["parse", "copy", "--text", "aa", "--forest", "json"],
        ["explain", "copy", "--show", "lalr"],
    ):
        assert "multiple context-free" in run(*arguments, status=2).stderr
