"""The generated inputs of the suites on parse tables."""

import random
from functools import cache
from pathlib import Path

from bench.harness import genome_bases, scratch

_bases = cache(genome_bases)


def _written(name: str, text: str) -> Path:
    path = scratch(name)
    path.write_text(text)
    return path


def genome_start(letters: int, records: int = 1) -> Path:
    """The start of E. coli 536, cut into records of `letters` bases."""
    pieces = (f">r{k}\n{_bases()[k * letters : (k + 1) * letters]}\n" for k in range(records))
    return _written(f"bases-{records}x{letters}.fa", "".join(pieces))


def paired_brackets(letters: int) -> Path:
    """`()` repeated, which gives the densest table that balanced brackets can have."""
    return _written(f"pairs-{letters}.txt", "()" * (letters // 2) + "\n")


def random_lines(alphabet: str, letters: int, records: int = 1) -> Path:
    generator = random.Random(1)
    lines = ("".join(generator.choices(alphabet, k=letters)) + "\n" for _ in range(records))
    return _written(f"random-{alphabet.encode().hex()}-{records}x{letters}.txt", "".join(lines))
