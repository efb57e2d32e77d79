"""The diagram that stands alone, as a picture."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import ftx
from ftx_report import style
from ftx_report.extras import NodeValues
from ftx_report.faces import Faces
from ftx_report.layout import Layout
from ftx_report.lettering import number, width, wrap
from ftx_report.logic import Logic
from ftx_report.shapes import Group, Path, Picture, Shape, Text, box
from ftx_report.targets import Target
from ftx_report.tree import Tree

_MARGIN = 16
_LEAST_WIDTH = 340


class Sheet(NamedTuple):
    """The trees of some targets that share a model, with their values."""

    tree: Tree
    faces: Faces
    notes: list[str]

    @staticmethod
    def of(targets: Sequence[Target], request: ftx.Request | None) -> Sheet:
        tops = list(dict.fromkeys(target.event for target in targets if target.event))
        tree = Tree(Logic(targets[0].model, tops), tops)
        values = NodeValues(tree, targets, request)
        notes = values.notes
        if result := targets[0].result:
            rates = any("f " in value for value in values.shown.values())
            meaning = _meaning(result, request, all(target.is_timeless for target in targets))
            notes = [f"P is {meaning}{'; f is a frequency' * rates}.", *notes]
        if any(target.result and target.result.sequence for target in targets):
            notes.append("A sequence's probability is that given its initiating event.")
        return Sheet(tree, Faces(tree, values.shown), notes)


def _meaning(result: ftx.Result, request: ftx.Request | None, timeless: bool) -> str:
    first = request is not None and request.measure == "first-failure"
    when = f" {'by' if first else 'at'} time {number(result.time, 12)}"
    when = "" if timeless else " in the long run" if math.isinf(result.time) else when
    phase = f", in the phase {result.phase} of {result.alignment}" * bool(result.phase)
    return f"the probability{' of having held' * first}{when}{phase}"


def sheets_of(targets: Sequence[Target], request: ftx.Request | None) -> list[Sheet]:
    """One for each phase."""
    by_model: dict[int, list[Target]] = {}
    for target in targets:
        by_model.setdefault(id(target.model), []).append(target)
    return [Sheet.of(group, request) for group in by_model.values()]


def captions(sheet: Sheet, most: int | None) -> list[str]:
    """The notes, and what the marks mean."""
    boxes, opened = sheet.tree.boxes, sheet.tree.opened(most)
    marks = {
        "×N marks an event that appears N times.": any(
            b.appearances > 1 and isinstance(b.element, ftx.BasicEvent) for b in boxes
        ),
        "Triangles of one number are one branch, drawn once.": any(b.transfer for b in boxes),
        "+N marks a branch of N boxes that is folded.": any(
            b.columns and place not in opened for place, b in enumerate(boxes)
        ),
    }
    return [*sheet.notes, *(text for text, applies in marks.items() if applies)]


def picture(title: str, sheets: Sequence[Sheet], most: int | None) -> Picture:
    opened = [sheet.tree.opened(most) for sheet in sheets]
    layouts = [Layout(s.tree, s.faces, o) for s, o in zip(sheets, opened, strict=True)]
    room = max(_LEAST_WIDTH, *(layout.width for layout in layouts))
    groups: list[Group] = []
    y = float(_MARGIN)

    def write(text: str, size: float, colour: str, bold: bool = False) -> None:
        nonlocal y
        for part in wrap(text, size * (1.15 if bold else 1), min(room - 20, 900)) if text else ():
            y += size * 1.4
            groups.append(Group(_MARGIN + 10, y, [Text(0, 0, part, size, colour, "start", bold)]))

    write(title, 15, style.INK, bold=True)
    for sheet, layout, open_gates in zip(sheets, layouts, opened, strict=True):
        write(" ".join(captions(sheet, most)), 10.5, style.MUTED)
        left, y = _MARGIN + (room - layout.width) / 2, y + _MARGIN
        groups.append(Group(left, y, [Path("".join(layout.wires()), style.RULE)]))
        for place, (x, top) in layout.places.items():
            face, node = sheet.faces[place], sheet.tree.boxes[place]
            folded = node.columns and place not in open_gates
            shapes = [*face.shapes, *(_fold(node.descendants, face.height) if folded else ())]
            groups.append(Group(left + x, y + top, shapes, face.hint))
        y += layout.height
    return Picture(room + 2 * _MARGIN, y + _MARGIN / 2, groups, title or "Fault tree")


def _fold(boxes: int, y: float) -> list[Shape]:
    text = f"+{number(boxes, 9)}"
    half = width(text, 10) / 2 + 7
    return [
        Path(box(-half, y, 2 * half, 16, 8), style.BLUE, style.BLUE, 1),
        Text(0, y + 11.5, text, 10, style.PAPER, bold=True),
    ]
