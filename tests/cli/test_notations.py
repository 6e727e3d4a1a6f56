"""Each notation beside a tool that reads it too."""

import importlib
import os
import random
import re
import subprocess
import xml.etree.ElementTree as ElementTree
import xml.parsers.expat

import abnf
import nltk
import pytest


def verdicts(run, tmp_path, grammar, texts, *flags):
    """Whether the grammar derives each line. The last line is there to be rejected."""
    (tmp_path / "lines.txt").write_text("".join(f"{text}\n" for text in [*texts, "\x7f\x01"]))
    done = run("check", grammar, "lines.txt", "--input-format", "text", *flags, status=1)
    return [line.endswith("yes") for line in done.stdout.splitlines()][:-1]


def mutated(generator, text, letters):
    at = generator.randrange(len(text) + 1)
    return text[:at] + generator.choice(["", *letters]) + text[at + generator.randrange(2) :]


def random_pattern(generator, letters, depth=3):
    def part():
        return random_pattern(generator, letters, depth - 1)

    if depth == 0:
        pair = "".join(sorted(generator.sample(letters, 2)))
        classes = [f"[{pair}]", f"[^{pair[0]}]", ".", *letters]
        if letters != "ACGT":
            classes += [r"\d", r"\W", r"[\s1]", r"[^\w-]", "[a-c]", r"\x61", r"\.", "(?i:B)"]
        return generator.choice(classes)
    kind = generator.randrange(4)
    if kind == 0:
        return f"(?:{part()}|{part()})"
    if kind == 1:
        return f"({part()})" + generator.choice(["*", "+", "?", "{2}", "{1,3}", "{2,}", "{,2}?"])
    return part() + part()


@pytest.mark.parametrize(("alphabet", "letters"), [("text", "ab1 c"), ("dna", "ACGT")])
def test_regular_expressions_agree_with_re(alphabet, letters, run):
    generator = random.Random(1)
    for _ in range(40):
        pattern = random_pattern(generator, letters)
        text = "".join(generator.choices(letters, k=40))
        spans = [(i, j) for i in range(40) for j in range(i + 1, 41)]
        expected = [(i, j) for i, j in spans if re.fullmatch(pattern, text[i:j])]
        flags = ["--alphabet", alphabet, "--strand", "forward"]
        hits = run("search", "-e", f"/{pattern}/", "--text", text, *flags).stdout.splitlines()
        assert [tuple(map(int, hit.split("\t")[1:3])) for hit in hits] == expected, pattern


@pytest.mark.parametrize(
    ("rfc", "start", "samples"),
    [
        (3986, "URI", ["http://u:p@[::1:2.3.4.5]:80/a/%4F?q#f", "urn:a:b", "x://1.2.3.4/"]),
        (5322, "mailbox", ['"a\\" b"@[1.2]', "Ann (a (b)) <a.b@c.d>", "a+b@example.org"]),
    ],
)
def test_rfcs_agree_with_the_abnf_package(rfc, start, samples, run, tmp_path):
    rules = importlib.import_module(f"abnf.grammars.rfc{rfc}").Rule
    text = rules.grammar if isinstance(rules.grammar, str) else "\n".join(rules.grammar)
    (tmp_path / "rfc.txt").write_text(text)
    generator = random.Random(rfc)
    count = int(os.environ.get("GRAMATRIX_SAMPLES", "150"))
    texts = [generator.choice(samples) for _ in range(count)]
    for _ in range(2):
        texts = [mutated(generator, text, ':/@[]()<>." %aF1\\') for text in texts]

    def is_word(text):
        try:
            rules(start).parse_all(text)
        except abnf.ParseError:
            return False
        return True

    expected = [is_word(text) for text in texts]
    assert count / 10 < sum(expected) < count
    assert verdicts(run, tmp_path, "rfc.txt", texts, "--start", start) == expected


ELEMENTS = """
[1] element ::= '<a' (S attribute)? S? ('/>' | '>' content '</a' S? '>')  [WFC: Matching Tags]
[2] attribute ::= 'b' S? '=' S? ('"' [^<&"]* '"' | "'" [^<&']* "'")
[3] content ::= text ((element | comment | cdata) text)*
[4] text ::= [^<&]* - ([^<&]* ']]>' [^<&]*)
[5] comment ::= '<!--' ('-'? (Char - '-'))* '-->'
[6] cdata ::= '<![CDATA[' (Char* - (Char* ']]>' Char*)) ']]>'
[7] S ::= (#x20 | #x9)+
[8] Char ::= [#x20-#xD7FF]  /* enough for these tests */
"""


def test_ebnf_agrees_with_expat(run, tmp_path):
    def is_well_formed(text):
        try:
            xml.parsers.expat.ParserCreate().Parse(text, True)
        except xml.parsers.expat.ExpatError:
            return False
        return True

    (tmp_path / "elements").write_text(ELEMENTS)
    generator = random.Random(1)
    inside = "<a b='>'/>]] ><!-- - --><![CDATA[<]]]><a b=\"'\"></a >"
    texts = [f"<a>{mutated(generator, inside, '<>]/ =')}</a>" for _ in range(400)]
    expected = [is_well_formed(text) for text in texts]
    assert 40 < sum(expected) < 360
    assert verdicts(run, tmp_path, "elements", texts) == expected


def test_tree_counts_agree_with_nltk(run, tmp_path):
    grammar = """
        # Attachment is ambiguous.
        %start S
        NP -> 'owls' | 'mice' | NP PP | NP-AND NP
        NP-AND -> NP "and"
        S -> NP VP
        VP -> 'watch' NP | VP PP
        PP -> 'near' NP
    """
    (tmp_path / "g.cfg").write_text(grammar)
    parser = nltk.ChartParser(nltk.CFG.fromstring(grammar))
    for more in range(4):
        text = "owls watch mice" + " near owls and mice" * more
        count = run("parse", "g.cfg", "--text", text, "--count").stdout
        assert int(count) == len(list(parser.parse(text.split())))


