"""The bundled hammerhead and terminator motifs on the known members of their families.

MOTIF_FAMILIES names a folder with Rfam's seed RF00008.stk and the Stockholm files of RNIE. The
motifs were tuned on the first, third and so on of the sequences in each file.
"""

import os
import random
import re
from pathlib import Path

from bench.harness import genome_bases, gramatrix, print_table, scratch
from bench.motif_peers import bed_hits

FAMILIES = {
    "hammerhead": ["RF00008"],
    "terminator": ["erpin-rho", "fast", "seed-a-14", "seed-b-14", "trit"],
}


def members(alignment: Path) -> list[str]:
    rows: dict[str, str] = {}
    for words in map(str.split, alignment.read_text(errors="replace").splitlines()):
        if len(words) == 2 and not words[0].startswith("#"):
            rows[words[0]] = rows.get(words[0], "") + re.sub("[^A-Za-z]", "", words[1])
    return list(rows.values())


def share_found(motif: str, sequences: list[str]) -> str:
    fasta = scratch("members.fa")
    fasta.write_text("".join(f">{number}\n{bases}\n" for number, bases in enumerate(sequences)))
    hits = bed_hits(gramatrix("search", motif, fasta, "--strand", "forward").output)
    return f"{len({hit[0] for hit in hits})} of {len(sequences)}"


def run() -> None:
    if "MOTIF_FAMILIES" not in os.environ:
        print("\nMOTIF_FAMILIES names no folder of alignments.")
        return
    bases = list(genome_bases()[:1_000_000])
    random.Random(1).shuffle(bases)
    shuffled = scratch("shuffled.fa")
    shuffled.write_text(f">shuffled\n{''.join(bases)}\n")
    rows: list[list[object]] = []
    for motif, families in FAMILIES.items():
        by_chance = int(gramatrix("search", motif, shuffled, "--select", "best", "--count").output)
        for family in families:
            sequences = members(Path(os.environ["MOTIF_FAMILIES"]) / f"{family}.stk")
            halves = [share_found(motif, sequences[half::2]) for half in (0, 1)]
            rows.append([motif, family, *halves, by_chance])
    print_table(
        "Known sequences with a hit, and hits in a shuffled megabase of E. coli 536.",
        ["Motif", "Family", "Tuned on", "Held out", "Shuffled"],
        rows,
    )
