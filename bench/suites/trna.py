"""The bundled tRNA motif on bacterial genomes, with ARAGORN's genes as the reference."""

import re
from pathlib import Path

from bench.harness import GENOME, gramatrix, measure, peer, print_table, unzipped
from bench.motif_peers import Hit, bed_hits

RAGOUT = Path("/usr/share/doc/ragout/examples")

# The motif's costs were checked against the first two genomes only.
GENOMES = [
    ("E. coli 536", GENOME, "no"),
    ("H. pylori G27", RAGOUT / "H.Pylori/references/G27.fasta.gz", "no"),
    ("S. aureus N315", RAGOUT / "S.Aureus/references/N315.fasta.gz", "yes"),
    ("S. aureus RF122", RAGOUT / "S.Aureus/references/RF122.fasta.gz", "yes"),
    ("V. cholerae O395", RAGOUT / "V.Cholerae/references/O395.fasta.gz", "yes"),
    ("V. cholerae H1", RAGOUT / "V.Cholerae/references/H1.fasta.gz", "yes"),
]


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


def compare(aragorn: str, name: str, genome: Path, held_out: str) -> list[object]:
    fasta = unzipped(genome)
    ours = gramatrix("search", "trna", fasta, "--select", "best")
    theirs = measure([aragorn, "-t", "-w", fasta])
    hits, genes = bed_hits(ours.output), aragorn_genes(theirs.output)
    found = sum(any(same_gene(gene, hit) for hit in hits) for gene in genes)
    extra = sum(not any(same_gene(gene, hit) for gene in genes) for hit in hits)
    shares = [f"{found / len(genes):.1%}", f"{1 - extra / len(hits):.1%}"]
    return [name, held_out, len(genes), found, extra, *shares, ours.cpu * 1000, theirs.cpu * 1000]


def run() -> None:
    if aragorn := peer("aragorn"):
        print_table(
            "`search trna --select best` beside `aragorn -t`; CPU milliseconds on one thread.",
            ["Genome", "Held out", "ARAGORN's genes", "Found", "Extra", "Sensitivity"]
            + ["Precision", "Gramatrix", "ARAGORN"],
            (compare(aragorn, *genome) for genome in GENOMES if genome[1].exists()),
        )
