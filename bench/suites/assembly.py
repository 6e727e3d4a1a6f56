"""Motifs on the de Bruijn graph of three genomes, beside a search of its unitigs as plain FASTA."""

import subprocess
import tempfile
from pathlib import Path

from bench.harness import GENOME, GRAMMARS, gramatrix, peer, print_table, require_equal, scratch

RAGOUT = Path("/usr/share/doc/ragout/examples")
GENOMES = [
    GENOME,
    RAGOUT / "H.Pylori" / "references" / "G27.fasta.gz",
    RAGOUT / "S.Aureus" / "references" / "N315.fasta.gz",
]
MOTIFS = ["cloverleaf.yrd", "gnra.yrd", "hpknot.descr", "trna.yrd"]


def build_graph(bcalm: str) -> Path:
    unitigs = scratch("three_genomes.unitigs.fa")
    if not unitigs.exists():
        with tempfile.TemporaryDirectory(dir=unitigs.parent) as folder:
            Path(folder, "genomes.txt").write_text("".join(f"{path}\n" for path in GENOMES))
            options = ["-in", "genomes.txt", "-kmer-size", "31", "-abundance-min", "1", "-out", "g"]
            subprocess.run([bcalm, *options], cwd=folder, check=True, capture_output=True)
            Path(folder, "g.unitigs.fa").rename(unitigs)
    return unitigs


def words(*arguments: str | Path) -> set[str]:
    return set(gramatrix("search", *arguments, "--format", "fasta").output.splitlines()[1::2])


def compare(motif: Path, unitigs: Path) -> list[object]:
    as_fasta = (motif, unitigs, "--input-format", "fasta")
    in_genomes, in_unitigs, in_graph = (
        words(motif, *GENOMES),
        words(*as_fasta),
        words(motif, unitigs),
    )
    require_equal(motif.stem, in_genomes & in_graph, in_genomes)
    plain, graph = gramatrix("search", *as_fasta), gramatrix("search", motif, unitigs)
    found = [len(in_genomes), len(in_genomes & in_unitigs), len(in_genomes & in_graph)]
    times = [plain.cpu * 1000, graph.cpu * 1000, graph.cpu / plain.cpu]
    return [motif.stem, *found, len(in_graph - in_genomes), *times, graph.peak_mib]


def run() -> None:
    bcalm = peer("bcalm")
    if bcalm is None or not all(path.exists() for path in GENOMES):
        print("\nThis suite needs Debian's bcalm, bowtie-examples and ragout-examples.")
        return
    unitigs = build_graph(bcalm)
    print_table(
        "Distinct words, and CPU milliseconds of the whole process on one thread.",
        ["Motif", "In the genomes", "Of those, in a unitig", "In the graph", "In the graph only"]
        + ["As FASTA", "As a graph", "Graph / FASTA", "MiB"],
        (compare(GRAMMARS / motif, unitigs) for motif in MOTIFS),
    )
