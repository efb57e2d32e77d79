"""What pictures are made of, and their form in SVG. One unit is a pixel, and y runs down."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ftx_report.lettering import escape
from ftx_report.style import FONTS, INK, PAPER


class Path(NamedTuple):
    """`outline` is an SVG path of M, L, C and Z alone. `role` is a class for the page's style."""

    outline: str
    stroke: str = INK
    fill: str = "none"
    weight: float = 1.2
    role: str = ""
    dashed: bool = False


class Text(NamedTuple):
    """One line, by its baseline. `room` is the width that it must keep within, if any."""

    x: float
    y: float
    text: str
    size: float
    colour: str = INK
    anchor: str = "middle"
    bold: bool = False
    italic: bool = False
    room: float = 0


Shape = Path | Text


class Group(NamedTuple):
    """Shapes with their origin at a place. `hint` shows when the pointer rests on them."""

    x: float
    y: float
    shapes: Sequence[Shape]
    hint: str = ""


class Picture(NamedTuple):
    width: float
    height: float
    groups: Sequence[Group]
    title: str


def _points(*coordinates: float) -> str:
    return " ".join(f"{round(c, 1):.10g}" for c in coordinates)


def line(*coordinates: float) -> str:
    """Through the points x, y, x, y and so on."""
    return f"M{_points(*coordinates[:2])}L{_points(*coordinates[2:])}"


def curve(*coordinates: float) -> str:
    """Bézier curves from the first point: two control points and an end for each."""
    return f"M{_points(*coordinates[:2])}C{_points(*coordinates[2:])}"


def polygon(*coordinates: float) -> str:
    return f"{line(*coordinates)}Z"


@lru_cache(1024)
def box(x: float, y: float, width: float, height: float, radius: float = 0) -> str:
    right, bottom, r = x + width, y + height, radius
    if not r:
        return polygon(x, y, right, y, right, bottom, x, bottom)
    c = r * 0.448  # from the corner to the control points of a quarter circle
    return (
        f"{line(x + r, y, right - r, y)}C{_points(right - c, y, right, y + c, right, y + r)}"
        f"L{_points(right, bottom - r)}"
        f"C{_points(right, bottom - c, right - c, bottom, right - r, bottom)}"
        f"L{_points(x + r, bottom)}C{_points(x + c, bottom, x, bottom - c, x, bottom - r)}"
        f"L{_points(x, y + r)}C{_points(x, y + c, x + c, y, x + r, y)}Z"
    )


def circle(x: float, y: float, radius: float) -> str:
    return box(x - radius, y - radius, 2 * radius, 2 * radius, radius)


def steps(outline: str) -> list[tuple[str, list[tuple[float, float]]]]:
    """Each command of an outline, with its points."""
    found = []
    for command, text in re.findall(r"([MLCZ])([^MLCZ]*)", outline):
        numbers = [float(word) for word in text.split()]
        found.append((command, list(zip(numbers[::2], numbers[1::2], strict=True))))
    return found


@lru_cache(1024)
def lowered(outline: str, by: float) -> str:
    return "".join(
        command + " ".join(_points(x, y + by) for x, y in points)
        for command, points in steps(outline)
    )


def markup(shapes: Iterable[Shape], hint: str = "") -> str:
    """SVG elements. They use no style sheet, which would leak into a notebook's page."""
    title = f"<title>{escape(hint)}</title>" if hint else ""
    return title + "".join(_path(s) if isinstance(s, Path) else _text(s) for s in shapes)


def _path(path: Path) -> str:
    extra = f' class="{path.role}"' * bool(path.role) + ' stroke-dasharray="4 3"' * path.dashed
    return (
        f'<path d="{path.outline}" fill="{path.fill}" stroke="{path.stroke}" '
        f'stroke-width="{path.weight:g}"{extra}/>'
    )


def _text(text: Text) -> str:
    extra = ' font-weight="600"' * text.bold + ' font-style="italic"' * text.italic
    extra += f' text-anchor="{text.anchor}"' * (text.anchor != "middle")
    if not text.text.isascii():
        extra += f' data-room="{text.room:g}"' * bool(text.room)
        extra += ' style="unicode-bidi:plaintext"' * (text.anchor == "middle")
    return (
        f'<text x="{_points(text.x)}" y="{_points(text.y)}" font-size="{text.size:g}" '
        f'fill="{text.colour}"{extra}>{escape(text.text)}</text>'
    )


def as_svg(picture: Picture) -> str:
    width, height = _points(picture.width), _points(picture.height)
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" aria-label="{escape(picture.title)}" '
        f'font-family="{FONTS}" text-anchor="middle" stroke-linejoin="round">'
        f'<rect width="100%" height="100%" fill="{PAPER}"/>'
    )
    groups = (
        f'<g transform="translate({_points(g.x, g.y)})">{markup(g.shapes, g.hint)}</g>'
        for g in picture.groups
    )
    return "\n".join([head, *groups, "</svg>\n"])
