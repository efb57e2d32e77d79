"""Chooses a solver, runs it, and checks what it returns."""

from __future__ import annotations

from collections.abc import Sequence

from ftx.descriptors import Solver
from ftx.diagnostics import FtxError, PluginError
from ftx.lowering import beyond_reach, lower
from ftx.model.features import FEATURES, features_of
from ftx.model.model import Model
from ftx.registry import plugins
from ftx.request import Request
from ftx.results import Point, Result


def objection(solver: Solver, model: Model, request: Request, ask: bool = True) -> str | None:
    """Why a solver cannot take this request, or `None` if it can. Asking the solver itself may
    be costly."""
    if lacking := beyond_reach(model, solver.features):
        return f"it cannot solve {' or '.join(FEATURES[f] for f in sorted(lacking))}"
    if missing := request.measures - solver.measures:
        return f"it does not compute {', '.join(sorted(missing)).replace('_', ' ')}"
    with plugins().blame(solver):
        return solver.declines(model, request) if solver.declines and ask else None


def choose_solver(model: Model, request: Request) -> tuple[Solver | None, dict[str, str]]:
    """The solver that would run, and why each other one is passed over."""
    chosen = None
    reasons = {}
    for solver in sorted(plugins().solvers.values(), key=lambda s: -(s.priority or 0)):
        if reason := objection(solver, model, request, ask=chosen is None):
            reasons[solver.name] = reason
        elif solver.priority is None:
            reasons[solver.name] = "it runs only when named with --solver"
        elif chosen is not None:
            reasons[solver.name] = f"{chosen.name!r} has priority"
        else:
            chosen = solver
    return chosen, reasons


def solve(model: Model, request: Request, solver: str | None = None) -> list[Result]:
    """One result for each target. This is also how a solver hands a sub-model to another."""
    groups = _by_features(model, request.targets)
    if list(groups) == [model.features]:
        return _solve(model, request, solver)
    # A feature elsewhere in the model must not decide how a target is solved.
    results = {
        result.target: result
        for targets in groups.values()
        for result in _solve(model.subtree(targets), request.replace(targets=targets), solver)
    }
    return [results[target] for target in request.targets]


def _by_features(model: Model, targets: Sequence[str]) -> dict[frozenset[str], tuple[str, ...]]:
    if not model.features:
        return {model.features: tuple(targets)}
    under: dict[str, frozenset[str]] = {}
    if model.couplings() or model.standby.users:
        for target in targets:
            elements = model.elements_under([target])
            under[target] = frozenset(f for element in elements for f in features_of(element))
    for event in () if under else model.bottom_up(targets):
        below = (under[name] for name in model.inputs(event.name))
        under[event.name] = frozenset(features_of(event)).union(*below)
    groups: dict[frozenset[str], list[str]] = {}
    for target in targets:
        groups.setdefault(under[target], []).append(target)
    return {features: tuple(group) for features, group in groups.items()}


def _solve(model: Model, request: Request, solver: str | None) -> list[Result]:
    registry = plugins()
    if solver is None:
        chosen, reasons = choose_solver(model, request)
        if chosen is None:
            lines = [f"solver {name!r}: {reason}" for name, reason in reasons.items()]
            raise FtxError("no solver fits this analysis", *lines, warnings=registry.warnings)
    else:
        chosen = registry.solver(solver)
        if reason := objection(chosen, model, request):
            raise FtxError(f"solver {solver!r} does not fit this analysis: {reason}")
    targets = request.targets
    if not model.features <= chosen.features:
        model, _ = lower(model.replace(tops=targets), chosen.features, request.options)
        request = request.replace(targets=model.tops)
    with registry.blame(chosen):
        results = list(chosen.solve(model, request))
        fault = _breach(results, request)
    if fault:
        raise PluginError(
            f"the solver {chosen.name!r} of plugin {registry.owner(chosen)!r} {fault}"
        )
    return [result.replace(target=name) for result, name in zip(results, targets, strict=True)]


def _breach(results: Sequence[Result], request: Request) -> str | None:
    if tuple(result.target for result in results) != request.targets:
        return "did not give one result for each target, in order"
    for result in results:
        curve = result.curve or [Point(result.time, result.probability)]
        if tuple(point.time for point in curve) != request.times:
            return f"did not give a value of {result.target!r} for each time asked"
        if result.probability is None and result.frequency is None:
            return f"gave {result.target!r} neither a probability nor a frequency"
        for probability in (result.probability, *(point.probability for point in curve)):
            if probability is not None and not 0 <= probability <= 1:
                return f"gave {result.target!r} the probability {probability}, outside [0, 1]"
        for part in sorted(request.measures & {"cut_sets", "importance", "gates", "mttf"}):
            if getattr(result, part) is None:
                return f"gave no {part.replace('_', ' ')} for {result.target!r}"
    return None
