"""Searches, which one grammar and several run alike."""

from __future__ import annotations

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Literal, TypeVar, Unpack

from gramatrix import _core
from gramatrix._errors import Running
from gramatrix._hits import Hits
from gramatrix._inputs import Sequences, Source, sources_and_options
from gramatrix._options import FileName, SearchOptions

HitFormat = Literal["auto", "bed", "gff3", "tsv", "jsonl", "fasta", "gaf", "tblout", "rnamotif"]
_Result = TypeVar("_Result")


class Searchable(ABC):
    """The base of `Grammar` and `Grammars`."""

    _core: _core.Grammar | _core.Grammars
    _last_quick: tuple[float, Mapping[str, object]] = (-1, {})

    def search(self, sequences: Sequences, **options: Unpack[SearchOptions]) -> Hits:
        """Every matching substring of each sequence, or walk of an assembly graph."""
        return Hits(self._run(_core.search, sequences, options))

    def count(self, sequences: Sequences, **options: Unpack[SearchOptions]) -> int:
        """The number of hits, without holding them."""
        return self._run(_core.count, sequences, options)

    def write_hits(
        self,
        sequences: Sequences,
        output: FileName,
        format: HitFormat = "auto",
        **options: Unpack[SearchOptions],
    ) -> int:
        """Writes the hits to a file, whole or not at all, and returns their number."""
        sources, keywords = self._prepare(sequences, {**options, "format": format})
        with Running() as job:
            return _core.write(job, self._core, sources, os.fsencode(output), keywords)

    def _run(
        self, search: Callable[..., _Result], sequences: Sequences, options: Mapping[str, object]
    ) -> _Result:
        """A search is expected to be quick if the last one was, with as long a string."""
        quick_length, quick_options = self._last_quick
        length = len(sequences) if isinstance(sequences, str | bytes) else math.inf
        is_expected_quick = length <= 2 * quick_length and options == quick_options
        with Running(is_expected_quick) as job:
            result = search(job, self._core, *self._prepare(sequences, options))
        self._last_quick = (length if job.was_quick() and length < math.inf else -1, options)
        return result

    def _prepare(
        self, sequences: Sequences, options: Mapping[str, object]
    ) -> tuple[list[Source], dict[str, object]]:
        alphabet = self._plain_alphabet()
        is_auto = options.get("alphabet") in (None, "auto")
        sources, keywords = sources_and_options(sequences, options, alphabet == "dna")
        if is_auto and keywords.get("alphabet") == "text":
            keywords["alphabet"] = alphabet
        return sources, keywords

    @abstractmethod
    def _plain_alphabet(self) -> str:
        """What the letters of a string are, where it has no format to go by."""
