"""The diagram in Graphviz's DOT. Graphviz joins lines, so each event is one node."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import ftx
from ftx_report.diagram import Sheet
from ftx_report.faces import count_of, symbol_name
from ftx_report.lettering import shown, wrap
from ftx_report.style import AMBER, PALE_AMBER, RULE
from ftx_report.symbols import SYMBOLS

_SHAPES = {"basic": "ellipse", "condition": "ellipse", "undeveloped": "diamond", "house": "house"}


def _quoted(*lines: str) -> str:
    """Graphviz reads escapes and HTML entities even in a plain label."""
    parts = (
        shown(s).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for s in lines
    )
    return '"' + "\\n".join(part for part in parts if part) + '"'


def as_dot(title: str, sheets: Sequence[Sheet]) -> str:
    notes = [note for sheet in sheets for note in sheet.notes]
    lines = [
        f"graph [label={_quoted(title, *notes)}, labelloc=t, ordering=out, fontname=sans];",
        "node [style=filled, fontname=sans, fontsize=11];",
        f'edge [dir=none, color="{RULE}", fontname=sans, fontsize=9];',
        *(line for number, sheet in enumerate(sheets) for line in _statements(sheet, number)),
    ]
    return "\n  ".join(["digraph tree {", *lines]) + "\n}\n"


def _statements(sheet: Sheet, number: int) -> Iterator[str]:
    tree, faces = sheet.tree, sheet.faces
    nodes: dict[int, str] = {}
    for place, box in enumerate(tree.boxes):
        element = box.element
        if id(element) in nodes:
            continue
        node = nodes[id(element)] = f"n{number}_{place}"
        name = symbol_name(box)
        stroke, fill = SYMBOLS[name].colours
        if box.appearances > 1 and isinstance(element, ftx.BasicEvent):
            stroke, fill = AMBER, PALE_AMBER
        label = _quoted(
            *wrap(element.label, 1, 16),
            tree.logic.unnamed[element.name] if faces.is_unnamed(box) else element.name,
            f"{count_of(box)} {SYMBOLS[name].caption}".strip(),
            *faces.tags(box),
            *faces.value(box).splitlines(),
        )
        shape = _SHAPES.get(name, "box")
        yield f'{node} [label={label}, shape={shape}, color="{stroke}", fillcolor="{fill}"];'
    for box in tree.boxes:
        for below in (tree.boxes[place] for place in sorted(box.inputs)):
            role = f" [label={_quoted(below.role)}]" * bool(below.role)
            yield f"{nodes[id(box.element)]} -> {nodes[id(below.element)]}{role};"
