"""The derivations of a text."""

import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Literal, NamedTuple

from gramatrix import _core
from gramatrix._errors import Running


class Tree:
    """A node of a derivation, over the letters from `start` up to `end`.

    Its `label` is the name of a rule, the text of a leaf, `&` for one operand of a conjunction, or
    `!` for text that the operand of a negation does not derive.

    The root of a tree from `Forest.trees(order="cost")` has the derivation's `cost`, and its base
    pairs in dot-bracket form as `structure`. Elsewhere both are None.
    """

    __module__ = "gramatrix"

    kind: Literal["rule", "text", "conjunct", "negation"]
    label: str
    start: int
    end: int
    cost: float | None = None
    structure: str | None = None

    def __init__(self, nodes: _core.Tree, index: int = 0) -> None:
        """Not public: trees come from `Forest.trees`."""
        self._nodes, self._index = nodes, index
        self.kind, self.label, self.start, self.end, self._size = nodes.node(index)

    @property
    def children(self) -> list["Tree"]:
        children = []
        index = self._index + 1
        while index < self._index + self._size:
            children.append(Tree(self._nodes, index))
            index += children[-1]._size
        return children

    def walk(self) -> Iterator["Tree"]:
        """This node and all below it, in preorder, at any depth."""
        return (Tree(self._nodes, self._index + offset) for offset in range(self._size))

    def format(self, format: Literal["tree", "json", "dot"] = "tree") -> str:
        return self._nodes.write(self._index, {"format": format})

    def __str__(self) -> str:
        return self.format()

    def __repr__(self) -> str:
        return f"<gramatrix.Tree: {self.label!r} from {self.start} to {self.end}>"


class Rejection(NamedTuple):
    """The furthest that a text gets as the beginning of a word."""

    position: int  # in letters, from 0
    line: int  # both from 1
    column: int
    found: str  # empty at the end of the text
    expected: list[str]
    message: str


class Forest:
    """Every derivation of one text. It is true if there is any."""

    __module__ = "gramatrix"

    def __init__(self, forest: _core.Forest, running: Running) -> None:
        """Not public: forests come from `Grammar.parse`."""
        self._forest, self._running = forest, running

    def __bool__(self) -> bool:
        with self._running as job:
            return self._forest.accepted(job)

    @property
    def rejection(self) -> Rejection | None:
        with self._running as job:
            fields = self._forest.rejection(job)
        return None if fields is None else Rejection(*fields)

    def count(self) -> int | float:
        """The exact number of derivations, or `math.inf`."""
        with self._running as job:
            digits = self._forest.count(job)
        # `int` refuses a string of more than a few thousand digits.
        return math.inf if digits == "infinite" else int(Decimal(digits))

    def inside(self) -> float:
        """-log2 of the sum of 2 ** -cost over all derivations, or `math.inf` if there is none."""
        with self._running as job:
            return self._forest.inside_cost(job)

    def trees(self, order: Literal["any", "cost"] = "any") -> Iterator[Tree]:
        """Lists the derivations lazily, by `cost` the cheapest first. They may have no end."""
        if order not in ("any", "cost"):
            raise ValueError(f"order is 'any' or 'cost', not {order!r}")
        return self._cheapest_trees() if order == "cost" else self._any_trees()

    def _cheapest_trees(self) -> Iterator[Tree]:
        with self._running as job:
            trees = self._forest.cheapest_trees(job)
        while True:
            with self._running as job:
                found = trees.next(job)
            if found is None:
                return
            tree = Tree(found[0])
            tree.cost, tree.structure = found[1:]
            yield tree

    def _any_trees(self) -> Iterator[Tree]:
        with self._running as job:
            trees = self._forest.trees(job)
        while True:
            with self._running as job:
                nodes = trees.next(job)
            if nodes is None:
                return
            yield Tree(nodes)

    def format(self, format: Literal["yard", "json", "dot"] = "yard") -> str:
        """The whole forest. As `yard` it is a grammar that derives just this text."""
        with self._running as job:
            return self._forest.write(job, {"format": format})

    def __repr__(self) -> str:
        return f"<gramatrix.Forest: {'accepted' if self else 'rejected'}>"
