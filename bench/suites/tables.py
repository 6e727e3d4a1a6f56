"""The Boolean product and whole tables beside M4RI, and `auto` beside each forced engine."""

import json
import subprocess
from collections.abc import Iterator
from pathlib import Path

from bench import text_inputs as texts
from bench.harness import GRAMATRIX, Command, measure, measure_in_turn, print_table, require_equal
from bench.table_inputs import genome_start, paired_brackets, random_lines

PRODUCT_BENCHMARK = GRAMATRIX.parent / "bench" / "kernels" / "product_benchmark"
ENGINES = ["band", "layered", "valiant", "cyk", "gll", "glr", "automaton"]
INLINE = {
    "reading frame": "s: 'ATG' (. . . & !stop)* stop  stop: 'TAA' | 'TAG' | 'TGA'",
    "two sites": "'GGATCC' .* 'GAATTC'",
    "two letters": "A .* T",
    "long loop": "include 'rna'  s: helix<12, wc, (.*[100..])>",
}
# Searched without a limit, each in the text that it is meant for.
UNBOUNDED = {
    "long reading frame": texts.READING_FRAME,
    "repeat": texts.REPEAT,
    "quadruplex": texts.QUADRUPLEX,
    "braces": texts.BRACES,
    "JSON object": "include 'json'  s: object",
}


def product_seconds() -> dict[str, float]:
    """The least CPU seconds of each product of 8,192 rows, by `instruction set/operands`."""
    flags = ["filter=/8192", "format=json", "min_time=0.1", "repetitions=5"]
    flags.append("enable_random_interleaving=true")
    command = [str(PRODUCT_BENCHMARK), *(f"--benchmark_{flag}" for flag in flags)]
    runs = json.loads(subprocess.check_output(command))["benchmarks"]
    return {
        name.removesuffix("/8192"): min(r["cpu_time"] for r in runs if r["name"] == name) / 1000
        for name in sorted({run["run_name"] for run in runs})
    }


def whole_tables(m4ri: float) -> Iterator[list[object]]:
    for grammar, letters in [("bio", 8191), ("dyck2", 8190), ("bio", 65535), ("dyck2", 65534)]:
        text = genome_start(letters) if grammar == "bio" else paired_brackets(letters)
        flags = ["--algorithm", "layered", "--strand", "forward", "--count"]
        command: Command = [GRAMATRIX, "search", grammar, text, *flags, "--threads"]
        one, two = measure_in_turn([[*command, 1], [*command, 2]], seconds=2, fastest=True)
        require_equal(f"{grammar} on two threads", one.output, two.output)
        hits = int(one.output)
        if grammar == "dyck2":
            require_equal(grammar, hits, letters // 2 * (letters // 2 + 1) // 2)
        elif letters == 8191:
            require_equal(grammar, hits, 558_225)
        ratio = m4ri / one.cpu if letters < 8192 else None
        yield [grammar, letters, hits, one.cpu * 1000, ratio, one.peak_mib, one.wall / two.wall]


def searches() -> Iterator[tuple[str, str, Path, int | None]]:
    """A grammar, a description of the input, the input, and the limit on lengths."""
    megabase, reads = genome_start(1_000_000), genome_start(150, 5000)
    for grammar in ("gnra", "cloverleaf", "trna_conjunctive"):
        yield grammar, "1 Mbp", megabase, None
    yield "cloverleaf", "5,000 reads of 150", reads, None
    yield "trna", "300 bases", genome_start(300), None
    for limit in (60, 250, 500, 2040):
        yield "bio", "200 kbp", genome_start(200_000), limit
    for limit in (100, 250):
        yield "bio", "8,191 bases", genome_start(8191), limit
    yield "bio", "2,047 bases", genome_start(2047), None
    yield "bio", "5,000 reads of 150", reads, None
    yield "bio", "20,000 reads of 30", genome_start(30, 20_000), None
    yield "bio", "200 genes of 1,000", genome_start(1000, 200), None
    yield "trna_loose", "1 Mbp", megabase, 400
    yield "trna_loose", "5,000 reads of 150", reads, None
    for name in INLINE:
        yield name, "1 Mbp", megabase, 3000
    for limit in (200, 1200):
        yield "dyck2", "1 million in pairs", paired_brackets(1_000_000), limit
        yield "dyck2", "1 million at random", random_lines("()[]", 1_000_000), limit
    yield "dyck2", "8,190 in pairs", paired_brackets(8190), None
    yield "square", "200,000 at random", random_lines("ab", 200_000), 300
    yield "square", "4,000 at random", random_lines("ab", 4000), None
    yield "anbncn", "20,000 lines of 40", random_lines("abc", 40, 20_000), None
    for name in ("long reading frame", "repeat", "quadruplex"):
        yield name, "1 Mbp", megabase, None
        yield name, "5,000 reads of 150", reads, None
    yield "braces", "1 MB of functions", texts.functions(10**6), None
    yield "JSON object", "1 MB of logs", texts.log(10**6), None


def finishes_within(seconds: float, command: Command) -> bool:
    """False also if the engine refuses the grammar or runs out of memory."""
    words = [str(word) for word in command]
    try:
        status = subprocess.run(words, capture_output=True, timeout=seconds).returncode
    except subprocess.TimeoutExpired:
        return False
    if status not in (0, 2, 3):
        raise subprocess.CalledProcessError(status, words)
    return status == 0


def auto_and_forced(name: str, description: str, text: Path, limit: int | None) -> list[object]:
    inline = INLINE | UNBOUNDED
    source = ["-e", inline[name]] if name in inline else [name]
    command: Command = [GRAMATRIX, "search", *source, text, "--count", "--threads", 1]
    command = [*command, "--max-memory", "4G", *(["--max-len", str(limit)] if limit else [])]
    patience = 0.1 + 2 * measure(command, seconds=0).wall
    engines = [e for e in ENGINES if finishes_within(patience, [*command, "--algorithm", e])]
    commands = [[*command, "--algorithm", engine] for engine in ["auto", *engines]]
    auto, *results = measure_in_turn(commands, seconds=4, fastest=True)
    forced = {}
    for engine, result in zip(engines, results, strict=True):
        require_equal(f"{name} on {description}, {engine}", auto.output, result.output)
        forced[engine] = result.cpu * 1000
    ratio = auto.cpu * 1000 / min(forced.values()) if forced else None
    return [name, description, limit, auto.cpu * 1000, *map(forced.get, ENGINES), ratio]


def run() -> None:
    products = product_seconds()
    m4ri = products["m4ri/dense"]
    print_table(
        "One product of matrices of 8,192 rows. Checkered operands let no work be skipped.",
        ["Kernel", "Operands", "CPU ms", "M4RI / this"],
        ([*name.split("/"), time * 1000, m4ri / time] for name, time in products.items()),
    )
    print_table(
        "The whole table by `layered`, as a whole process.",
        ["Grammar", "Letters", "Hits", "CPU ms", "M4RI's product / this", "MiB"]
        + ["Speed-up on two threads"],
        whole_tables(m4ri),
    )
    print_table(
        "CPU milliseconds of `search --count` on one thread. A dash: over twice the time of `auto`"
        " plus 0.1 s, or refused.",
        ["Grammar", "Input", "Limit", "auto", *ENGINES, "auto / best"],
        (auto_and_forced(*search) for search in searches()),
    )
