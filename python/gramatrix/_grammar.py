"""A grammar, and everything that can be asked of it."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, Unpack

from gramatrix import _core
from gramatrix._columns import as_array
from gramatrix._errors import InputError, Running, warn
from gramatrix._forests import Forest
from gramatrix._graphs import Graph, GraphSource, Pairs, graph_for
from gramatrix._inputs import Sequences
from gramatrix._options import (
    Alphabet,
    FileName,
    RunOptions,
    SequenceOptions,
    TableOptions,
)
from gramatrix._paths import PathQueries, Vertices
from gramatrix._search import Searchable

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from gramatrix._core import Parser


class Tables(NamedTuple):
    """The parse tables of a batch of records, padded with zeros to one size."""

    cells: NDArray[np.uint8]  # by record, rule, row and column
    records: list[str]
    rules: list[str]
    lengths: NDArray[np.int64]  # of each record


class Grammar(Searchable, PathQueries):
    """A context-free, conjunctive or Boolean grammar. It is immutable, and threads may share it.

    As sequences, its methods take a string of letters, a Biopython record or `Seq`, a
    `pathlib.Path`, an open file, any iterable of those, or a mapping from names to letters.
    """

    __module__ = "gramatrix"
    _core: _core.Grammar

    def __init__(
        self,
        rules: str,
        *,
        start: str | None = None,
        notation: str | None = None,
        max_cost: float | None = None,
        max_memory: int | str | None = None,
    ) -> None:
        """Reads rules, or one bare expression such as `G N R A`."""
        if not isinstance(rules, str):
            raise TypeError("Grammar takes rules as a string; for a file, use Grammar.load")
        if rules in self.bundled() or rules.endswith((".yrd", ".descr", ".des", ".cnf", ".cfg")):
            warn([f"{rules!r} is taken as rules; to read it by name, use Grammar.load"])
        self._read(
            rules,
            False,
            {"start": start, "notation": notation, "max_cost": max_cost, "max_memory": max_memory},
        )
        warn(self._core.warnings())

    @classmethod
    def load(
        cls,
        path_or_name: FileName,
        *,
        start: str | None = None,
        notation: str | None = None,
        max_cost: float | None = None,
        max_memory: int | str | None = None,
    ) -> Self:
        """Reads a file, or else the bundled grammar of that name."""
        grammar = cls.__new__(cls)
        options = {
            "start": start,
            "notation": notation,
            "max_cost": max_cost,
            "max_memory": max_memory,
        }
        grammar._read(os.fsencode(path_or_name), True, options)
        warn(grammar._core.warnings())
        return grammar

    @staticmethod
    def bundled() -> list[str]:
        """The names of the bundled grammars."""
        return _core.bundled()

    def check(self, sequences: Sequences, **options: Unpack[SequenceOptions]) -> bool:
        """Whether the grammar derives the whole of every record."""
        return all(accepted for _, accepted in self.check_each(sequences, **options))

    def check_each(
        self, sequences: Sequences, **options: Unpack[SequenceOptions]
    ) -> list[tuple[str, bool]]:
        """The name of each record, and whether the grammar derives the whole of it."""
        with Running() as job:
            return _core.check(job, self._core, *self._prepare(sequences, options))

    def table(
        self, sequence: Sequences, rule: str | None = None, **options: Unpack[TableOptions]
    ) -> NDArray[np.uint8]:
        """For one record, a matrix whose cell (i, j) is 1 if the rule derives `text[i:j]`."""
        cells = self.tables(sequence, None if rule is None else [rule], **options).cells
        if len(cells) != 1:
            raise InputError(f"table takes one record, not {len(cells)}; for a batch, use tables")
        return as_array(cells[0, 0])

    def tables(
        self,
        sequences: Sequences,
        rules: Sequence[str] | Literal["all"] | None = None,
        **options: Unpack[TableOptions],
    ) -> Tables:
        """The tables of a batch of records: for the start rule, or for each of `rules`."""
        chosen = {"all_rules": True} if rules == "all" else {"rules": rules}
        sources, keywords = self._prepare(sequences, {**options, **chosen})
        with Running() as job:
            shape, cells, records, names, lengths = _core.tables(job, self._core, sources, keywords)
        return Tables(as_array(cells).reshape(shape), records, names, as_array(lengths))

    def parse(self, text: str, **options: Unpack[SequenceOptions]) -> Forest:
        """The derivations of the whole of `text`, or where it stops matching."""
        if not isinstance(text, str):
            raise TypeError(f"parse takes a string, not {type(text).__name__}")
        parser, running = self._parser(dict(options))
        with running as job:
            return Forest(parser.parse(job, text), running)

    def reach(
        self,
        graph: Graph | GraphSource,
        sources: Vertices = None,
        targets: Vertices = None,
        *,
        refine: bool = False,
        same_path: bool = False,
        **options: Unpack[RunOptions],
    ) -> Pairs:
        """The pairs of vertices that a matching path joins.

        `refine` tightens `&`. On an acyclic graph, `same_path` makes it exact.
        """
        graph = graph_for(self, graph)
        query = self._query(graph, sources, targets)
        with Running() as job:
            return Pairs(
                graph,
                _core.reach(
                    job, *query, False, {**options, "refine": refine, "same_path": same_path}
                ),
            )

    def count_pairs(
        self,
        graph: Graph | GraphSource,
        sources: Vertices = None,
        targets: Vertices = None,
        *,
        refine: bool = False,
        same_path: bool = False,
        **options: Unpack[RunOptions],
    ) -> int:
        """The number of pairs that `reach` finds, without listing them."""
        query = self._query(graph_for(self, graph), sources, targets)
        with Running() as job:
            return _core.reach(
                job, *query, True, {**options, "refine": refine, "same_path": same_path}
            )

    def explain(
        self, show: str | None = None, *, alphabet: Alphabet = "auto", max_len: int | None = None
    ) -> str:
        """A summary for people to read, or the normal form or automaton named by `show`."""
        options = {"show": show, "alphabet": alphabet, "max_len": max_len}
        with Running() as job:
            return _core.explain(job, self._core, options)

    def __repr__(self) -> str:
        source, is_path, _ = self._recipe
        return f"<gramatrix.Grammar: {os.fsdecode(source) if is_path else source[:60]!r}>"

    def __getstate__(self) -> object:
        return self._recipe

    def __setstate__(self, recipe: tuple[Any, Any, Any]) -> None:
        self._read(*recipe)

    def _read(self, source: str | bytes, is_path: bool, options: Mapping[str, object]) -> None:
        with Running():
            self._core = _core.read_grammar(source, is_path, options)
        if is_path and os.path.isfile(source):
            source = os.path.abspath(source)
        self._recipe = source, is_path, options
        self._alphabet = self._core.plain_alphabet()
        self._last = threading.local()

    def _plain_alphabet(self) -> str:
        return self._alphabet

    def _parser(self, options: dict[str, object]) -> tuple[Parser, Running]:
        """Each thread keeps its last parser, so that Ctrl-C stops no other thread's."""
        if getattr(self._last, "options", None) != options:
            running = Running()
            with running as job:
                is_auto = options.get("alphabet") in (None, "auto")
                alphabet = {"alphabet": self._plain_alphabet()} if is_auto else {}
                parser = _core.parser(job, self._core, options | alphabet)
            self._last.options, self._last.parser, self._last.running = options, parser, running
        return self._last.parser, self._last.running


