"""A picture as PNG or PDF."""

from __future__ import annotations

import math
from functools import lru_cache

from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D

from ftx_report.figures import figure, render
from ftx_report.lettering import shown
from ftx_report.shapes import Path, Picture, Text, steps

_UNITS_PER_INCH = 96
_LONGEST_PAGE = 200 * _UNITS_PER_INCH  # what PDF viewers take
_LONGEST_IMAGE = 32_000  # pixels
_LARGEST_IMAGE = 64_000_000
_CODES = {"M": Outline.MOVETO, "L": Outline.LINETO, "C": Outline.CURVE4}


def pixels_per_unit(picture: Picture) -> float:
    """Two, unless the image would be too large to open."""
    by_area = math.sqrt(_LARGEST_IMAGE / (picture.width * picture.height))
    return min(2.0, by_area, _LONGEST_IMAGE / max(picture.width, picture.height))


def paint(picture: Picture, format: str) -> bytes:
    shrink = max(1.0, max(picture.width, picture.height) / _LONGEST_PAGE)
    per_inch = _UNITS_PER_INCH * shrink
    texts = {s.text for group in picture.groups for s in group.shapes if isinstance(s, Text)}
    with figure(picture.width / per_inch, picture.height / per_inch, texts) as drawn:
        drawn.set_layout_engine("none")
        drawn.add_artist(_Painter(picture, 72 / per_inch))
        return render(drawn, format, per_inch * pixels_per_unit(picture))


class _Painter(Artist):
    """One artist for all: matplotlib's own, one to a shape, are too slow for a large tree."""

    def __init__(self, picture: Picture, points_per_unit: float) -> None:
        super().__init__()
        self._picture, self._points = picture, points_per_unit

    def draw(self, renderer: RendererBase) -> None:
        scale = float(renderer.points_to_pixels(self._points))  # type: ignore[arg-type]
        height = self._picture.height
        for group in self._picture.groups:
            x, y = group.x * scale, (height - group.y) * scale
            transform = Affine2D().scale(scale, -scale).translate(x, y)
            for shape in group.shapes:
                if isinstance(shape, Path):
                    self._path(renderer, shape, transform)
                else:
                    self._text(renderer, shape, x + shape.x * scale, y - shape.y * scale, scale)

    def _path(self, renderer: RendererBase, path: Path, transform: Affine2D) -> None:
        context = renderer.new_gc()
        context.set_foreground(path.fill if path.stroke == "none" else path.stroke)
        context.set_linewidth(path.weight * self._points)
        if path.dashed:
            context.set_dashes(0, [4 * self._points, 3 * self._points])
        fill = None if path.fill == "none" else to_rgba(path.fill)
        if path.outline:
            renderer.draw_path(context, _outline(path.outline), transform, fill)
        context.restore()

    def _text(self, renderer: RendererBase, text: Text, x: float, y: float, scale: float) -> None:
        words = shown(text.text)
        # Other scripts seldom have a bold or a slanted font.
        plain = all(ord(c) < 0x530 or c in "≈–" for c in words)
        font = FontProperties(
            weight="bold" if text.bold and plain else "normal",
            style="oblique" if text.italic and plain else "normal",
        )
        # Matplotlib takes no size under one point.
        font.set_size(max(text.size * self._points * 0.94, 1.0))  # DejaVu Sans runs wide
        width = renderer.get_text_width_height_descent(words, font, False)[0]
        if text.room and width > text.room * scale:
            font.set_size(max(font.get_size() * text.room * scale / width, 1.0))
            width = text.room * scale
        x -= width * {"start": 0, "middle": 0.5, "end": 1}[text.anchor]
        y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
        context = renderer.new_gc()
        context.set_foreground(text.colour)
        renderer.draw_text(context, x, y, words, font, 0)
        context.restore()


@lru_cache(256)
def _outline(outline: str) -> Outline:
    points: list[tuple[float, float]] = []
    codes = []
    for command, places in steps(outline):
        points += places or [(0, 0)]
        codes += [_CODES.get(command, Outline.CLOSEPOLY)] * max(len(places), 1)
    return Outline(points, codes)
