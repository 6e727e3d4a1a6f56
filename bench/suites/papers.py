"""The experiments of Susanina, Yaveyn and Grigorev (2019), with plots in docs/images."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bench.harness import GRAMATRIX, ROOT, Command, measure_in_turn, print_table, require_equal
from bench.table_inputs import genome_start, paired_brackets

# The paper stops at 8,191. Up to about there, starting the process takes much of the time.
LENGTHS = [2**power - 1 for power in range(7, 16)]
LONGEST_FOR_CYK = 4095
LIMITS = [250, 510, 1020, 2040]
ENGINES = ["cyk", "valiant", "layered"]

Curves = dict[str, dict[int, float]]  # By label and length, CPU milliseconds.


def time_engines(
    grammar: str, text: Path, engines: Sequence[str], *flags: str | int
) -> dict[str, float]:
    command: Command = [GRAMATRIX, "search", grammar, text, "--strand", "forward", "--count"]
    commands = [[*command, *flags, "--threads", 1, "--algorithm", engine] for engine in engines]
    runs = dict(zip(engines, measure_in_turn(commands, seconds=1, fastest=True), strict=True))
    for engine, result in runs.items():
        require_equal(f"{grammar} on {text.name}, {engine}", result.output, runs["layered"].output)
    return {engine: result.cpu * 1000 for engine, result in runs.items()}


def whole_tables(grammar: str) -> Curves:
    curves: Curves = {engine: {} for engine in ENGINES}
    for length in LENGTHS:
        text = genome_start(length) if grammar == "bio" else paired_brackets(length)
        engines = ENGINES if length <= LONGEST_FOR_CYK else ENGINES[1:]
        for engine, time in time_engines(grammar, text, engines).items():
            curves[engine][length] = time
    return curves


def substrings(limit: int) -> Curves:
    curves: Curves = {"valiant": {}, "layered": {}}
    for length in (n for n in LENGTHS if n > max(limit, 1000)):
        times = time_engines("bio", genome_start(length), list(curves), "--max-len", limit)
        for engine, time in times.items():
            curves[engine][length] = time
    return curves


def draw(axes: Axes, title: str, curves: Curves) -> None:
    for (label, curve), marker in zip(curves.items(), "os^vD", strict=False):
        axes.loglog(list(curve), list(curve.values()), marker=marker, fillstyle="none", label=label)
    lengths = sorted({length for curve in curves.values() for length in curve})
    ticks = lengths[:: 1 + len(lengths) // 7]
    axes.set_xticks(ticks, [f"{length:,}" for length in ticks])
    axes.set_xticks([], minor=True)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.tick_params(which="minor", labelleft=False)
    axes.set(title=title, xlabel="Letters")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)


def plot(name: str, panels: Mapping[str, Curves]) -> None:
    figure = Figure(figsize=(1 + 3.8 * len(panels), 3.2), layout="constrained")
    row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (title, curves) in zip(row, panels.items(), strict=True):
        draw(axes, title, curves)
    row[0].set_ylabel("CPU milliseconds, whole process")
    path = ROOT / "docs" / "images" / name
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=90)


def print_curves(title: str, groups: Mapping[str, Curves]) -> None:
    columns = {
        f"{group}, {engine}": curve
        for group, curves in groups.items()
        for engine, curve in curves.items()
    }
    rows = ([n, *(curve.get(n) for curve in columns.values())] for n in LENGTHS)
    print_table(title, ["Letters", *columns], (row for row in rows if any(row[1:])))


def run() -> None:
    whole = {"D2": whole_tables("dyck2"), "BIO": whole_tables("bio")}
    print_curves(
        "The whole table, in CPU milliseconds of the process on one thread. D2 reads `()` repeated"
        " and BIO the start of E. coli 536.",
        whole,
    )
    plot("whole-tables.png", whole)

    limited = {f"up to {limit:,}": substrings(limit) for limit in LIMITS}
    print_curves("Substrings of BIO, in the same unit.", limited)
    layered = {label: curves["layered"] for label, curves in limited.items()}
    layered["any length"] = {n: time for n, time in whole["BIO"]["layered"].items() if n > 1000}
    plot("substrings.png", {"Substrings of BIO, by layered": layered})