class Grammars(Searchable):
    """Several grammars, searched in one pass. Each hit has the name of its own as `motif`."""

    __module__ = "gramatrix"

    def __init__(self, grammars: Mapping[str, Grammar] | Iterable[FileName]) -> None:
        """Takes grammars by name, or else files and bundled grammars, named after their stems."""
        if isinstance(grammars, str | bytes):
            raise TypeError("Grammars takes a list or a mapping; for one grammar, use Grammar")
        if isinstance(grammars, Mapping):
            self._items = list(grammars.items())
        else:
            self._items = [(PurePath(path).stem, Grammar.load(path)) for path in grammars]
        if not all(isinstance(grammar, Grammar) for _, grammar in self._items):
            raise TypeError("Grammars takes a mapping whose values are each a Grammar")
        self.__setstate__(self._items)

    def __repr__(self) -> str:
        return f"<gramatrix.Grammars: {len(self._items):,}>"

    def __getstate__(self) -> object:
        return self._items

    def __setstate__(self, items: list[tuple[str, Grammar]]) -> None:
        self._items = items
        self._core = _core.Grammars([(name, grammar._core) for name, grammar in items])

    def _plain_alphabet(self) -> str:
        alphabets = {grammar._plain_alphabet() for _, grammar in self._items}
        return alphabets.pop() if len(alphabets) == 1 else "text"
