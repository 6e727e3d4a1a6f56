"""RNA motifs on both strands of E. coli 536, beside RNAMotif and RNArobo."""

from pathlib import Path

from bench.harness import (
    GENOME,
    GRAMMARS,
    ROOT,
    gramatrix,
    instruction_sets,
    peer,
    print_table,
    require_equal,
    unzipped,
)
from bench.motif_peers import bed_hits, run_rnamotif, run_rnarobo

# Beside each grammar lie the same motif's descriptors for the peers.
MOTIFS = [
    GRAMMARS / "gnra.yrd",
    GRAMMARS / "cloverleaf.yrd",
    ROOT / "bench" / "motifs" / "internal_loop.yrd",
    ROOT / "bench" / "motifs" / "twin_hairpins.yrd",
    GRAMMARS / "hpknot.descr",
]


def compare(motif: Path, rnamotif: str | None, rnarobo: str | None) -> list[object]:
    fasta = unzipped(GENOME)
    ours = gramatrix("search", motif, fasta)
    hits = bed_hits(ours.output)
    row: list[object] = [motif.stem, len(hits), ours.cpu * 1000]
    for isa in instruction_sets()[1:]:
        forced = gramatrix("search", motif, fasta, env={"GRAMATRIX_ISA": isa})
        require_equal(f"{motif.stem}, {isa}", ours.output, forced.output)
        row.append(forced.cpu * 1000)
    peers = {}
    if rnamotif:
        peers["rnamotif"], theirs = run_rnamotif(rnamotif, motif.with_suffix(".descr"), fasta)
        require_equal(motif.stem, hits, theirs)
    found = None
    if rnarobo:
        # RNArobo misses some hits of helices whose length varies, but must find no others.
        peers["rnarobo"], theirs = run_rnarobo(rnarobo, motif.with_suffix(".des"), fasta)
        require_equal(motif.stem, theirs & hits, theirs)
        found = len(theirs)
    row += [peers[name].cpu * 1000 if name in peers else None for name in ("rnamotif", "rnarobo")]
    best = min(peers.values(), key=lambda run: run.cpu, default=None)
    return [*row, found, best and best.cpu / ours.cpu, ours.peak_mib, best and best.peak_mib]


def run() -> None:
    rnamotif, rnarobo = peer("rnamotif"), peer("rnarobo")
    print_table(
        "CPU milliseconds of the whole process, on one thread.",
        ["Motif", "Hits", *instruction_sets(), "RNAMotif", "RNArobo", "RNArobo's hits"]
        + ["Faster peer / ours", "Our MiB", "Its MiB"],
        (compare(motif, rnamotif, rnarobo) for motif in MOTIFS),
    )
