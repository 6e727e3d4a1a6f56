"""Rfam's covariance models beside Infernal: genomes, planted genes, and an assembly graph.

The models are those of Debian's prokka, which need not be installed: `apt-get download` fetches it.
RFAM_MODELS names another folder with the files Bacteria, Archaea and Viruses, and SSU_MODEL
another copy of RF00177. Infernal needs some 35 minutes for all of this, or about 2 with
RFAM_QUICK=1, which runs only the single models.
"""

import itertools
import os
import random
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from bench.harness import (
    GENOME,
    SHARED_DATA,
    Measurement,
    genome_bases,
    gramatrix,
    instruction_sets,
    measure,
    peer,
    print_table,
    require_equal,
    scratch,
    unzipped,
)
from bench.suites.assembly import GENOMES, RAGOUT, build_graph

SSU = Path(os.environ.get("SSU_MODEL", SHARED_DATA / "rfam" / "SSU_rRNA_bacteria.cm.gz"))
TRNA = Path("/usr/share/doc/infernal/examples/testsuite/tRNA.c.cm")
HELD_OUT = RAGOUT / "H.Pylori" / "references" / "Puno120.fasta.gz"
HELD_OUT_SEED = 11  # The filters were tuned on samples with other seeds.
AS_RFAM = ["--rfam", "--cut_ga", "--nohmmonly"]
UNFILTERED = ["--max", "--toponly", "--nohmmonly", "--smxsize", "4096", "-T", "5"]
COMPLEMENTS = str.maketrans("ACGT", "TGCA")


@dataclass(frozen=True)
class Row:
    record: str
    model: str
    strand: str
    start: int
    end: int
    bits: float

    def meets(self, other: "Row") -> bool:
        shared = min(self.end, other.end) - max(self.start, other.start)
        same = (self.record, self.model, self.strand) == (other.record, other.model, other.strand)
        return same and 2 * shared > min(self.end - self.start, other.end - other.start)

    def agrees(self, other: "Row") -> bool:
        return self.meets(other) and abs(self.bits - other.bits) <= 1


def rows_of(tblout: str) -> list[Row]:
    lines = (line.split() for line in tblout.splitlines() if not line.startswith("#"))
    spans = ((words, sorted(map(int, words[7:9]))) for words in lines)
    return [Row(w[0], w[2], w[9], first - 1, last, float(w[14])) for w, (first, last) in spans]


def records_of(fasta: str) -> list[tuple[str, str]]:
    records = (record.splitlines() for record in fasta.split("\n>"))
    return [(lines[0].lstrip(">").split()[0], "".join(lines[1:]).upper()) for lines in records]


def reverse_complement(text: str) -> str:
    return text[::-1].translate(COMPLEMENTS)


def cmsearch(models: Path, fasta: Path, options: Sequence[str]) -> Measurement:
    quiet = ["--cpu", "0", "--noali", "-o", os.devnull, "--tblout", "/dev/stdout"]
    return measure(["cmsearch", *quiet, *options, models, fasta], seconds=0)


def rfam_folder() -> Path | None:
    unpacked = scratch("prokka")
    inside = "usr/share/prokka/db/cm"
    for folder in (Path(os.environ.get("RFAM_MODELS", "/" + inside)), unpacked / inside):
        if folder.is_dir():
            return folder
    unpacked.mkdir(exist_ok=True)
    fetch = "apt-get download prokka && dpkg -x prokka_*.deb ."
    subprocess.run(["sh", "-c", fetch], cwd=unpacked, capture_output=True, check=False)
    return unpacked / inside if (unpacked / inside).is_dir() else None


def is_confirmed(row: Row, models: Path, texts: dict[str, str]) -> bool:
    """Whether Infernal, with its filters off, gives the hit's own stretch as many bits."""
    model, stretch = scratch("one.cm"), scratch("stretch.fa")
    subprocess.run(["cmfetch", "-o", model, models, row.model], check=True, capture_output=True)
    text = texts[row.record][row.start : row.end]
    stretch.write_text(f">stretch\n{text if row.strand == '+' else reverse_complement(text)}\n")
    found = cmsearch(model, stretch, UNFILTERED)
    return any(other.bits >= row.bits - 1 for other in rows_of(found.output))


def compare(
    name: str, models: Path, fasta: Path, flags: Sequence[str], theirs: Measurement, isa: str = ""
) -> list[object]:
    ours = gramatrix(
        "search", models, fasta, "--format", "tblout", *flags, env={"GRAMATRIX_ISA": isa}
    )
    found, expected = rows_of(ours.output), rows_of(theirs.output)
    agreeing = sum(any(map(row.agrees, found)) for row in expected)
    higher = [
        row
        for row in found
        if not any(map(row.agrees, expected))
        and any(row.meets(other) and row.bits > other.bits for other in expected)
    ]
    further = [row for row in found if not any(map(row.meets, expected))]
    if fasta in (unzipped(GENOME), unzipped(HELD_OUT)):
        texts = dict(records_of(fasta.read_text()))
        require_equal(name, [row for row in further if not is_confirmed(row, models, texts)], [])
    times = [ours.cpu, theirs.cpu, theirs.cpu / ours.cpu]
    lost = len(expected) - agreeing - len(higher)
    counts = [len(expected), agreeing, len(higher), lost, len(further)]
    return [name, *counts, *times, round(ours.peak_mib)]


