"""The `score` sections of RNAMotif descriptors, and RNAMotif's output format."""

import shutil
import subprocess

import pytest

HAIRPIN = "descr h5(tag='stem', minlen=3, maxlen=6) ss(tag='loop', seq=\"^gaaa$\") h3(tag='stem')"
RECORD = ">r a hairpin\nAAGGCGCGAAAGCGCCTT\n"


@pytest.fixture
def scores(run, tmp_path):
    """The start, end and score of each hit of the hairpin with a score section."""

    def search(section, *flags, fasta=RECORD, env=None):
        (tmp_path / "m.descr").write_text(f"{HAIRPIN}\nscore\n{section}\n")
        done = run("search", "m.descr", "-", "--format", "tsv", *flags, stdin=fasta, env=env)
        rows = (line.split("\t") for line in done.stdout.splitlines()[1:])
        return [(int(row[1]), int(row[2]), float(row[4])) for row in rows]

    return search


def test_a_section_rejects_and_scores(scores):
    section = "{ if (length(h5[1]) < 5) REJECT; SCORE = length(h5[1]); }"
    assert scores(section) == [(1, 17, 6), (2, 16, 5)]
    assert scores(section, "--select", "best") == [(1, 17, 6)]


@pytest.mark.parametrize(
    ("statements", "score"),
    [
        ("SCORE = 7 / 2 + 0.9;", 3),
        ("SCORE = 7.0 / 2 + 7 % 4;", 6.5),
        ("x = 1; x = 2.9; SCORE = -x;", -2),
        ("SCORE = POS * 100 + LEN + COMP + NSE * 1000 + SLEN * 10000;", 183_216),
        ("SCORE = loc(ss['loop']) + length(NAME + \"u\");", 10),
        ("SCORE = h5[1, $, 1] == 'c' && h3(pos=$-1, tag='stem') == \"cu\";", 1),
        ("SCORE = (substr(h5[1], 2, 3) == 'ggc') + (ss[2] =~ \"^gr\") + (ss[2] !~ 'c');", 3),
        ("SCORE = h5[1, 1, 1]:h3[3, 6, 1] in wc;", 1),
        ("SCORE = mismatches(ss[2], 'gcca') + mispairs(se[1]) + paired(h3[3, 2, 2]);", 3),
        ("SCORE = bits(ss[2], ss[2]);", 0.811),
        ("SCORE = sprintf('%.1f and %s', 2.54, ss[2]);", 2.5),
        ("n = 0; for (i = 0; i < 9; i++) { if (i % 2) continue; n += i; } SCORE = n;", 20),
        ("n = 0; while (1) while (1) if (++n > 4) break 2; SCORE = n--;", 5),
    ],
)
def test_the_language(scores, statements, score):
    assert scores(f"LEN < 16 {{ REJECT; }} {{ {statements} }}") == [(1, 17, score)]


def test_a_span_has_the_best_score_of_its_placements(run):
    descriptor = "descr ss ss score { SCORE = length(ss[1]) * length(ss[2]); }"
    done = run("search", "-e", descriptor, "--text", ">r\nACGTAC", "--min-len", 6)
    assert [line.split("\t")[4] for line in done.stdout.splitlines()] == ["9", "9"]


def test_variables_last_from_one_placement_to_the_next(scores):
    assert scores("BEGIN { n = 0; } { SCORE = ++n; }") == [
        (1, 17, 1),
        (2, 16, 2),
        (3, 15, 3),
        (4, 14, 4),
    ]
    assert scores("LEN == 14 { SCORE = 5; }") == [(1, 17, 0), (2, 16, 5), (3, 15, 5), (4, 14, 5)]


