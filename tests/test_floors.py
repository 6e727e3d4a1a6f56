"""The folders lie on floors, and each includes only what is below it or beside it."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PUBLIC = "gramatrix"


def documented_floors():
    """The floor of each folder, from the architecture page, whose table starts at the bottom."""
    page = (ROOT / "docs" / "architecture.md").read_text()
    table = page.partition("## Floors")[2].partition("\n## ")[0]
    rows = re.findall(r"^\|[^|]*\| (`.*?) \|", table, re.MULTILINE)
    return {
        folder: floor for floor, row in enumerate(rows) for folder in re.findall(r"`(\w+)`", row)
    }


def includes():
    """Each file, its folder, and a folder of the project that it includes."""
    folders = {path.name: path for path in (ROOT / "src").iterdir() if path.is_dir()}
    folders |= {PUBLIC: ROOT / "include" / PUBLIC, "python": ROOT / "python"}
    for folder, path in folders.items():
        for file in path.rglob("*.[ch]pp"):
            for used in re.findall(r'^#include ["<](\w+)/', file.read_text(), re.MULTILINE):
                if used in folders and used != folder:
                    yield file.relative_to(ROOT), folder, used


def test_the_page_lists_every_folder():
    folders = {path.name for path in (ROOT / "src").iterdir() if path.is_dir()}
    assert set(documented_floors()) == folders | {PUBLIC, "python"}


def test_no_folder_includes_a_higher_floor():
    floors = documented_floors()
    assert [
        (file, used) for file, folder, used in includes() if floors[used] > floors[folder]
    ] == []


def test_folders_of_one_floor_have_no_cycle():
    order = TopologicalSorter()
    for _, folder, used in includes():
        order.add(folder, used)
    assert next(iter(order.static_order())) == PUBLIC


def test_only_the_api_sees_the_notations():
    assert {folder for _, folder, used in includes() if used == "notations"} == {"api"}


def test_front_ends_use_public_headers_only():
    assert {used for _, folder, used in includes() if folder in ("cli", "python")} == {PUBLIC}