def plant(models: Path) -> tuple[Path, Path]:
    """Genes sampled from the models: whole in random text, and cut by the ends of contigs."""
    rng = random.Random(HELD_OUT_SEED)
    emit = ["cmemit", "-N", "4", "--seed", str(HELD_OUT_SEED), "--dna", str(models)]
    genes = [text for _, text in records_of(subprocess.check_output(emit, text=True))]
    rng.shuffle(genes)

    def noise() -> str:
        return "".join(rng.choices("ACGT", k=rng.randint(60, 200)))

    def cut(gene: str) -> str:
        first, last = rng.randint(0, len(gene) // 3), len(gene) - rng.randint(0, len(gene) // 3)
        return rng.choice([gene[first:] + noise(), noise() + gene[:last], gene[first:last]])

    def turn(text: str) -> str:
        return rng.choice([text, reverse_complement(text)])

    whole, contigs = scratch(f"{models.name}.planted.fa"), scratch(f"{models.name}.contigs.fa")
    whole.write_text(
        ">planted\n" + "".join(noise() + turn(gene) for gene in genes) + noise() + "\n"
    )
    contigs.write_text("".join(f">c{i}\n{turn(cut(gene))}\n" for i, gene in enumerate(genes)))
    return whole, contigs


def rfam_rows(folder: Path) -> Iterator[list[object]]:
    bacteria, genome = folder / "Bacteria", unzipped(GENOME)
    theirs = cmsearch(bacteria, genome, AS_RFAM)
    for isa in instruction_sets()[:-1]:
        yield compare(f"Bacteria, E. coli 536, {isa}", bacteria, genome, [], theirs, isa)
    cases = [("Bacteria, H. pylori Puno120", bacteria, unzipped(HELD_OUT))]
    for models in (folder / "Archaea", folder / "Viruses"):
        whole, contigs = plant(models)
        cases += [
            (f"{models.name}, planted", models, whole),
            (f"{models.name}, cut", models, contigs),
        ]
    for name, models, fasta in cases:
        yield compare(name, models, fasta, [], cmsearch(models, fasta, AS_RFAM))


def single_model_rows() -> Iterator[list[object]]:
    genome = unzipped(GENOME)
    if SSU.exists():
        theirs = cmsearch(unzipped(SSU), genome, ["--rfam", "-T", "100"])
        yield compare("16S, E. coli 536", unzipped(SSU), genome, ["--min-bits", "100"], theirs)
    if TRNA.exists():
        part = scratch("ecoli536.part.fa")
        part.write_text(f">part\n{genome_bases()[:300_000]}\n")
        theirs = cmsearch(TRNA, part, ["--nohmm", "-T", "20"])
        for isa in instruction_sets()[:-1]:
            flags = ["--exhaustive", "--min-bits", "20"]
            yield compare(f"tRNA, 300 kb, exhaustive, {isa}", TRNA, part, flags, theirs, isa)


def kmers_of(fasta: str) -> set[str]:
    texts = [text for _, text in records_of(fasta)]
    return {text[at : at + 31] for text in texts for at in range(len(text) - 30)}


def graph_row(unitigs: Path) -> list[object]:
    search: list[str | Path] = ["search", unzipped(SSU), "--min-bits", "100"]
    ours = gramatrix(*search, unitigs, "--format", "tblout")
    theirs = cmsearch(unzipped(SSU), unitigs, ["--rfam", "-T", "100"])
    in_walks = kmers_of(gramatrix(*search, unitigs, "--format", "fasta").output)
    in_genes = [kmers_of(gramatrix(*search, one, "--format", "fasta").output) for one in GENOMES]
    shares = ", ".join(f"{len(own & in_walks) / len(own):.1%}" for own in in_genes)
    walks, fragments = rows_of(ours.output), rows_of(theirs.output)
    best = [f"{max(row.bits for row in rows):.1f}" for rows in (walks, fragments)]
    return [len(walks), best[0], shares, ours.cpu, len(fragments), best[1], theirs.cpu]


def run() -> None:
    if peer("cmsearch") is None:
        return
    quick = "RFAM_QUICK" in os.environ
    folder = Path() if quick else rfam_folder()
    if folder is None or not all(path.exists() for path in GENOMES):
        print("\nThis suite needs Debian's prokka, bowtie-examples and ragout-examples.")
        return
    print_table(
        "Hits, and CPU seconds of the whole process on one thread.",
        ["Models and input", "Infernal's hits", "Within one bit", "Higher", "Lost", "Further hits"]
        + ["Gramatrix", "Infernal", "Ratio", "MiB"],
        itertools.chain(single_model_rows(), [] if quick else rfam_rows(folder)),
    )
    if SSU.exists() and (bcalm := peer("bcalm")):
        print_table(
            "16S rRNA in the de Bruijn graph of three genomes; Infernal searches its unitigs.",
            ["Walks", "Best bits", "31-mers of each genome's genes", "Seconds"]
            + ["Infernal's hits", "Best bits", "Seconds"],
            [graph_row(build_graph(bcalm))],
        )
