"""The tree on the page: its data for viewer.js, its controls and its legend."""

from __future__ import annotations

import json
from collections.abc import Mapping

import ftx
from ftx_report import symbols
from ftx_report.diagram import Sheet
from ftx_report.elements import note, panel, text
from ftx_report.faces import WIDTH, symbol_name
from ftx_report.layout import BUS, GAP, SLOT
from ftx_report.lettering import one_line, shown
from ftx_report.shapes import Shape, markup

_CONTROLS = """<div class="controls">
<input type="search" placeholder="Find a name or a label" aria-label="Find a name or a label">
<output aria-live="polite"></output>
<span class="buttons"><button type="button" data-action="expand">Expand all</button
><button type="button" data-action="collapse">Collapse</button></span>
<span class="buttons"><button type="button" data-action="out" aria-label="Zoom out">&minus;</button
><button type="button" data-action="in" aria-label="Zoom in">+</button
><button type="button" data-action="fit">Fit</button></span></div>
<svg class="canvas" tabindex="0" aria-label="Fault tree" text-anchor="middle"></svg>
<noscript><p class="note">The tree needs JavaScript.</p></noscript>
<div class="printed"></div>"""
_HELP = (
    '<p class="note help">Drag to pan, and hold Ctrl to zoom with the wheel. '
    "Click a gate to fold or open it, and a triangle to go to its branch.</p>"
)


def viewer(sheet: Sheet, holds: Mapping[str, int]) -> str:
    """`holds` has, for each event, a bit for each listed cut set under which it is true."""
    tree, faces = sheet.tree, sheet.faces
    firsts = {id(box.element): box for box in reversed(tree.boxes)}
    places = {key: place for place, key in enumerate(firsts)}
    # Most shapes are the same in many faces, so each is given once.
    pieces: dict[Shape, int] = {}
    made_of = [[pieces.setdefault(s, len(pieces)) for s in face.shapes] for face in faces.distinct]
    data = {
        "sizes": {"width": WIDTH, "slot": SLOT, "gap": GAP, "bus": BUS},
        "roots": tree.roots,
        "shapes": [markup([shape]) for shape in pieces],
        "faces": [
            (parts, face.height) for parts, face in zip(made_of, faces.distinct, strict=True)
        ],
        "elements": [
            (
                "" if faces.is_unnamed(box) else shown(box.element.name),
                shown(one_line(box.element.label)),
                f"{holds.get(box.element.name, 0) * isinstance(box.element, ftx.Event):x}",
            )
            for box in firsts.values()
        ],
        "boxes": [
            (places[id(box.element)], face, box.parent, box.columns, box.home, box.descendants)
            for box, face in zip(tree.boxes, faces.of_box, strict=True)
        ],
    }
    # With no "<" in it, nothing in the data can end the script or start a comment.
    script = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return panel(
        "Fault tree",
        f'<script type="application/json">{script}</script>',
        _CONTROLS,
        _legend(sheet),
        note(*sheet.notes),
        _HELP,
        kind="viewer",
    )


def _legend(sheet: Sheet) -> str:
    boxes = sheet.tree.boxes
    used = {symbol_name(box) for box in boxes}
    entries = [
        (
            symbols.draw(name, "k/n" * (name in ("atleast", "vote"))),
            f"{symbol.caption}: " * symbol.caption.isupper() + symbol.meaning,
        )
        for name, symbol in symbols.SYMBOLS.items()
        if name in used and symbol.meaning
    ]
    if any(box.appearances > 1 and isinstance(box.element, ftx.BasicEvent) for box in boxes):
        entries.append((symbols.draw("basic", "×N", True), "repeated event: it appears N times"))
    items = (
        f'<li><svg viewBox="-27 -6 54 46" text-anchor="middle" aria-hidden="true">{markup(shapes)}'
        f"</svg>{text(meaning)}</li>"
        for shapes, meaning in entries
    )
    return f'<ul class="legend">{"".join(items)}</ul>'