class BisonTable:
    """Runs the table in Bison's report, and gives trees as `parse` prints them."""

    def __init__(self, path):
        subprocess.run(["bison", "-Wnone", "--xml=g.xml", path.name], cwd=path.parent, check=True)
        report = ElementTree.parse(path.parent / "g.xml")
        self.rules = [
            (rule.findtext("lhs"), len(rule.findall("rhs/symbol"))) for rule in report.iter("rule")
        ]
        self.states = [
            {move.get("symbol"): move for move in state.iterfind("actions/*/*") if is_kept(move)}
            for state in report.iter("state")
        ]
        self.has_conflicts = any(not is_kept(move) for move in report.iter("reduction"))

    def tree(self, words):
        states, trees, symbols = [0], [], [*(f"'{word}'" for word in words), "$end"]
        while True:
            moves = self.states[states[-1]]
            move = moves.get(symbols[0], moves.get("$default"))
            if move is None or move.tag == "error":
                return None
            if move.tag == "transition":
                if symbols[0] == "$end":
                    return trees[0]
                trees.append(symbols.pop(0))
            else:
                head, length = self.rules[int(move.get("rule"))]
                children = [trees.pop() for _ in range(length)][::-1]
                del states[len(states) - length :]
                trees.append(f"({' '.join([head, *children])})")
                move = self.states[states[-1]][head]
            states.append(int(move.get("state")))


def is_kept(move):
    return move.get("enabled") != "false"


def random_operators(generator):
    forms = ["e '+' e", "e '*' e", "'-' e", "e '!'", "e '-' e", "'-' e %prec '*'", "e '?' e '!' e"]
    forms += ["e o e %prec '+'", "e e %prec '?'", "'?' e n %prec '-'"]
    tokens = generator.sample(["'+'", "'*'", "'-'", "'!'", "'?'", "'x'", "'/'"], 7)
    kinds = ["%left", "%left", "%right", "%nonassoc"]
    levels = "".join(
        f" {token}" if at and generator.random() < 0.3 else f"\n{generator.choice(kinds)} {token}"
        for at, token in enumerate(tokens)
    )
    rules = " | ".join(generator.sample(forms, 4))
    return f"{levels}\n%%\ne: 'x' | {rules};\no: '/' | '!' '/';\nn: %empty %prec '*' | '/';\n"


def test_precedence_gives_the_trees_of_bison(run, tmp_path):
    generator = random.Random(1)
    pieces = ["+ x", "* x", "- x", "!", "+ - x", "/ x", "x", "? x ! x", "* ? x", "! / x", "/"]
    trees = 0
    for _ in range(30):
        (tmp_path / "g.y").write_text(random_operators(generator))
        table = BisonTable(tmp_path / "g.y")
        if table.has_conflicts:
            continue
        texts = [
            " ".join([generator.choice(["x", "- x", "? x"]), *generator.choices(pieces, k=count)])
            for count in [1, 2, 3, 4] * 100
        ]
        expected = [table.tree(text.split()) for text in texts]
        (tmp_path / "in.txt").write_text("\n".join([*texts, "+"]))
        found = run("parse", "g.y", "in.txt", "--limit", 0, status=1).stdout.splitlines()
        assert found == [f"{line}\t{tree}" for line, tree in enumerate(expected, 1) if tree]
        trees += len(found)
    assert trees > 200


def test_negated_letters_keep_their_trees(run):
    tree = run("parse", "-e", "s: '<' (. & !'>')* '>'", "--text", "<a>").stdout
    assert tree == "1\t(s '<' (& 'a') (& (! 'a')) '>')\n"


def test_open_reading_frames_need_no_limit(run, tmp_path):
    bases = "".join(random.Random(1).choices("ACGT", k=300_000))
    (tmp_path / "g.fa").write_text(f">g\n{bases}\n")
    stop = "('TAA' | 'TAG' | 'TGA')"
    frames = f"'ATG' (N N N & !{stop})*[30..] {stop}"
    hits = run("search", "-e", frames, "g.fa", "--strand", "forward", "--max-memory", "64M").stdout
    found = re.finditer("(?=(ATG(?:(?!TAA|TAG|TGA)...){30,}(?:TAA|TAG|TGA)))", bases)
    spans = [tuple(map(int, hit.split("\t")[1:3])) for hit in hits.splitlines()]
    assert spans == [match.span(1) for match in found]


@pytest.mark.parametrize(
    ("rules", "word", "other"),
    [
        ("s: 'i' s | 'i' s 'e' s | 'x'", "iixex", "ixexex"),
        ("s: 'a' t 'b' 'c'  t: 'b' t | eps", "abbbc", "ac"),
        ("s: 'a' s 'a' | 'b' s 'b' | eps", "abaaba", "abab"),
    ],
)
def test_check_is_exact_where_shifting_first_is_not(rules, word, other, run):
    done = run("check", "-e", rules, "-", "--alphabet", "text", stdin=f"{word}\n{other}", status=1)
    assert done.stdout == "1\tyes\n2\tno\n"


def test_a_cfg_file_that_spells_its_words_stays_yard(run, tmp_path):
    (tmp_path / "letters.cfg").write_text("S -> 'ab' S | 'cd'\n")
    assert "--notation nltk" in run("check", "letters.cfg", "--text", "ababcd").stderr
    (tmp_path / "words.cfg").write_text("S -> N V\nN -> 'owls'\nV -> 'hoot'\n")
    assert run("check", "words.cfg", "--text", "owls hoot").stderr == ""
