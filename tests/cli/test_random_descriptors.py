"""Seeded random descriptors, beside the tools that define them and a plain backtracking search."""

import functools
import os
import random
import shutil
import subprocess

import pytest

from bench.harness import instruction_sets
from bench.motif_peers import bed_hits, rnamotif_hits, rnarobo_hits

BASES = {"R": "AG", "Y": "CT", "N": "ACGT", "*": "ACGT"} | {base: base for base in "ACGT"}


def random_topology(rng, most_helices=3):
    """Strands as (kind, helix number), nested or crossing, with a single strand between helices."""
    ends = []
    for helix in range(rng.randint(1, most_helices)):
        first = rng.randint(0, len(ends))
        ends.insert(first, ("h5", helix))
        ends.insert(rng.randint(first + 1, len(ends)), ("h3", helix))
    order = [[helix for kind, helix in ends if kind == side] for side in ("h5", "h3")]
    if len(ends) == 6 and ends[2][0] == "h5" and order[1] == [order[0][i] for i in (1, 0, 2)]:
        # RNAMotif misses all matches where a third helix crosses two nested ones from within.
        return random_topology(rng)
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
        tag = f"s{index}" if kind == "ss" else f"h{helix}"
        settings = [f"tag='{tag}'"]
        least = rng.randint(0, 3) if kind == "ss" else rng.randint(2, 3)
        if least >= 2:
            tags.append((kind, tag))
        if kind != "h3":
            settings.append(f"minlen={least}, maxlen={max(least + rng.randint(0, 2), 2)}")
        if kind == "h5":
            settings += rng.choice([[], [], ["mispair=1"], ["pairfrac=.7"]])
            settings += rng.choice([[], [], [f"ends='{rng.choice(['mp', 'pm', 'mm'])}'"]])
            settings += rng.choice([[], ["pair+=gu"], ['pair={"g:c", "c:g", "g:a", "u:a"}']])
        if rng.random() < 0.2:
            settings.append(pattern(2))
        lines.append(f"{kind}({', '.join(settings)})")
    if rng.random() < 0.5:
        ends = [
            f"{k}(tag='{t}', pos={rng.choice(['1', '2', '$', '$-1'])})"
            for k, t in rng.sample(tags, 2)
        ]
        lines.append(f'sites {":".join(ends)} in {{"g:c", "a:u", "u:u", "c:g", "c:a"}}')
    return "descr\n" + "\n".join(lines) + "\n"


def random_plex(rng):
    """A helix of any kind, perhaps around a hairpin, with flanks, a context and a score section."""
    kinds = rng.choice(["h5 h3", "p5 p3", "t1 t2 t3", "q1 q2 q3 q4"]).split()
    least = rng.randint(1, 3) + (len(kinds) == 2)
    settings = [f"minlen={least}, maxlen={least + rng.randint(0, 3)}"]
    settings += rng.choice([[], ["mispair=1"], ["pairfrac=.6"]])
    settings += rng.choice([[], [f"ends='{rng.choice(['mp', 'pm', 'mm'])}'"]])
    settings += rng.choice([[], [], [f"strict={rng.choice([1, 3, 5])}"]])
    tuples = {":".join(rng.choices("acgu", k=len(kinds))) for _ in range(len(kinds) ** 2 * 2 - 4)}
    settings.append("pair={" + ", ".join(f'"{entry}"' for entry in sorted(tuples)[:20]) + "}")
    lines = rng.choice([[], ['ctx(minlen=1, maxlen=3, seq="r")']]) + ["ss(tag='a', len=1)"]
    for kind in kinds:
        lines.append(f"{kind}({', '.join(['tag=1', *settings])})".replace("tag=1", "tag='x'"))
        settings = ['seq="y"'] if rng.random() < 0.1 else []
        if kind != kinds[-1]:
            shortest = rng.randint(1, 3)
            lines.append(f"ss(minlen={shortest}, maxlen={shortest + rng.randint(1, 3)})")
    lines += ["ss(tag='z', len=2, seq=\"^ga\", mismatch=1)", *rng.choice([[], ["ctx(maxlen=4)"]])]
    score = random_score(rng, kinds[0]) if rng.random() < 0.7 else ""
    return "descr\n" + "\n".join(lines) + f"\n{score}\n"


