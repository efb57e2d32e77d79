"""Means and peaks over the mission. The time is cut wherever the curve may jump."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy

import ftx
from ftx_measures.breaks import MOST_BREAKS, breaks_of
from ftx_measures.closeness import is_estimate

_TOLERANCE = 1e-9
_NODES, _WEIGHTS = numpy.polynomial.legendre.leggauss(7)
_GRADES = numpy.array([0, 1e-6, 1e-4, 1e-2, 0.1, 1])  # a repair is over early in an interval
_BANDS = {"low": 1e-1, "high": 1e-5}  # what SIL 1 must stay below; each band is a tenth of the last

Curve = Callable[[Any], Any]


def with_averages(model: ftx.Model, request: ftx.Request, result: ftx.Result) -> ftx.Result:
    target, end = result.target, request.time
    if not 0 < end < math.inf:
        raise ftx.FtxError("an average needs a finite time above 0")
    if result.probability is None or is_estimate(result):
        note = f"{target!r} has no probability that is known closely, so it has no average"
        return result.replace(warnings=(*result.warnings, ftx.Diagnostic(note)))
    part = model.subtree([target])
    solver = "gatewise" if result.solver == "gatewise" else None

    def curve(field: str, measure: str = "state") -> Curve:
        def at(times: Any) -> Any:
            asked = ftx.Request(
                targets=(target,),
                times=tuple(times.tolist()),
                measure=measure,
                frequency=field == "frequency",
                options=request.options,
            )
            [found] = ftx.solve(part, asked, solver)
            if is_estimate(found) or (result.exact and not found.exact):
                raise ftx.FtxError(f"the {field} of {target!r} over time is only approximate")
            return numpy.array([getattr(point, field) or 0.0 for point in found.curve or ()])

        return at

    breaks, mean = breaks_of(part, end), None
    conventions = {**result.conventions, "average": "over the time from 0 to the last asked"}
    if request.average:
        asked = curve("probability", request.measure)
        mean, times, values = _mean(asked, breaks)
        result = result.replace(average=ftx.Average(mean, *_peak(asked, breaks, times, values)))
    if request.sil:
        if mean is None or request.measure != "state":
            mean = _mean(curve("probability"), breaks)[0]
        conventions["sil"] = (
            "PFDavg is the average probability that the top holds, and PFH its average frequency"
        )
        try:
            pfh: float | None = _mean(curve("frequency"), breaks)[0]
            why = "" if pfh else "none of its events has a failure rate"
        except ftx.FtxError as error:
            reasons = [fault.message for fault in error.errors]  # of each solver, if none fits
            why = next(
                (r for r in reasons if r.startswith(f"solver {result.solver!r}")), reasons[0]
            )
        if why:
            pfh = None
            result = result.replace(
                warnings=(*result.warnings, ftx.Diagnostic(f"{target!r} has no PFH: {why}"))
            )
        result = result.replace(
            sil=ftx.Sil(mean, _band(mean, "low"), pfh, None if pfh is None else _band(pfh, "high"))
        )
    return result.replace(conventions=conventions)


def _band(value: float, mode: str) -> int:
    """A value within rounding of a limit gets the lower band."""
    return sum(value * (1 + 1e-9) < _BANDS[mode] / 10**band for band in range(4))


def _mean(curve: Curve, breaks: Any) -> tuple[float, Any, Any]:
    """Gauss-Legendre, halving each panel until its halves agree with it. Also gives the points."""
    times, values = [], []

    def areas(starts: Any, widths: Any) -> Any:
        times.append((starts[:, None] + widths[:, None] * (_NODES + 1) / 2).ravel())
        values.append(curve(times[-1]))
        return (values[-1].reshape(len(starts), -1) * _WEIGHTS).sum(axis=1) * widths / 2

    edges = breaks[:-1, None] + numpy.diff(breaks)[:, None] * _GRADES
    starts, widths = edges[:, :-1].ravel(), numpy.diff(edges).ravel()
    coarse, settled = areas(starts, widths), 0.0
    for _ in range(60):
        starts, widths = numpy.concatenate([starts, starts + widths / 2]), numpy.tile(widths / 2, 2)
        fine = areas(starts, widths)
        errors = abs(fine.reshape(2, -1).sum(axis=0) - coarse)
        whole = settled + fine.sum()
        if errors.sum() <= _TOLERANCE * whole:
            return float(whole / breaks[-1]), numpy.concatenate(times), numpy.concatenate(values)
        rough = numpy.tile(errors > _TOLERANCE * whole / len(errors) / 10, 2)
        if fine[rough & (widths < 1e-12 * starts)].sum() > 1e-6 * whole:
            break  # halves that no double tells apart would agree, and be wrong
        settled += fine[~rough].sum()
        starts, widths, coarse = starts[rough], widths[rough], fine[rough]
        if len(starts) > 20 * MOST_BREAKS:
            break
    raise ftx.LimitError("the curve is too rough to average")


def _peak(curve: Curve, breaks: Any, times: Any, values: Any) -> tuple[float, float]:
    """The best point so far, or one on either side of a jump; then the hill around it."""
    step = numpy.diff(breaks) * 1e-9
    more = numpy.concatenate([breaks, breaks[:-1] + step, breaks[1:] - step])
    for _ in range(5):
        times, first = numpy.unique(numpy.concatenate([times, more]), return_index=True)
        values = numpy.concatenate([values, curve(more)])[first]
        best = int(numpy.argmax(values >= values.max() * (1 - 1e-13)))
        before, after = times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)]
        more = numpy.linspace(before, after, 22)[1:-1]
    return float(values[best]), float(times[best])
