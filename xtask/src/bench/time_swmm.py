"""Prints how long SWMM takes over a model whose conduits are cut into Kinepipe's cells."""

import json
import sys
import time
from pathlib import Path

from swmm.toolkit import solver

Sections = dict[str, list[list[str]]]


def read(model: Path) -> Sections:
    sections: Sections = {}
    rows: list[list[str]] = []
    for line in model.read_text(errors="replace").splitlines():
        words = line.split(";")[0].split()
        if words and words[0].startswith("["):
            rows = sections.setdefault(words[0].upper(), [])
        elif words:
            rows.append(words)
    return sections


def cut(sections: Sections, cells: dict[str, int]) -> None:
    """Joins the pieces by sealed junctions. Offsets must be depths."""
    kinds = ("[JUNCTIONS]", "[OUTFALLS]", "[STORAGE]")
    floors = {row[0]: float(row[1]) for kind in kinds for row in sections.get(kind, [])}
    shapes = {row[0]: row[1:] for row in sections["[XSECTIONS]"]}
    conduits, sections["[CONDUITS]"] = sections["[CONDUITS]"], []
    for name, start, end, length, roughness, inlet, outlet, *rest in conduits:
        count = max(cells.get(name, 1), 1)
        first, last = floors[start] + float(inlet), floors[end] + float(outlet)
        nodes = [start, *(f"{name}~{piece}" for piece in range(1, count)), end]
        for piece in range(count):
            link = nodes[piece] if piece else name
            offsets = ["0" if piece else inlet, outlet if piece == count - 1 else "0"]
            size = str(float(length) / count)
            row = [link, *nodes[piece : piece + 2], size, roughness, *offsets, *rest]
            sections["[CONDUITS]"].append(row)
            if piece:
                floor = str(first + (last - first) * piece / count)
                sections.setdefault("[JUNCTIONS]", []).append([link, floor, "0", "0", "1000"])
                sections["[XSECTIONS]"].append([link, *shapes[name]])
    # Short conduits need a step that follows them.
    sections["[OPTIONS]"] += [["VARIABLE_STEP", "0.75"], ["MINIMUM_STEP", "0.01"], ["THREADS", "1"]]


def main(model: Path, layout: Path) -> None:
    sections = read(model)
    cut(sections, {pipe["id"]: pipe["cells"] for pipe in json.loads(layout.read_text())["pipes"]})
    files = [layout.with_name(f"cut.{ending}") for ending in ("inp", "rpt", "out")]
    # Nodes come first, since SWMM counts objects in the order of their sections.
    order = sorted(sections, key=lambda name: name not in ("[OPTIONS]", "[JUNCTIONS]"))
    lines = (line for name in order for line in [name, *map(" ".join, sections[name])])
    files[0].write_text("\n".join(lines) + "\n")
    start = time.perf_counter()
    solver.swmm_run(*map(str, files))
    print("\n" + json.dumps({"seconds": time.perf_counter() - start}))


main(Path(sys.argv[1]), Path(sys.argv[2]))
