"""Holds what a solver returns against what it was asked."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import zip_longest

from ftx.descriptors import Solver
from ftx.diagnostics import PluginError
from ftx.model.model import Model
from ftx.registry import plugins
from ftx.request import Request
from ftx.results import Point, Result


def checked_results(solver: Solver, model: Model, request: Request) -> Iterator[Result]:
    """Run a solver. A crash or an impossible result is an error that names its plugin."""
    registry = plugins()
    with registry.blame(solver):
        for result, target in zip_longest(solver.solve(model, request), request.targets):
            if fault := _breach(result, target, request):
                owner = registry.owner(solver)
                raise PluginError(f"the solver {solver.name!r} of plugin {owner!r} {fault}")
            yield result


def _breach(result: Result | None, target: str | None, request: Request) -> str | None:
    if result is None or result.target != target:
        return "did not give one result for each target, in order"
    curve = result.curve or [Point(result.time, result.probability)]
    if tuple(point.time for point in curve) != request.times:
        return f"did not give a value of {target!r} for each time asked"
    if result.probability is None and result.frequency is None:
        return f"gave {target!r} neither a probability nor a frequency"
    for probability in (result.probability, *(point.probability for point in curve)):
        if probability is not None and not 0 <= probability <= 1:
            return f"gave {target!r} the probability {probability}, outside [0, 1]"
    for part in sorted(request.measures & {"cut_sets", "importance", "gates", "mttf"}):
        if getattr(result, part) is None:
            return f"gave no {part.replace('_', ' ')} for {target!r}"
    return None
