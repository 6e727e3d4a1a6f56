"""Finds everything that matches a grammar, in sequences and in graphs.

>>> Grammar("G N R A").search("CCGAAAGG")[0].start
2
"""

from gramatrix import _core
from gramatrix._errors import Error, InputError, InputWarning, LimitError
from gramatrix._forests import Forest, Rejection, Tree
from gramatrix._grammar import Grammar, Grammars, Tables
from gramatrix._graphs import Graph, GraphPath, Pairs
from gramatrix._hits import Hit, Hits, Part
from gramatrix._paths import CostedPath, PairCosts

__version__: str = _core.version

__all__ = [
    "CostedPath",
    "Error",
    "Forest",
    "Grammar",
    "Grammars",
    "Graph",
    "GraphPath",
    "Hit",
    "Hits",
    "InputError",
    "InputWarning",
    "LimitError",
    "PairCosts",
    "Pairs",
    "Part",
    "Rejection",
    "Tables",
    "Tree",
]
