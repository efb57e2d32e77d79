"""`analyze`: from a user's question to a checked request, and on to the results."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from numbers import Integral, Real

from ftx.diagnostics import Diagnostic, FtxError, emit
from ftx.model.elements import Event
from ftx.model.model import Model
from ftx.registry import plugins
from ftx.request import Request
from ftx.results import Analysis, Point
from ftx.solving import solve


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
    measure: str = "state",
    mttf: bool = False,
    seed: int = 0,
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
    if cutoff is not None and not (isinstance(cutoff, Real) and 0 <= cutoff <= 1):
        raise FtxError(f"the cut-off must be a probability from 0 to 1, not {cutoff!r}")
    if measure not in ("state", "first-failure"):
        raise FtxError(f"the measure is 'state' or 'first-failure', not {measure!r}")
    if cut_sets is None and (prime_implicants or cutoff is not None or max_order is not None):
        cut_sets = 0
    targets = _targets(model, top)
    model = model.with_values(set or {})
    times, notes = _times(model, targets, time)
    if top is None and model.tops != model.unused_gates():
        notes += _left_out(model)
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
        measure=measure,
        mttf=mttf,
        seed=_count("the seed", seed) or 0,
        options=plugins().parse_options(options),
    )
    results = []
    for result in solve(model, request, solver):
        for review in plugins().reviews.values():
            with plugins().blame(review):
                result = review.apply(model, request, result)
        curve = result.curve or (Point(result.time, result.probability, result.frequency),)
        results.append(result.replace(curve=None if time is None else curve))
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
    names = []
    for target in chosen:
        names.append(model.event(target if isinstance(target, str) else target.name).name)
        if isinstance(target, Event) and target != model.events[target.name]:
            raise FtxError(f"the top {target.name!r} is not the model's event of that name")
    if not names:
        raise FtxError(
            "there is nothing to analyse: the model has no top; name an event with --top"
        )
    return tuple(dict.fromkeys(names))


def _left_out(model: Model) -> list[Diagnostic]:
    """Where the tops were chosen and a gate stands above one, the choice may be out of date."""
    above = set(model.tops)
    for event in model.bottom_up():
        if not above.isdisjoint(model.inputs(event.name)):
            above.add(event.name)
    return [
        Diagnostic(
            f"gate {name!r} is above the model's chosen tops and is not solved; --top solves it",
            model.gates[name].source,
        )
        for name in model.unused_gates()
        if name in above and name not in model.tops
    ]


def _times(
    model: Model, targets: tuple[str, ...], time: float | Iterable[float] | None
) -> tuple[tuple[float, ...], list[Diagnostic]]:
    if time is None:
        assumed = model.mission_time is None and model.depends_on_time(targets)
        note = f"no mission time was given, so {model.default_time:g} is used; set it with --time"
        return (model.default_time,), [Diagnostic(note)] * assumed
    times = list(time) if isinstance(time, Iterable) and not isinstance(time, str) else [time]
    if not times:
        raise FtxError("the list of times is empty")
    for value in times:
        if not isinstance(value, Real) or not float(value) >= 0:
            raise FtxError(f"a time must be a number, 0 or more, not {value!r}")
    return tuple(map(float, times)), []
