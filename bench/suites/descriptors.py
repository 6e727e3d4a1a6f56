"""Descriptors of several shapes on a megabase of E. coli 536, each beside its own tool."""

from pathlib import Path

from bench.harness import ROOT, genome_bases, gramatrix, peer, print_table, require_equal, scratch
from bench.motif_peers import bed_hits, run_rnamotif, run_rnarobo


def compare(descriptor: Path, fasta: Path, program: str | None) -> list[object]:
    ours = gramatrix("search", descriptor, fasta, "--strand", "both")
    hits = bed_hits(ours.output)
    row: list[object] = [descriptor.name, len(hits), ours.cpu * 1000]
    if program is None:
        return [*row, None, None, None]
    if descriptor.suffix == ".descr":
        run, theirs = run_rnamotif(program, descriptor, fasta)
        require_equal(descriptor.name, hits, theirs)
    else:
        # RNArobo stops at one hit for each match of the element that it searches first.
        run, theirs = run_rnarobo(program, descriptor, fasta)
        require_equal(descriptor.name, theirs & hits, theirs)
    return [*row, len(theirs), run.cpu * 1000, run.cpu / ours.cpu]


def run() -> None:
    programs = {".descr": peer("rnamotif"), ".des": peer("rnarobo")}
    fasta = scratch("megabase.fa")
    bases = genome_bases()[:1_000_000]
    lines = (bases[start : start + 100] for start in range(0, len(bases), 100))
    fasta.write_text("\n".join([">megabase of E. coli 536", *lines, ""]))
    descriptors = sorted((ROOT / "bench" / "descriptors").iterdir())
    print_table(
        "Both strands of 1,000,000 bases; CPU milliseconds of the whole process, on one thread.",
        ["Descriptor", "Hits", "Gramatrix", "The peer's hits", "Peer", "Peer / ours"],
        (compare(path, fasta, programs[path.suffix]) for path in descriptors),
    )
