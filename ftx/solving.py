"""Chooses a solver, and runs it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from ftx.contract import checked_results
from ftx.descriptors import Solver
from ftx.diagnostics import Diagnostic, FtxError, LimitError
from ftx.lowering import beyond_reach, lower
from ftx.model.features import FEATURES, features_of
from ftx.model.model import Model
from ftx.registry import plugins
from ftx.request import Request
from ftx.results import Result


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
    return _by_group(model, request, lambda part, asked: list(_solve(part, asked, solver)))


def solve_or_bound(model: Model, request: Request) -> list[Result]:
    """As `solve`, but a fallback solver takes each target that proves too large."""
    return _by_group(model, request, _with_fallback)


def _by_group(
    model: Model, request: Request, run: Callable[[Model, Request], list[Result]]
) -> list[Result]:
    solvers = plugins().solvers.values()
    if not request.frequency and all(model.features <= s.features for s in solvers):
        return run(model, request)
    groups = _by_features(model, request.targets)
    if list(groups) == [model.features]:
        return run(model, request)
    # A feature elsewhere in the model must not decide how a target is solved.
    results = {
        result.target: result
        for targets in groups.values()
        for result in run(model.subtree(targets), request.replace(targets=targets))
    }
    return [results[target] for target in request.targets]


def _with_fallback(model: Model, request: Request) -> list[Result]:
    fitting = (
        s for s in plugins().solvers.values() if s.fallback and not objection(s, model, request)
    )
    fallback = next(fitting, None)
    results: list[Result] = []
    while left := request.targets[len(results) :]:
        try:
            for result in _solve(
                model, request.replace(targets=left, has_fallback=bool(fallback)), None
            ):
                results.append(result)
        except LimitError as limit:
            if fallback is None:
                raise
            try:
                [result] = _solve(
                    model, request.replace(targets=(request.targets[len(results)],)), fallback.name
                )
            except FtxError:
                raise limit from None
            note = Diagnostic(
                f"{result.target!r} is only bounded, by the solver {fallback.name!r}: {limit}"
            )
            results.append(result.replace(warnings=(*result.warnings, note)))
    return results


def _by_features(model: Model, targets: Sequence[str]) -> dict[frozenset[str], tuple[str, ...]]:
    if not model.features:
        return {model.features: tuple(targets)}
    under: dict[str, frozenset[str]] = {}
    if model.couplings() or model.standby.users or model.substitutions:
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


def _solve(model: Model, request: Request, solver: str | None) -> Iterator[Result]:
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
    for result, name in zip(checked_results(chosen, model, request), targets, strict=True):
        yield result.replace(target=name)
