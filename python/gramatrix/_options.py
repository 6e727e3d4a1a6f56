"""The keyword arguments that several methods share. Each is named after the command's flag."""

import os
from typing import Literal, TypedDict

FileName = str | os.PathLike[str]
Alphabet = Literal["auto", "dna", "protein", "text", "tokens"]


class RunOptions(TypedDict, total=False):
    """How a job runs. None of these changes its result."""

    threads: int | None
    max_memory: int | None  # in bytes
    algorithm: str
    backend: Literal["cpu", "opencl", "cuda"]


class SequenceOptions(RunOptions, total=False):
    alphabet: Alphabet
    ambiguous: Literal["auto", "wildcard", "match"]
    input_format: Literal[
        "auto", "fasta", "fastq", "genbank", "embl", "text", "whole", "gfa", "fastg", "bcalm"
    ]


class SearchOptions(SequenceOptions, total=False):
    min_len: int
    max_len: int | None
    strand: Literal["auto", "both", "forward", "reverse"]
    circular: bool
    skip_masked: bool
    select: Literal["all", "longest", "best"]
    shard: tuple[int, int] | None  # (I, N), with I from 1
    text: bool
    structure: bool
    report: FileName | None
    max_walks: int
    overlap: int | None


class TableOptions(SequenceOptions, total=False):
    max_len: int | None
    layout: Literal["square", "band"]
    pad_to: int | None
