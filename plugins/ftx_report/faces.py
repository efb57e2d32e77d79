"""How a box looks: a card with the label and the value, and the symbol under it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import ftx
from ftx_report import style, symbols
from ftx_report.lettering import number, one_line, wrap
from ftx_report.logic import symbol_of
from ftx_report.shapes import Path, Shape, Text, box, line, lowered, polygon
from ftx_report.tree import Box, Tree

WIDTH = 132
_ROOM = WIDTH - 10
_LABEL, _SMALL = 12.5, 10.0  # sizes of type
_LEADING, _SMALL_LEADING = 15, 12.5
_FOOTER = 20
_STEM = 9


class Face(NamedTuple):
    """Its origin is the middle of its top edge. The line to its inputs leaves at its `height`."""

    shapes: list[Shape]
    height: float
    hint: str


class Faces:
    """`of_box` gives each box's place in `distinct`. `values` are as they are to be shown."""

    def __init__(self, tree: Tree, values: Mapping[str, str]) -> None:
        self._logic, self._model, self._values = tree.logic, tree.logic.model, values
        self._ruled = {name for rule in self._model.rate_rules.values() for name in rule.affects}
        keys = [(id(b.element), b.role, b.home is None) for b in tree.boxes]
        boxes = dict(zip(keys, tree.boxes, strict=True))
        words = [self._words(box) for box in boxes.values()]
        # Cards are of one height, but a few long labels must not stretch all the others.
        heights = sorted(map(_height, words))
        self._least = max(min(heights[len(heights) * 9 // 10], 4 * _LEADING), 1.5 * _LEADING)
        self.distinct = [self._face(b, w) for b, w in zip(boxes.values(), words, strict=True)]
        places = {key: place for place, key in enumerate(boxes)}
        self.of_box = [places[key] for key in keys]

    def __getitem__(self, place: int) -> Face:
        return self.distinct[self.of_box[place]]

    def is_unnamed(self, box: Box) -> bool:
        return isinstance(box.element, ftx.Gate) and box.element.name in self._logic.unnamed

    def _words(self, box: Box) -> list[Text]:
        element = box.element
        if self.is_unnamed(box):
            lines = wrap(self._logic.unnamed[element.name], _LABEL, _ROOM)
            return [Text(0, 0, t, _LABEL, style.MUTED, italic=True, room=_ROOM) for t in lines]
        label = element.label.strip() or element.name
        name = wrap(element.name, _SMALL, _ROOM) if label != element.name else []
        return [
            *(Text(0, 0, text, _LABEL, room=_ROOM) for text in wrap(label, _LABEL, _ROOM)),
            *(Text(0, 0, text, _SMALL, style.MUTED, room=_ROOM) for text in name),
        ]

    def value(self, box: Box) -> str:
        element = box.element
        if isinstance(element, ftx.HouseEvent):
            return str(element.state).lower()
        if isinstance(element, ftx.Dependency):
            chance = self._constant(element.probability)
            return "" if chance is None else f"passes on: {number(chance, 3)}"
        return self._values.get(element.name, "") if isinstance(element, ftx.Event) else ""

    def _constant(self, expression: ftx.Expression) -> float | None:
        value = float(ftx.Evaluator(self._model, math.nan).value(expression))
        return None if math.isnan(value) else value

    def tags(self, box: Box) -> list[str]:
        """What acts on an event that no line shows."""
        element = box.element
        if not isinstance(element, ftx.BasicEvent):
            return []
        tags = ["rate rule"] * (element.name in self._ruled)
        if group := self._model.group_of(element.name):
            tags.append(
                f"{'CCF' if isinstance(group, ftx.CcfGroup) else 'exclusive'}: {group.name}"
            )
        if element.dormancy is not None and self._can_wait(element.name):
            factor = self._constant(element.dormancy)
            if factor is not None and factor != 1:
                tags.append(f"dormancy {number(factor, 3)}" if factor else "cold")
        return tags

    def _can_wait(self, name: str) -> bool:
        """A primary is dormant only if its gate is."""
        standby = self._model.standby
        head = standby.module_of.get(name, "")
        return any(
            self._model.inputs(gate)[0] != head or gate in standby.module_of
            for gate in standby.users.get(head, ())
        )

    def _face(self, box: Box, words: list[Text]) -> Face:
        value = self.value(box).splitlines()
        inside = max(_height(words), self._least)
        card = inside + 12 + _footer_height(value) * bool(value or self._values)
        shapes: list[Shape] = [_card(card, self.is_unnamed(box))]
        y = 3 + (inside - _height(words)) / 2 + (_FOOTER / 2 if self._values and not value else 0)
        for text in words:
            y += _leading(text)
            shapes.append(text._replace(y=y))
        shapes += _footer(card, value) if value else ()
        if box.role:
            shapes.append(Text(5, -4, box.role, 9, style.MUTED, "start", italic=True))
        top = card + _STEM
        height = top + symbols.HEIGHT
        shapes.append(
            Path(line(0, card, 0, height if box.columns else top), style.RULE, role="stem")
        )
        shapes += (_lowered(shape, top) for shape in self._symbol(box))
        for tag in (part for whole in self.tags(box) for part in wrap(whole, _SMALL, _ROOM)):
            height += _SMALL_LEADING
            shapes.append(Text(0, height - 3, tag, _SMALL, style.VIOLET, room=_ROOM))
        label = one_line(box.element.label)
        hint = "" if self.is_unnamed(box) else box.element.name + f": {label}" * bool(label)
        return Face(shapes, height, hint)

    def _symbol(self, box: Box) -> list[Shape]:
        if box.home is not None:
            return symbols.draw("transfer", str(box.transfer))
        name, inside = symbol_name(box), count_of(box)
        repeated = box.appearances > 1 and isinstance(box.element, ftx.BasicEvent)
        shapes = symbols.draw(name, f"×{box.appearances}" if repeated else inside, repeated)
        caption = symbols.SYMBOLS[name].caption
        if isinstance(box.element, ftx.Dependency) and box.element.probability != 1:
            caption = "PDEP"
        if caption:
            wide = symbols.SYMBOLS[name].colours[0] == style.VIOLET and name[0] != "p"
            size = 8.5 if len(caption) < 9 else 7
            shapes.append(Text(28 if wide else 22, 24, caption, size, style.MUTED, "start"))
        if box.transfer:  # the transfer out
            shapes += [
                Path(line(0, -4, -44, -4, -44, 3), style.AMBER, weight=1),
                Path(polygon(-44, 3, -28, 30, -60, 30), style.AMBER, style.PALE_AMBER),
                Text(-44, 26, str(box.transfer), 9, style.AMBER, bold=True),
            ]
        return shapes


def symbol_name(box: Box) -> str:
    name = "transfer" if box.home is not None else symbol_of(box.element)
    return "condition" if name == "basic" and box.role == "condition" else name


def count_of(box: Box) -> str:
    """The k and n of a voting gate."""
    formula = getattr(box.element, "formula", None)
    if not isinstance(formula, ftx.Formula) or formula.minimum is None:
        return ""
    if formula.connective == "cardinality":
        return f"{formula.minimum}–{formula.maximum}"
    return f"{formula.minimum}/{formula.maximum or len(formula.arguments)}"


def _card(height: float, unnamed: bool) -> Path:
    return Path(box(-WIDTH / 2, 0, WIDTH, height, 4), style.RULE, style.PAPER, 1.1, "card", unnamed)


def _footer(bottom: float, lines: list[str]) -> list[Shape]:
    top = bottom - _footer_height(lines)
    outline = box(2 - WIDTH / 2, top, WIDTH - 4, bottom - top - 2, 2.5)
    texts = (
        Text(0, top + 13.5 + i * _LEADING, text, 11.5, bold=True) for i, text in enumerate(lines)
    )
    return [Path(outline, "none", style.WASH, 0, "footer"), *texts]


def _footer_height(lines: list[str]) -> float:
    return _FOOTER + _LEADING * max(len(lines) - 1, 0)


def _leading(text: Text) -> float:
    return _LEADING if text.size == _LABEL else _SMALL_LEADING


def _height(words: list[Text]) -> float:
    return sum(map(_leading, words))


def _lowered(shape: Shape, by: float) -> Shape:
    if isinstance(shape, Text):
        return shape._replace(y=shape.y + by)
    return shape._replace(outline=lowered(shape.outline, by))
