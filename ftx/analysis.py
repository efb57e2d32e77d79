"""`analyze`: from a user's question to a checked request, and on to the results."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real

from ftx.diagnostics import Diagnostic, FtxError, emit
from ftx.model.elements import Event
from ftx.model.model import Model
from ftx.registry import plugins
from ftx.request import Request
from ftx.results import Analysis, Point
from ftx.solving import solve

DEFAULT_TIME = 8760.0


def analyze(
    model: Model | Event,
    *,
    top: str | Event | Iterable[str | Event] | None = None,
    time: float | Iterable[float] | None = None,
    set: Mapping[str, float | bool | str] | None = None,
    solver: str | None = None,
    cut_sets: int | None = None,
    cutoff: float | None = None,
    max_order: int | None = None,
    prime_implicants: bool = False,
    approximations: bool = False,
    importance: bool = False,
    gates: bool = False,
    options: Mapping[str, object] | None = None,
) -> Analysis:
    """Solve a model, or a gate with all that is under it. The arguments are the flags of
    `ftx analyze`.

    >>> import ftx
    >>> a, b = ftx.BasicEvent("a", 0.5), ftx.BasicEvent("b", 0.25)
    >>> ftx.analyze(ftx.Gate("top", a | b)).probability
    0.625
    """
    known: tuple[Diagnostic, ...] = ()  # `load` has raised these as warnings already
    if isinstance(model, Event):
        model = Model(tops=model)
    elif isinstance(model, Model):
        known = model.warnings
    else:
        raise FtxError(f"analyze takes a model or a gate, not {model!r}; ftx.load reads a file")
    model = model.with_values(set or {})
    if cutoff is not None and not 0 <= cutoff <= 1:
        raise FtxError(f"the cut-off must be a probability from 0 to 1, not {cutoff}")
    if cut_sets is None and (prime_implicants or cutoff is not None or max_order is not None):
        cut_sets = 0
    targets = _targets(model, top)
    times, notes = _times(model, targets, time)
    request = Request(
        targets=targets,
        times=times,
        cut_sets=_count("the number of cut sets to list", cut_sets),
        cutoff=cutoff,
        max_order=_count("the maximum order", max_order),
        prime_implicants=prime_implicants,
        approximations=approximations,
        importance=importance,
        gates=gates,
        options=plugins().parse_options(options),
    )
    results = [
        r.replace(curve=None if time is None else r.curve or (Point(r.time, r.probability),))
        for r in solve(model, request, solver)
    ]
    notes += [warning for result in results for warning in result.warnings]
    warnings = tuple(dict.fromkeys([*plugins().warnings, *model.warnings, *notes]))
    emit(warning for warning in warnings if warning not in known)
    return Analysis(results=tuple(results), warnings=warnings)


def _count(what: str, value: int | None) -> int | None:
    if value is not None and (
        isinstance(value, bool) or not isinstance(value, Integral) or value < 0
    ):
        raise FtxError(f"{what} must be a whole number, 0 or more, not {value!r}")
    return None if value is None else int(value)


def _targets(model: Model, top: str | Event | Iterable[str | Event] | None) -> tuple[str, ...]:
    chosen = model.tops if top is None else [top] if isinstance(top, str | Event) else top
    names = [model.event(t if isinstance(t, str) else t.name).name for t in chosen]
    if not names:
        raise FtxError(
            "there is nothing to analyse: the model has no top; name an event with --top"
        )
    return tuple(dict.fromkeys(names))


def _times(
    model: Model, targets: tuple[str, ...], time: float | Iterable[float] | None
) -> tuple[tuple[float, ...], list[Diagnostic]]:
    if time is None:
        if model.mission_time is not None:
            return (float(model.mission_time),), []
        note = f"no mission time was given, so {DEFAULT_TIME:g} is used; set it with --time"
        return (DEFAULT_TIME,), [Diagnostic(note)] * model.depends_on_time(targets)
    times = list(time) if isinstance(time, Iterable) and not isinstance(time, str) else [time]
    if not times:
        raise FtxError("the list of times is empty")
    for value in times:
        if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
            raise FtxError(f"a time must be a finite number, 0 or more, not {value!r}")
    return tuple(map(float, times)), []
