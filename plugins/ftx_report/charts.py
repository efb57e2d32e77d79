"""The curve and the histogram of a page."""

from __future__ import annotations

import base64
import math
from collections.abc import Sequence
from functools import partial

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

import ftx
from ftx_report import style
from ftx_report.figures import figure, render
from ftx_report.lettering import escape, number, scientific

_SIZE = 7.6, 3.4
_MOST_MARKED = 25


def _tick(small: bool, value: float, _: object) -> str:
    return (scientific if small and value not in (0, 1) else number)(value, 6)


def _image(drawn: Figure, description: str) -> str:
    """As an image, it keeps its style sheet and its ids to itself."""
    for axes in drawn.axes:
        for axis in (axes.xaxis, axes.yaxis):
            low, high = axis.get_view_interval()
            # All the ticks of an axis take an exponent, or none does.
            small = high < 0.01 or (axis.get_scale() == "log" and low < 1e-3)
            axis.set_major_formatter(FuncFormatter(partial(_tick, small)))
            axis.set_minor_formatter(NullFormatter())
    data = base64.b64encode(render(drawn, "svg")).decode()
    return f'<img class="chart" alt="{escape(description)}" src="data:image/svg+xml;base64,{data}">'


def curve(points: Sequence[ftx.Point], field: str) -> str:
    """Of the `probability` or the `frequency`, with any bounds as a band."""
    points = sorted((p for p in points if math.isfinite(p.time)), key=lambda p: p.time)
    times = [point.time for point in points]
    with figure(*_SIZE) as drawn:
        axes = drawn.add_subplot(xlabel="time", ylabel=field)
        marker = "o" if len(points) <= _MOST_MARKED else ""
        axes.plot(times, [getattr(p, field) for p in points], marker=marker, markersize=4)
        bounds = [point.bounds for point in points if point.bounds]
        if field == "probability" and bounds and len(bounds) == len(points):
            low, high = zip(*bounds, strict=True)
            axes.fill_between(times, low, high, color=style.PALE_BLUE, label="bounds")
            axes.legend(loc="upper left")
        axes.set_ylim(0, axes.get_ylim()[1] * 1.04)  # or a flat curve would touch the edge
        axes.margins(x=0.01)
        return _image(drawn, f"The {field} over time")


def histogram(found: ftx.Uncertainty, field: str) -> str:
    bins = found.histogram
    widths = [part.upper - part.lower for part in bins]
    with figure(*_SIZE) as drawn:
        axes = drawn.add_subplot(xlabel=field, ylabel="samples")
        if bins[0].lower > 0 and widths[-1] > 2 * widths[0]:
            axes.set(xscale="log", xlabel=f"{field}, on a log scale")
        axes.bar(
            [part.lower for part in bins],
            [part.samples for part in bins],
            widths,
            align="edge",
            color=style.BLUE,
            alpha=0.75,
            edgecolor=style.PAPER,
        )
        axes.axvline(found.mean, color=style.RED, linewidth=1.4, label="mean")
        for level, label in ((0.05, "5% and 95%"), (0.95, None)):
            if level in found.quantiles:
                axes.axvline(found.quantiles[level], color=style.INK, lw=1, ls="--", label=label)
        axes.grid(axis="x", visible=False)
        drawn.legend(loc="outside upper right", ncols=2)
        return _image(drawn, f"Histogram of the {field}")