def test_a_held_hit_may_be_released_after_its_record(scores):
    section = """BEGIN { last = ''; }
    NAME == last { REJECT; }
    { if (last != '') RELEASE first; last = NAME; SCORE = LEN; HOLD first; }
    END { RELEASE first; }"""
    fasta = f"{RECORD}>none\nACGT\n>s\nGGCGAAAGCC\n"
    assert scores(section, fasta=fasta) == [(1, 17, 16), (0, 10, 10)]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("while (1) x = 1;", "3:3: this loop does not end"),
        ("s = 'a'; while (1) s += s;", "3:24: this string is too long"),
        ("x = se[LEN];", "3:7: there is no element"),
        ("x = ss[1];", "3:7: element 1 is 'h5', not 'ss'"),
        ("x = ss[2, 5];", "3:7: there is no position 5 in 4 letters"),
        ("x += 1;", "3:5: 'x' has no value"),
        ("x = 1 / COMP;", "3:9: division by zero"),
        ("x = 1 + ss[2];", "3:9: this needs a number, not a string"),
        ("x = sprintf('%d', 0.5);", "3:7: '%d' needs a whole number"),
        ("RELEASE x;", "3:3: 'x' holds no hit"),
        ("x = efn(h5[1], h3[3]);", "3:7: this needs energy tables; set EFNDATA"),
    ],
)
def test_a_fault_is_an_error_with_its_line(run, tmp_path, statement, message):
    (tmp_path / "m.descr").write_text(f"{HAIRPIN}\nscore\n{{ {statement} }}\n")
    done = run("search", "m.descr", "-", stdin=RECORD, status=2, env={"EFNDATA": ""})
    assert f"m.descr:{message}" in done.stderr


def write_energy_tables(folder):
    """Tables in mfold's layout, each with one value throughout."""

    def blocks(count, size, value):
        return f"3' <-- 5'\n{f'{value} ' * size}\n" * count

    tables = {"stack": blocks(4, 64, -2), "dangle": blocks(8, 16, -0.25)}
    for name in ("tstackh", "tstacki", "tstackm", "coaxial", "tstackcoax", "coaxstack"):
        tables[name] = blocks(4, 64, -1)
    for names, count, size in [
        ("sint2 int11", 6, 96),
        ("asint1x2 int21", 24, 96),
        ("sint4 int22", 36, 256),
    ]:
        tables |= dict.fromkeys(names.split(), "<--\n" + blocks(count, size, 1))
    tables["loop"] = "---\n" + "".join(f"{length} 1 3 {length + 1}\n" for length in range(1, 31))
    tables |= {"tloop": "---\nCGAAAG -0.75\n", "triloop": "---\n"}
    constants = [1, 3, "1 1 1 1", "3 0 1", "9 0 0", 0.5, -2, 0.3, 1.6, 1.4, 4, 1]
    tables["miscloop"] = "".join(f"-->\n{value}\n" for value in constants)
    for name, text in tables.items():
        (folder / f"{name}.dat").write_text(text)


@pytest.mark.parametrize(("function", "end_penalty"), [("efn", 0.5), ("efn2", 0)])
def test_an_energy_is_a_sum_over_loops_and_less_is_better(scores, tmp_path, function, end_penalty):
    write_energy_tables(tmp_path)
    section, env = f"{{ SCORE = {function}(h5[1], h3[3]); }}", {"EFNDATA": str(tmp_path)}
    loop = 5 - 1 - 0.75
    assert scores(section, env=env)[:2] == [(1, 17, loop - 10 + end_penalty), (2, 16, loop - 8)]
    assert scores(section, "--select", "best", env=env)[0][:2] == (1, 17)


ROWS = """#RM scored
#RM descr ctx h5(tag='[act]1') ss h3(tag='[act]1')
#RM dfile m.descr
>r a hairpin
r               0.500 0       2   10 a ggc gaaa gcc
>r a hairpin
r               0.500 1      11   10 . ggc tttc gcc
"""


@pytest.fixture
def rows(run, tmp_path):
    descriptor = 'descr ctx h5(tag="h1", len=3) ss(len=4) h3(tag="h1") score { SCORE = .5; }'
    (tmp_path / "m.descr").write_text(descriptor)
    return run(
        "search", "m.descr", "-", "--format", "rnamotif", stdin=">r a hairpin\nAGGCGAAAGCC\n"
    ).stdout


def test_the_format_is_that_of_rnamotif(run, rows):
    assert rows == ROWS
    done = run("search", "gnra", "--text", "A", "--format", "rnamotif", status=2)
    assert "for RNAMotif descriptors" in done.stderr


def test_the_tools_of_rnamotif_read_the_rows(rows):
    if shutil.which("rmprune") is None or shutil.which("rmfmt") is None:
        pytest.skip("rmprune and rmfmt are not on PATH")
    for tool in ("rmprune", "rmfmt"):
        rows = subprocess.run([tool], input=rows, capture_output=True, text=True, check=True).stdout
    assert rows.count("ggc gaaa gcc") == rows.count("ggc tttc gcc") == 1
