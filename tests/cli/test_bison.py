"""The LR tables have as many states and conflicts as Bison's."""

import os
import random
import re
import shutil
import subprocess

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("bison"), reason="bison is not installed")

# Both programs read these: Bison takes `%empty` for `eps`.
GRAMMARS = {
    "brackets": "s: 'a' s 'b' s | eps;",
    "ambiguous brackets": "s: s s | '(' s ')' | eps;",
    "layered sums": "e: e '+' t | t; t: t '*' f | f; f: '(' e ')' | 'x';",
    "ambiguous sums": "e: e '+' e | e '*' e | '-' e | '(' e ')' | 'x';",
    "dangling else": "s: 'i' s | 'i' s 'e' s | 'x';",
    "assignments": "s: l '=' r | r; l: '*' r | 'x'; r: l;",
    "merged states": "s: 'a' x 'd' | 'b' y 'd' | 'a' y 'e' | 'b' x 'e'; x: 'c'; y: 'c';",
    "palindromes": "s: 'a' s 'a' | 'b' s 'b' | eps;",
    "hidden left recursion": "s: e s 'b' | 'a'; e: eps;",
    "nullable tail": "s: 'a' s t t | 'a'; t: eps | 'b';",
    "three reductions": "s: x | y | z; x: 'a'; y: 'a'; z: 'a';",
    "two lookaheads": "s: x 'c' 'a' | y 'c' 'b'; x: 'z'; y: 'z';",
    "cycle": "s: s | t; t: s | 'a';",
    "declarations": "d: p r ','; p: t | l ':' t; r: t | n ':' t; t: 'i'; n: 'i'; l: n | n ',' l;",
}


def random_grammar(seed):
    """Each rule has a way out and uses the next, so that Bison drops none as useless."""
    generator = random.Random(seed)
    symbols = ["'a'", "'b'", "'c'", "s", "t", "u"]
    rules = []
    for name, needed in (("s", "t"), ("t", "u"), ("u", "'c'")):
        bodies = {" ".join(generator.choices(symbols, k=generator.randrange(4))) for _ in range(2)}
        bodies.add(f"{generator.choice(symbols[:3])} {needed}")
        rules.append(f"{name}: {' | '.join(body or 'eps' for body in sorted(bodies))};")
    return " ".join(rules)


def bison_figures(grammar, method, folder):
    (folder / "g.y").write_text("%%\n" + grammar.replace("eps", "%empty"))
    options = [f"-Dlr.type={method}", "-Dlr.keep-unreachable-state", "--report=state", "-Wnone"]
    subprocess.run(
        ["bison", *options, "g.y"], cwd=folder, check=True, env={**os.environ, "LC_ALL": "C"}
    )
    report = (folder / "g.output").read_text()
    conflicts = [
        sum(map(int, re.findall(rf"(\d+) {kind}/reduce", report))) for kind in ("shift", "reduce")
    ]
    return [len(re.findall(r"^State \d+$", report, re.MULTILINE)), *conflicts]


def our_figures(run, grammar, topic):
    headline = run("explain", "-e", grammar, "--show", topic).stdout.splitlines()[0]
    return [int(number) for number in re.findall(r" (\d+) ", headline)]


@pytest.mark.parametrize("name", GRAMMARS)
def test_tables_agree_with_bison(name, run, tmp_path):
    for topic, method in (("lalr", "lalr"), ("clr", "canonical-lr")):
        expected = bison_figures(GRAMMARS[name], method, tmp_path)
        assert our_figures(run, GRAMMARS[name], topic) == expected, topic


def test_random_grammars_agree_with_bison(run, tmp_path):
    for grammar in map(random_grammar, range(25)):
        assert our_figures(run, grammar, "lalr") == bison_figures(grammar, "lalr", tmp_path), (
            grammar
        )
