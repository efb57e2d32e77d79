"""`analyze`: from a user's question to a checked request, and on to the results."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from numbers import Integral, Real

from ftx.diagnostics import Diagnostic, FtxError, emit
from ftx.model.elements import Event
from ftx.model.model import Model
from ftx.registry import plugins
from ftx.request import Request
from ftx.results import Analysis
from ftx.study import Study
from ftx.uncertainty import MOST_SAMPLES, SAMPLING_METHODS, Sampling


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
    frequency: bool = False,
    average: bool = False,
    sil: bool = False,
    uncertainty: int | None = None,
    sampling: str = "monte-carlo",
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
    if top is not None and not isinstance(top, str | Event):
        top = list(top)
    _refuse_strangers(model, top)
    given = model = model.with_values(set or {})
    seed = _count("the seed", seed) or 0
    notes = _left_out(model) if top is None and model.tops != model.unused_gates() else []
    request = Request(
        targets=(),
        times=_times(model, time),
        cut_sets=_count("the number of cut sets to list", cut_sets),
        cutoff=cutoff,
        max_order=_count("the maximum order", max_order),
        prime_implicants=prime_implicants,
        approximations=approximations,
        importance=importance,
        gates=gates,
        measure=measure,
        mttf=mttf,
        frequency=frequency,
        average=average,
        sil=sil,
        sampling=_sampling(uncertainty, seed, sampling),
        seed=seed,
        options=plugins().parse_options(options),
    )
    study = Study(model, request, solver, time is None)
    results = [r if time is not None else r.replace(curve=None) for r in study.results(top)]
    notes += [*study.warnings, *(warning for result in results for warning in result.warnings)]
    warnings = tuple(dict.fromkeys([*plugins().warnings, *model.warnings, *notes]))
    emit(warning for warning in warnings if warning not in known)
    return Analysis(results=tuple(results), warnings=warnings, model=given, request=request)


def _sampling(samples: int | None, seed: int, method: str) -> Sampling | None:
    if method not in SAMPLING_METHODS:
        raise FtxError(f"sampling is {' or '.join(map(repr, SAMPLING_METHODS))}, not {method!r}")
    if (count := _count("the number of samples", samples)) is None:
        return None
    if not 2 <= count <= MOST_SAMPLES:
        raise FtxError(f"the number of samples must be from 2 to {MOST_SAMPLES:,}, not {count:,}")
    return Sampling(count, seed, method)


def _count(what: str, value: int | None) -> int | None:
    if value is not None and (
        isinstance(value, bool) or not isinstance(value, Integral) or value < 0
    ):
        raise FtxError(f"{what} must be a whole number, 0 or more, not {value!r}")
    return None if value is None else int(value)


def _refuse_strangers(model: Model, top: str | Event | Iterable[str | Event] | None) -> None:
    for target in [top] if isinstance(top, str | Event) else top or ():
        if isinstance(target, Event) and target != model.event(target.name):
            raise FtxError(f"the top {target.name!r} is not the model's event of that name")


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


def _times(model: Model, time: float | Iterable[float] | None) -> tuple[float, ...]:
    if time is None:
        return (model.default_time,)
    times = list(time) if isinstance(time, Iterable) and not isinstance(time, str) else [time]
    if not times:
        raise FtxError("the list of times is empty")
    for value in times:
        if not isinstance(value, Real) or not float(value) >= 0:
            raise FtxError(f"a time must be a number, 0 or more, not {value!r}")
    return tuple(map(float, times))