def random_score(rng, strand):
    helix = f"{strand}['x']"
    integers = ["LEN", "POS % 7", "COMP", "NSE", "n", f"length({helix})", f"mispairs({helix})"]
    integers += ["mismatches(ss['z'])", "mismatches(ss['z'], \"ra\")", "loc(ss['z']) % 5", "SLEN"]
    integers += [f"paired({strand}['x', 1, 1])"] * (strand in ("h5", "t1"))
    texts = [helix, f"{strand}(tag='x', pos=1, len=2)", "ss['a'] + 'c'", f"substr({helix}, 1, 1)"]

    def number(depth):
        if depth == 0:
            return rng.choice([*integers, "2", "1.5", "x", "bits(ss['a'], ss['z'])"])
        return f"({number(depth - 1)} {rng.choice('+-*')} {number(depth - 1)} / 3)"

    def condition():
        return rng.choice(
            [
                f"{number(1)} {rng.choice(['<', '>=', '==', '!='])} {number(0)}",
                f"{rng.choice(texts)} {rng.choice(['<', '==', '>='])} {rng.choice(texts)}",
                f'{rng.choice(texts)} {rng.choice(["=~", "!~"])} "^r.*[ct]"',
                'ss[\'a\']:ss[\'z\', 2, 1] in {"a:a", "g:a", "c:g"}',
            ]
        )

    def statement():
        return rng.choice(
            [
                f"n += {number(1)};",
                f"x = {number(2)};",
                f"if ({condition()} && {condition()}) REJECT;",
                f"if ({condition()} || {condition()}) n++; else x -= 0.25;",
                f"for (i = 0; i < 4; i++) {{ if ({condition()}) break; n = n + i; }}",
                "while (n > 9) n /= 2;",
            ]
        )

    start = rng.choice(["BEGIN { n = 0; x = 0.5; } {", "{ n = 1; x = 0.5;"])
    body = "\n".join(statement() for _ in range(4))
    result = rng.choice(["n", "x", "sprintf('%03d,%5.1f,%s', n, x, ss['z'])"])
    return f"score\n{start}\nn %= 50; x = 0.5;\n{body}\nSCORE = {result}; }}"


def random_junction(rng):
    """Two or three hairpins within a stem that has a loop in it, scored by its energy."""

    def loop():
        return f"ss(minlen=0, maxlen={rng.randint(0, 2)})"

    hairpin = "h5(len=2) ss(minlen=3, maxlen=4) h3"
    inner = f" {loop()} ".join([hairpin] * rng.randint(1, 3))
    side = rng.choice([loop(), "ss(len=3)", "ss(len=31)"])
    return (
        f"wc += gu; descr h5(len=1) {side} h5(len=1) {loop()} {inner} {loop()} h3 {loop()} h3 "
        "score { SCORE = sprintf('%.2f,%.2f', efn(h5[1], h3[NSE]), efn2(h5[1], h3[NSE])); }\n"
    )


def random_rnabob(rng, exact=False, most_helices=3):
    """With `exact`, of fixed length and without mismatches or insertions."""

    def allowed(possible):
        return int(possible and rng.random() < 0.25)

    names, lines = [], []
    for index, (kind, helix) in enumerate(random_topology(rng, most_helices)):
        names.append(f"s{index}" if kind == "ss" else f"r{helix}" + "'" * (kind == "h3"))
        if kind == "ss":
            letters = "".join(rng.choices("NNNNRY" + "**" * (not exact), k=rng.randint(1, 3)))
            errors = f"{allowed(not exact)}:{allowed(not exact)}"
            lines.append(f"{names[-1]} {errors} N{letters}:{rng.choice('NR')}")
        elif kind == "h5":
            columns = ["NN"] + rng.choices(["NN", "GC", "RN", "NY"] + ["**"] * 2 * (not exact), k=2)
            five, three = ("".join(strand) for strand in zip(*columns, strict=True))
            errors = f"{allowed(not exact)}:{allowed(True)}:{allowed(not exact)}"
            relation = rng.choice(["TGCA", "TGYR", "TGCR"])
            lines.append(f"{names[-1]} {errors} {five}:{three[::-1]}:{rng.choice('NA')} {relation}")
    return "\n".join([" ".join(names), *lines, ""])


@functools.cache
def fits(line, five, three=""):
    """Whether the strands, with `three` read backwards, match the element that `line` defines."""
    name, errors, patterns, *relation = line.split()
    is_helix = name[0] == "r"
    *strands, insertable = patterns.split(":")
    mismatches, *mispairs, insertions = map(int, errors.split(":"))

    def rest(column, i, j, mismatches, mispairs, insertions, inserted):
        if min(mismatches, mispairs, insertions) < 0 or i > len(five) or j > len(three):
            return False
        if column == len(strands[0]):
            return (i, j) == (len(five), len(three)) and not inserted
        left = (mismatches, mispairs, insertions - 1, True)
        if i > 0 and not inserted:
            if five[i : i + 1] in BASES[insertable] and rest(column, i + 1, j, *left):
                return True
            if three[j : j + 1] in BASES[insertable] and rest(column, i, j + 1, *left):
                return True
        code = strands[0][column]
        if code == "*" and rest(column + 1, i, j, mismatches, mispairs, insertions, inserted):
            return True
        if i == len(five):
            return False
        if is_helix:
            if j == len(three) or three[j] not in BASES[strands[1][-1 - column]]:
                return False
            mispairs -= five[i] not in BASES[relation[0]["ACGT".index(three[j])]]
        mismatches -= five[i] not in BASES[code]
        return rest(column + 1, i + 1, j + is_helix, mismatches, mispairs, insertions, False)

    return rest(0, 0, 0, mismatches, sum(mispairs), insertions, False)


