"""Parses a file with Lark's Earley parser, and prints how often a rule occurs in the tree.

Usage: python lark_peer.py json|expression FILE RULE
"""

import sys
from pathlib import Path

from lark import Lark

GRAMMARS = {
    "json": r"""
        ?start: object | array | ESCAPED_STRING | SIGNED_NUMBER | "true" | "false" | "null"
        object: "{" (member ("," member)*)? "}"
        member: ESCAPED_STRING ":" start
        array: "[" (start ("," start)*)? "]"
        %import common (ESCAPED_STRING, SIGNED_NUMBER, WS)
        %ignore WS
    """,
    "expression": r"""
        start: e
        e: e "+" e | e "*" e | "(" e ")" | DIGIT
        %import common.DIGIT
    """,
}


def main() -> None:
    language, path, rule = sys.argv[1:]
    sys.setrecursionlimit(100_000)
    # With a lexer in front, Earley is at its fastest.
    parser = Lark(GRAMMARS[language], parser="earley", lexer="basic")
    print(sum(1 for _ in parser.parse(Path(path).read_text()).find_data(rule)))


if __name__ == "__main__":
    main()
