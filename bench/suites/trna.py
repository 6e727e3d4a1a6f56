"""The bundled tRNA motif on bacterial genomes, with ARAGORN's genes as the reference."""

import re
from pathlib import Path

from bench.harness import GENOME, gramatrix, measure, peer, print_table, unzipped
from bench.motif_peers import Hit, bed_hits

RAGOUT = Path("/usr/share/doc/ragout/examples")

# The motif's costs were checked against one strain of each of these species, and no other genome.
TUNED_ON = ("E. coli", "H. pylori")


def genomes() -> list[tuple[str, Path]]:
    found = [("E. coli 536", GENOME)]
    for path in sorted(RAGOUT.glob("*/references/*.fasta.gz")):
        genus, species = path.parents[1].name.split(".")
        found.append((f"{genus}. {species.lower()} {path.name.split('.')[0]}", path))
    return found


def aragorn_genes(output: str) -> set[Hit]:
    genes: set[Hit] = set()
    for block in output.split(">")[1:]:
        for reverse, first, last in re.findall(r"tRNA-\S+ +(c?)\[(-?\d+),(\d+)\]", block):
            genes.add((block.split()[0], int(first) - 1, int(last), "-" if reverse else "+"))
    return genes


def same_gene(a: Hit, b: Hit) -> bool:
    """Whether they share a strand and most of their bases. ARAGORN adds the 3' CCA."""
    shared = min(a[2], b[2]) - max(a[1], b[1])
    return a[0] == b[0] and a[3] == b[3] and shared >= 0.8 * max(a[2] - a[1], b[2] - b[1])


def compare(aragorn: str, name: str, genome: Path) -> list[object]:
    fasta = unzipped(genome)
    ours = gramatrix("search", "trna", fasta, "--select", "best")
    theirs = measure([aragorn, "-t", "-w", fasta])
    hits, genes = bed_hits(ours.output), aragorn_genes(theirs.output)
    found = sum(any(same_gene(gene, hit) for hit in hits) for gene in genes)
    extra = sum(not any(same_gene(gene, hit) for gene in genes) for hit in hits)
    shares = [f"{found / len(genes):.1%}", f"{1 - extra / len(hits):.1%}"]
    held_out = "no" if name.startswith(TUNED_ON) else "yes"
    return [name, held_out, len(genes), found, extra, *shares, ours.cpu * 1000, theirs.cpu * 1000]


def run() -> None:
    if aragorn := peer("aragorn"):
        print_table(
            "`search trna --select best` beside `aragorn -t`; CPU milliseconds on one thread.",
            ["Genome", "Held out", "ARAGORN's genes", "Found", "Extra", "Sensitivity"]
            + ["Precision", "Gramatrix", "ARAGORN"],
            (compare(aragorn, *genome) for genome in genomes()),
        )
