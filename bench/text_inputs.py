"""Seeded texts and grammars for the benchmarks of unbounded searches and of general parsing."""

import json
import random
from collections.abc import Iterator
from pathlib import Path

from bench.harness import genome_bases, scratch

STOP = "('TAA' | 'TAG' | 'TGA')"
READING_FRAME = f"'ATG' (N N N & !{STOP})*[100..] {STOP}"
REPEAT = "'CA'*[8..]"
QUADRUPLEX = "/(G{3,}[ACGT]{1,7}){3}G{3,}/"
BRACES = "b: '{' ('x' | ';' | b)* '}'"


def written(name: str, text: str) -> Path:
    path = scratch(name)
    path.write_text(text)
    return path


def bases(count: int) -> Path:
    return written(f"bases{count}.fa", f">genome\n{genome_bases()[:count]}\n")


def functions(size: int) -> Path:
    return written(f"functions{size}.txt", "f() {x;}" * (size // 8))


def nest(size: int) -> Path:
    return written(f"nest{size}.txt", "{x" * (size // 4) + ";}" * (size // 4))


def log(size: int) -> Path:
    """Lines with one JSON object each, and one in a hundred of about 3 KB."""
    generator = random.Random(1)
    lines = []
    while size > 0:
        event: dict[str, object] = {"user": generator.randrange(10**6), "ok": True}
        if generator.randrange(100) == 0:
            event["trace"] = [f"frame {generator.random()}" for _ in range(110)]
        stamp = f"12:{generator.randrange(60):02}:{generator.randrange(60):02}"
        lines.append(f"2024-05-06 {stamp} INFO request served {json.dumps(event)} in 3 ms\n")
        size -= len(lines[-1])
    return written(f"log{len(lines)}.txt", "".join(lines))


class CWriter:
    """Writes the tokens of random functions, so that few stretches come twice."""

    OPERATORS = ("+", "-", "*", "&", "ORDER", "EQUAL", "AND", "OR", "SHIFT")

    def __init__(self) -> None:
        self.generator = random.Random(1)

    def pick(self, *forms: str) -> Iterator[str]:
        """The words of one of `forms`, in which each lower-case one is a method."""
        for word in self.generator.choice(forms).split():
            yield from getattr(self, word)() if word.islower() else [word]

    def operand(self) -> Iterator[str]:
        plain = ["NAME"] * 8 + ["NUMBER"] * 3 + ["STRING", "NAME ARROW NAME", "* NAME"]
        nested = ["NAME ( value )", "NAME ( value , value )", "( value )", "( type ) operand"]
        return self.pick(*plain, *nested)

    def value(self) -> Iterator[str]:
        operator = self.generator.choice(self.OPERATORS)
        return self.pick("operand", "operand", f"operand {operator} value")

    def type(self) -> Iterator[str]:
        return self.pick("BASIC_TYPE", "TYPE_NAME", "STRUCT NAME *", "QUALIFIER BASIC_TYPE *")

    def statement(self) -> Iterator[str]:
        plain = ["NAME = value ;"] * 4 + ["NAME ( value ) ;"] * 3 + ["RETURN value ;", "BREAK ;"]
        return self.pick(
            *plain,
            "IF ( value ) statement",
            "IF ( value ) block ELSE statement",
            "FOR ( NAME = NUMBER ; value ; NAME STEP ) block",
        )

    def block(self) -> Iterator[str]:
        return self.pick("{ statement statement }", "{ type NAME = value ; statement statement }")

    def function(self) -> Iterator[str]:
        return self.pick("type NAME ( type NAME , type NAME ) { statement statement statement }")


def c_tokens(count: int) -> Path:
    writer = CWriter()
    tokens: list[str] = []
    while len(tokens) < count:
        tokens.extend(writer.function())
    return written(f"c{count}.txt", " ".join(tokens) + "\n")
