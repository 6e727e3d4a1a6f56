"""Runs a peer on each line of a file, and prints its results and then its CPU seconds.

The seconds leave out starting Python, the imports and reading the grammar.

Usage: python weights_peers.py nltk SENTENCES GRAMMAR | vienna SEQUENCES
"""

import math
import sys
import time
from collections.abc import Callable
from pathlib import Path


def viterbi(grammar: str) -> Callable[[str], object]:
    import nltk

    parser = nltk.ViterbiParser(nltk.PCFG.fromstring(Path(grammar).read_text()), max_time=None)
    return lambda line: -math.log2(next(parser.parse(line.split())).prob())


def fold() -> Callable[[str], object]:
    import RNA

    return lambda line: RNA.fold(line)[0]


def main() -> None:
    name, path, *grammar = sys.argv[1:]
    solve = viterbi(*grammar) if name == "nltk" else fold()
    started = time.process_time()
    for line in Path(path).read_text().splitlines():
        print(solve(line))
    print(time.process_time() - started)


if __name__ == "__main__":
    main()
