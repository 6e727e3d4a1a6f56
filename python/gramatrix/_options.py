"""The keyword arguments that several methods share. Each is named after the command's flag."""

import os
from typing import Literal, TypedDict

FileName = str | os.PathLike[str]
Alphabet = Literal["auto", "dna", "protein", "text", "tokens"]
InputFormat = (
    Literal["auto", "fasta", "fastq", "genbank", "embl", "text", "whole", "gfa", "fastg", "bcalm"]
    | Literal["sam", "bam", "cram", "2bit", "stockholm", "clustal", "gff3"]
)


class RunOptions(TypedDict, total=False):
    """How a job runs. None of these changes its result."""

    threads: int | None
    max_memory: int | str | None  # bytes, or a size such as "4G"
    algorithm: str
    backend: Literal["cpu", "opencl", "cuda"]


class SequenceOptions(RunOptions, total=False):
    alphabet: Alphabet
    ambiguous: Literal["auto", "wildcard", "match"]
    input_format: InputFormat
    drop_gaps: bool
    reference: FileName | None  # the FASTA file that CRAM input needs


class SearchOptions(SequenceOptions, total=False):
    min_len: int
    max_len: int | None
    strand: Literal["auto", "both", "forward", "reverse"]
    circular: bool
    skip_masked: bool
    select: Literal["all", "longest", "best", "disjoint"]
    shard: tuple[int, int] | None  # (I, N), with I from 1
    text: bool
    structure: bool
    report: FileName | None
    max_walks: int
    overlap: int | None
    follow_topology: bool
    min_bits: float | None
    max_evalue: float | None
    db_size: float | None  # in megabases
    exhaustive: bool


class TableOptions(SequenceOptions, total=False):
    max_len: int | None
    layout: Literal["square", "band"]
    pad_to: int | None
