"""A sweep as a family of curves, or as a tornado. Each target has a panel."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from matplotlib import colormaps, ticker
from matplotlib.axes import Axes

import ftx
from ftx_report.figures import PALETTE, figure, render
from ftx_report.lettering import number, scientific, shown
from ftx_report.style import INK, MUTED

MOST_PANELS = 12
MOST_CURVES = 200
_MOST_LABELS = 15
_MOST_BARS = 20
_MOST_MARKERS = 25
_LONGEST_NAME = 44
_QUANTITIES = {"mttf": "MTTF", "average": "average probability"}


class _Mark(NamedTuple):
    x: float
    y: float
    bounds: tuple[float, float] | None


def draw(sweep: ftx.Sweep, format_name: str, options: ftx.Options) -> str | bytes:
    targets = list(sweep.results)
    if not 1 <= len(targets) <= MOST_PANELS:
        raise ftx.FtxError(
            f"a plot shows 1 to {MOST_PANELS} targets, and there are {len(targets):,}; "
            "choose some with --top"
        )
    columns = 1 if len(targets) <= 3 else 2
    rows = -(-len(targets) // columns)
    height = 1.5 + 0.3 * min(len(sweep.vary), _MOST_BARS) if sweep.tornado else 4.4
    with figure(8.0 * columns, height * rows, [*targets, *sweep.vary]) as drawn:
        for place, target in enumerate(targets, 1):
            axes = drawn.add_subplot(rows, columns, place)
            notes = (_tornado if sweep.tornado else _family)(axes, sweep, target)
            if not all(result.exact for result in sweep.results[target].values()):
                notes.append("approximate")
            title = _short(target) + f" ({', '.join(notes)})" * bool(notes)
            axes.set_title(textwrap.fill(title, 64), loc="left")
        return render(drawn, format_name)


def _short(name: str) -> str:
    """Long names tend to differ at their ends."""
    name, half = shown(name), _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def _word(value: float | bool) -> str:
    return str(value).lower() if isinstance(value, bool) else number(float(value), 6)


def _quantity(sweep: ftx.Sweep, target: str) -> str:
    quantity = sweep.quantity(target)
    words = _QUANTITIES.get(quantity, quantity)
    result = next(iter(sweep.results[target].values()))
    if "has held" in result.conventions.get("measure", ""):
        words = words.replace("probability", "probability of a first failure")
    given = result.sequence or "end_states" in result.conventions
    return words + ", given the initiating event" * bool(given and quantity != "frequency")


def _when(sweep: ftx.Sweep, target: str, time: float) -> list[str]:
    quantity = sweep.quantity(target)
    return [f"{'up to' if quantity == 'average' else 'at'} time {_word(time)}"] * (
        quantity != "mttf"
    )


def _family(axes: Axes, sweep: ftx.Sweep, target: str) -> list[str]:
    """Against time if there are several times, and otherwise against the longest list of values."""
    curves = sweep.curves(target)
    times = [reading.time for reading in next(iter(curves.values()))]
    across = None
    if sweep.vary and sum(map(math.isfinite, times)) < 2:
        across = max(reversed(list(sweep.vary)), key=lambda name: len(sweep.vary[name]))
    names = [name for name in sweep.vary if name != across]
    lines: dict[tuple[Any, ...], list[_Mark]] = {}
    for place, curve in curves.items():
        point = sweep.points[place]
        for time, value, bounds in curve:
            key = (*(point[name] for name in names), *[time] * bool(across and times[1:]))
            x = time if across is None else float(point[across])
            lines.setdefault(key, []).append(_Mark(x, value, bounds))
    if len(lines) > MOST_CURVES:
        raise ftx.FtxError(
            f"a plot shows up to {MOST_CURVES} curves, and there are {len(lines):,}; "
            "take fewer values, or one time"
        )
    notes = _when(sweep, target, times[0]) if across and not times[1:] else []
    if any(not math.isfinite(m.x + m.y) for marks in lines.values() for m in marks):
        notes.append("what is infinite is left out")
    lines = {
        key: sorted((m for m in marks if math.isfinite(m.x + m.y)), key=lambda m: m.x)
        for key, marks in lines.items()
    }
    _lines(axes, lines, [*names, *["time"] * bool(across and times[1:])])
    every = [mark for marks in lines.values() for mark in marks]
    xs, ys = sorted({mark.x for mark in every}), [mark.y for mark in every]
    _scale(axes, "x", _is_geometric(xs), xs)
    _scale(axes, "y", sweep.quantity(target) != "reliability" and _spans(ys, 1000), ys)
    if across and all(isinstance(value, bool) for value in sweep.vary[across]):
        axes.set_xticks([0, 1], ["false", "true"])
    elif across and axes.get_xscale() == "linear" and all(x.is_integer() for x in xs):
        axes.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.set(xlabel=_short(across or "time"), ylabel=textwrap.fill(_quantity(sweep, target), 48))
    if across and len(lines) <= len(PALETTE):
        for marks in lines.values():
            _mark_best(axes, marks, sweep.quantity(target) in ("reliability", "mttf"))
    return notes


def _lines(
    axes: Axes, lines: Mapping[tuple[Any, ...], Sequence[_Mark]], names: Sequence[str]
) -> None:
    count, handles = len(lines), []
    for place, marks in enumerate(lines.values()):
        color = (
            PALETTE[place] if count <= len(PALETTE) else colormaps["viridis"](0.9 * place / count)
        )
        marker = "o" if len(marks) <= _MOST_MARKERS and count <= _MOST_LABELS else None
        xs, ys = [m.x for m in marks], [m.y for m in marks]
        handles += axes.plot(xs, ys, color=color, marker=marker, markersize=4)
        if bounded := [(m.x, *m.bounds) for m in marks if m.bounds and m.bounds[1] < math.inf]:
            xs, lows, highs = map(list, zip(*bounded, strict=True))
            if len(bounded) == len(marks) > 1:
                axes.fill_between(xs, lows, highs, color=color, alpha=0.2, linewidth=0)
            else:
                axes.vlines(xs, lows, highs, color=color, alpha=0.5)
    if names:
        labels = [", ".join(map(_word, key)) for key in lines]
        last = min(count, _MOST_LABELS) - 1
        chosen = [round(i * (count - 1) / (last or 1)) for i in range(last + 1)]
        some = [f"({len(chosen)} of {count} curves)"] * (count > len(chosen))
        axes.legend(
            [handles[i] for i in chosen],
            [labels[i] for i in chosen],
            title="\n".join([",\n".join(map(_short, names)), *some]),
            alignment="left",
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
        )


def _mark_best(axes: Axes, marks: Sequence[_Mark], highest: bool) -> None:
    """Only an optimum between the ends, and one that neither rounding nor chance can have made."""
    if len(marks) < 3 or any(mark.bounds for mark in marks):
        return
    best = (max if highest else min)(marks, key=lambda mark: mark.y)
    if any(math.isclose(best.y, end.y, rel_tol=1e-9) for end in (marks[0], marks[-1])):
        return
    axes.plot(best.x, best.y, "o", markersize=10, markerfacecolor="none", color=INK)
    axes.annotate(
        f"best: {number(best.y, 6)} at {_word(best.x)}",
        (best.x, best.y),
        xytext=(0, 10 if highest else -10),
        textcoords="offset points",
        ha="center",
        va="bottom" if highest else "top",
    )
    axes.margins(y=0.12)


def _tornado(axes: Axes, sweep: ftx.Sweep, target: str) -> list[str]:
    curves, every = sweep.curves(target), sweep.swings(target)
    swings = [s for s in every if math.isfinite(s.lowest + s.highest)][:_MOST_BARS]
    if 0 not in curves or not math.isfinite(base := curves[0][-1].value):
        raise ftx.FtxError(f"{target!r} has no finite value for a tornado to start from")
    for row, swing in enumerate(swings):
        sides = (swing.lowest, swing.at_lowest), (swing.highest, swing.at_highest)
        # The longer bar goes first, in case both lie on one side.
        for value, setting in sorted(sides, key=lambda side: -abs(side[0] - base)):
            color = PALETTE[setting != min(sweep.vary[swing.input])]
            axes.fill_betweenx([row - 0.32, row + 0.32], base, value, color=color, linewidth=0)
        ends = min(swing.lowest, base), max(swing.highest, base)
        for sign, end, (_, setting) in zip((-1, 1), ends, sides, strict=True):
            if swing.lowest < swing.highest or (end - base) * sign > 0:
                axes.annotate(
                    _word(setting),
                    (end, row),
                    xytext=(4 * sign, 0),
                    textcoords="offset points",
                    ha="left" if sign > 0 else "right",
                    va="center",
                    color=MUTED,
                    fontsize=8,
                )
    values = [base, *(value for swing in swings for value in (swing.lowest, swing.highest))]
    _scale(axes, "x", _spans(values, 100), values)
    axes.axvline(base, color=INK, linewidth=1)
    axes.set_yticks(range(len(swings)), [_short(swing.input) for swing in swings])
    axes.set_ylim(len(swings) - 0.4, -0.6)
    axes.margins(x=0.18)
    axes.grid(False, axis="y")
    axes.set_xlabel(
        f"{_quantity(sweep, target)}: {number(base, 6)} as the model is\n"
        "Beside each bar is the input's value. Blue is its smallest."
    )
    notes = _when(sweep, target, curves[0][-1].time)
    return notes + [f"{len(swings)} of {len(every):,} inputs"] * (len(swings) < len(every))


def _spans(values: Sequence[float], ratio: float) -> bool:
    return bool(values) and 0 < ratio * min(values) <= max(values)


def _is_geometric(xs: Sequence[float]) -> bool:
    """Whether a logarithmic axis spaces these more evenly."""
    if len(xs) < 3 or not _spans(xs, 100):
        return False
    logs = [math.log(x) for x in xs]
    plain, even = (max(b - a for a, b in pairwise(v)) / (v[-1] - v[0]) for v in (xs, logs))
    return even < plain


def _scale(axes: Axes, which: str, logarithmic: bool, values: Sequence[float]) -> None:
    if logarithmic:
        axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    # Enough digits to tell ticks apart, as for a reliability close to 1.
    size, span = max(map(abs, values), default=0), max(values, default=0) - min(values, default=0)
    digits = min(15, 4 + math.ceil(math.log10(size / span))) if span else 6
    small = not logarithmic and size < 0.01

    def label(value: float, _: object) -> str:
        if not logarithmic and abs(value) < 1e-9 * size:
            return "0"
        if small or (logarithmic and 0 < min(values) < 1e-3 and value != 1):
            return scientific(value, digits)
        return number(value, max(digits, 5))

    axis.set_major_formatter(ticker.FuncFormatter(label))
    axis.set_minor_formatter(ticker.NullFormatter())
    if which == "x" and not logarithmic and (small or digits > 6):
        axis.set_major_locator(ticker.MaxNLocator(5))
