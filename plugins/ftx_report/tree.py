"""Unfolds shared logic into a tree of boxes, in which each branch is drawn once."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import ftx
from ftx_report.logic import Drawn, Logic, inputs_of

_LONGEST_ROW = 4  # of leaves under one gate; more are stacked


@dataclass
class Box:
    """One appearance of an element. Boxes refer to each other by their place in the tree's list."""

    element: Drawn
    role: str = ""
    parent: int | None = None
    columns: list[list[int]] = field(default_factory=list)
    """Its inputs from left to right. A column of several is a stack of leaves."""
    home: int | None = None
    """For a transfer, the box under which the branch is drawn."""
    transfer: int = 0
    """The number that a repeated branch shares with its transfers."""
    appearances: int = 1
    descendants: int = 0

    @property
    def inputs(self) -> list[int]:
        return [box for column in self.columns for box in column]


class Tree:
    """`boxes` are in breadth-first order, so a branch is drawn where it is nearest to a top."""

    def __init__(self, logic: Logic, tops: Sequence[str]) -> None:
        self.logic = logic
        self.boxes: list[Box] = []
        self.roots: list[int] = []
        self._homes: dict[str, int] = {}
        self._grow([logic.model.events[top] for top in tops])
        self._grow(logic.couplings(tops))
        numbers: dict[int, int] = {}
        counts = Counter(b.element.name for b in self.boxes if isinstance(b.element, ftx.Event))
        for box in self.boxes:
            box.appearances = counts[box.element.name] if isinstance(box.element, ftx.Event) else 1
            if box.home is not None:
                number = numbers.setdefault(box.home, len(numbers) + 1)
                box.transfer = self.boxes[box.home].transfer = number
        for box in reversed(self.boxes):
            box.descendants = sum(1 + self.boxes[i].descendants for i in box.inputs)

    def _grow(self, roots: Sequence[Drawn]) -> None:
        place = len(self.boxes)
        self.roots += [self._add(root) for root in roots]
        events = self.logic.model.events
        while place < len(self.boxes):
            box = self.boxes[place]
            if box.home is None:
                inputs = [self._add(events[n], role, place) for n, role in inputs_of(box.element)]
                box.columns = self._columns(inputs)
            place += 1

    def _add(self, element: Drawn, role: str = "", parent: int | None = None) -> int:
        place, box = len(self.boxes), Box(element, role, parent)
        if isinstance(element, ftx.Gate) and self.logic.model.inputs(element.name):
            home = self._homes.setdefault(element.name, place)
            box.home = None if home == place else home
        self.boxes.append(box)
        return place

    def _columns(self, inputs: list[int]) -> list[list[int]]:
        def is_leaf(box: Box) -> bool:
            return box.home is not None or not self.logic.model.inputs(box.element.name)

        leaves = [i for i in inputs if is_leaf(self.boxes[i]) and not self.boxes[i].role]
        if len(leaves) <= _LONGEST_ROW:
            return [[i] for i in inputs]
        rows, stacked = math.ceil(math.sqrt(len(leaves) / 2)), set(leaves)
        stacks = [leaves[i : i + rows] for i in range(0, len(leaves), rows)]
        return [*([i] for i in inputs if i not in stacked), *stacks]

    def opened(self, most: int | None) -> set[int]:
        """The gates to open, nearest the top first, so that no more than `most` boxes show.
        The first top is open in any case."""
        opened: set[int] = set()
        shown = len(self.roots)
        for place, box in enumerate(self.boxes):
            more = len(box.inputs)
            visible = box.parent is None or box.parent in opened
            if more and visible and (most is None or not place or shown + more <= most):
                opened.add(place)
                shown += more
        return opened

    def names(self) -> list[str]:
        """The events in it, each once, nearest the top first."""
        events = (box.element for box in self.boxes if isinstance(box.element, ftx.Event))
        return list(dict.fromkeys(event.name for event in events))
