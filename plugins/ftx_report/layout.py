"""Places a tree's boxes in rows and slots, after Reingold and Tilford.

The page lays the tree out again whenever a branch is opened, so layout.js does just the same.
"""

from __future__ import annotations

from collections.abc import Sequence, Set
from itertools import accumulate

from ftx_report.faces import WIDTH, Faces
from ftx_report.shapes import line
from ftx_report.tree import Tree

SLOT = WIDTH + 18
GAP = 40  # between rows
BUS = 18  # how far above a row the line that joins it runs
_STUB = 16  # how far down a stacked card its line comes in


class _Contour:
    """The leftmost and the rightmost slot in each row of a subtree. The lowest row comes first,
    and each side has an offset, so that joining costs only the rows that two subtrees share."""

    def __init__(self, rows: int) -> None:
        self.sides = [[0.0] * rows, [0.0] * rows]
        self.offsets = [0.0, 0.0]

    def at(self, side: int, depth: int) -> float:
        return self.sides[side][-1 - depth] + self.offsets[side]

    def move(self, by: float) -> None:
        self.offsets = [offset + by for offset in self.offsets]

    def join(self, other: _Contour) -> tuple[_Contour, float]:
        """With `other` as close on its right as it can be; and how far that was moved."""
        shared = range(min(len(self.sides[0]), len(other.sides[0])))
        shift = max(self.at(1, depth) - other.at(0, depth) for depth in shared) + 1
        other.move(shift)
        kept, rest, side = (
            (self, other, 1) if len(shared) < len(self.sides[0]) else (other, self, 0)
        )
        for depth in shared:
            kept.sides[side][-1 - depth] = rest.at(side, depth) - kept.offsets[side]
        return kept, shift


def _side_by_side(contours: Sequence[_Contour]) -> tuple[_Contour, list[float]]:
    """Under a new top, and each one's distance from it."""
    whole, places = contours[0], [0.0]
    for contour in contours[1:]:
        whole, place = whole.join(contour)
        places.append(place)
    middle = places[-1] / 2
    whole.move(-middle)
    for side, offset in zip(whole.sides, whole.offsets, strict=True):
        side.append(-offset)
    return whole, [place - middle for place in places]


class Layout:
    """`places` has the middle of the top edge of each box that shows."""

    def __init__(self, tree: Tree, faces: Faces, opened: Set[int]) -> None:
        self._faces = faces
        self._columns = {place: tree.boxes[place].columns for place in sorted(opened)}
        contours: dict[int, _Contour] = {}
        distances: dict[int, list[float]] = {}
        under = {-1: [[root] for root in tree.roots], **self._columns}
        for place, columns in reversed(under.items()):
            parts = [contours.pop(column[0], _Contour(len(column))) for column in columns]
            contours[place], distances[place] = _side_by_side(parts)
        cells = {-1: (0.0, -1)}
        for place, columns in under.items():
            slot, row = cells[place]
            for column, distance in zip(columns, distances[place], strict=True):
                cells |= {box: (slot + distance, row + 1 + i) for i, box in enumerate(column)}
        del cells[-1]
        heights = [0.0] * (1 + max(row for _, row in cells.values()))
        for place, (_, row) in cells.items():
            heights[row] = max(heights[row], faces[place].height + GAP)
        tops = [0.0, *accumulate(heights)]
        left = min(slot for slot, _ in cells.values()) - 0.5
        self.places = {p: ((slot - left) * SLOT, tops[row]) for p, (slot, row) in cells.items()}
        self.width = max(x for x, _ in self.places.values()) + SLOT / 2
        self.height = tops[-1] - GAP / 2

    def wires(self) -> list[str]:
        """From each open gate to each of its inputs. Those of a stack join a line on its left."""
        wires = []
        for place, columns in self._columns.items():
            x, y = self.places[place]
            bus = self.places[columns[0][0]][1] - BUS
            drops = [x]
            for column in columns:
                to_x, to_y = self.places[column[-1]]
                drops.append(drop := to_x - (SLOT / 2 - 2) * (len(column) > 1))
                wires.append(line(drop, bus, drop, to_y + _STUB * (len(column) > 1)))
                levels = (self.places[box][1] + _STUB for box in column if column[1:])
                wires += [line(drop, level, to_x - WIDTH / 2, level) for level in levels]
            wires += [
                line(x, y + self._faces[place].height, x, bus),
                line(min(drops), bus, max(drops), bus),
            ]
        return wires