def backtrack(descriptor, bases):
    """The forward spans of a descriptor from `random_rnabob`, whose strands are at most 5 long."""
    topology, *lines = descriptor.splitlines()
    line_of = {line.split()[0]: line for line in lines}
    # Each partial match is its start, its end and the first strands of its open helices.
    matches = {(start, start, ()) for start in range(len(bases))}
    for name in topology.split():
        line, longer = line_of[name.rstrip("'")], set()
        for start, end, opened in matches:
            for stop in range(end + 1, min(end + 5, len(bases)) + 1):
                strand, waiting = bases[end:stop], dict(opened)
                if name.endswith("'"):
                    if not fits(line, waiting.pop(name[:-1]), strand[::-1]):
                        continue
                elif name[0] == "r":
                    waiting[name] = strand
                elif not fits(line, strand):
                    continue
                longer.add((start, stop, tuple(waiting.items())))
        matches = longer
    return {("r", start, end, "+") for start, end, _ in matches}


@pytest.fixture
def cases(run, tmp_path):
    """Yields each random descriptor, its sequence and our hits, and checks that many have hits."""

    def generate(make_descriptor, count, length, *flags, letters="ACGT"):
        with_hits = 0
        for seed in range(count):
            rng = random.Random(seed)
            descriptor, bases = make_descriptor(rng), "".join(rng.choices(letters, k=length))
            (tmp_path / "motif").write_text(descriptor)
            (tmp_path / "r.fa").write_text(f">r random\n{bases}\n")
            hits = bed_hits(run("search", "motif", "r.fa", *flags).stdout)
            with_hits += bool(hits)
            yield descriptor, bases, hits
        assert with_hits > count / 3

    return generate


def peer_output(folder, *command):
    if shutil.which(command[0]) is None:
        pytest.skip(f"{command[0]} is not on PATH")
    words = [*command, "motif", "r.fa"]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True, check=True).stdout


def test_rnamotif_finds_the_same_spans(cases, tmp_path):
    for descriptor, _, hits in cases(random_rnamotif, 60, 1500, letters="ACGT" * 20 + "N"):
        assert hits == rnamotif_hits(peer_output(tmp_path, "rnamotif", "-descr")), descriptor


@pytest.mark.parametrize("make_descriptor", [random_plex, random_junction])
def test_rnamotif_prints_the_same_rows(run, cases, tmp_path, make_descriptor):
    if make_descriptor is random_junction and "EFNDATA" not in os.environ:
        pytest.skip("EFNDATA does not name RNAMotif's energy tables")
    count, length = (60, 3000) if make_descriptor is random_plex else (20, 600)
    for descriptor, _, hits in cases(make_descriptor, count, length, letters="ACGT" * 20 + "N"):
        theirs = peer_output(tmp_path, "rnamotif", "-descr")
        assert run("search", "motif", "r.fa", "--format", "rnamotif").stdout == theirs, descriptor
        assert hits == rnamotif_hits(theirs), descriptor


@pytest.mark.parametrize("isa", instruction_sets())
def test_placing_and_the_grammar_find_the_same_spans(run, cases, isa):
    flags = ["--ambiguous", "match"] if isa == "portable" else []
    found = cases(
        random_rnamotif, 25, 1500, "--algorithm", "band", *flags, letters="ACGT" * 20 + "N"
    )
    for descriptor, _, hits in found:
        words = ["search", "motif", "r.fa", "--algorithm", "anchored", *flags]
        assert bed_hits(run(*words, env={"GRAMATRIX_ISA": isa}).stdout) == hits, descriptor


def test_hits_do_not_depend_on_how_records_are_cut(run, tmp_path):
    """A long record goes in pieces, windows and slices, and short ones are sieved as one text."""
    rng = random.Random(1)
    lengths = [300_000, *rng.choices(range(1, 200), k=300)]
    records = (f">r{i}\n{''.join(rng.choices('ACGT', k=n))}\n" for i, n in enumerate(lengths))
    (tmp_path / "r.fa").write_text("".join(records))
    descriptor = (
        'descr ctx(minlen=5, maxlen=9, seq="gc") h5(minlen=4, strict=1) ss(maxlen=60, seq="aac") '
        "h3 ctx(minlen=3) score { if (POS % 3 == COMP) REJECT; }"
    )
    in_order = run("search", "-e", descriptor, "r.fa", "--format", "rnamotif").stdout
    hits = bed_hits(run("search", "-e", descriptor, "r.fa").stdout)
    assert hits == rnamotif_hits(in_order)
    assert len(hits) > 5000


@pytest.mark.parametrize("exact", [True, False])
def test_rnarobo_finds_no_other_spans(cases, tmp_path, exact):
    """RNArobo misses matches of descriptors that are not exact."""
    make_descriptor = functools.partial(random_rnabob, exact=exact)
    for descriptor, _, hits in cases(make_descriptor, 50, 2000, "--strand", "both"):
        theirs = rnarobo_hits(peer_output(tmp_path, "rnarobo", "-c"))
        assert hits == theirs if exact else hits >= theirs, descriptor


def test_backtracking_finds_the_same_rnabob_spans(cases):
    for descriptor, bases, hits in cases(functools.partial(random_rnabob, most_helices=2), 40, 70):
        assert hits == backtrack(descriptor, bases), descriptor
