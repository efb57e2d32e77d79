"""Compares data by value, so that `1 / 40` and `0.025` are the same."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from statistics import NormalDist
from typing import Any

from ftx.comparison.outcome import Change
from ftx.diagnostics import ModelError
from ftx.model.couplings import CcfGroup
from ftx.model.elements import BasicEvent, Event, HouseEvent
from ftx.model.evaluation import Evaluator
from ftx.model.expressions import Expression, Operation, ParameterReference
from ftx.model.model import DEFAULT_TIME, Model
from ftx.model.terms import fold, subterms
from ftx.model.walk import children_first

TOLERANCE = 1e-11  # relative: rounding in a rewritten formula, and no more
# Of the mission time. They are irregular so as to miss the instants of periodic tests.
_FRACTIONS = (1, 1.37e-3, 0.0213, 0.117, 0.293, 0.541, 0.779, 0.947, 1.73, 11.3)
_TURNING = {"periodic_test", "weibull", "lt", "gt", "leq", "geq", "min", "max", "sub", "mod"}


def same(a: float | None, b: float | None) -> bool:
    if a is None or b is None:
        return a is b
    return math.isclose(a, b, rel_tol=TOLERANCE) or (math.isnan(a) and math.isnan(b))


class _Side:
    def __init__(self, model: Model, tops: Sequence[str], time: float) -> None:
        self.model = model
        self.events = {e.name: e for e in model.elements_under(tops) if isinstance(e, Event)}
        self._time = time
        self._evaluator = cache(partial(Evaluator, model))
        self._first_user: dict[str, str] = {}

    def value(self, datum: Expression | None, time: float) -> float | None:
        if datum is None or isinstance(datum, int | float):
            return None if datum is None else float(datum)
        return self._value(self._evaluator(time), datum)

    def _definitions(self, event: BasicEvent) -> list[tuple[str | None, Any]]:
        """Its expressions, and those of the parameters under them with their names."""
        terms = [d for d in self.data(event).values() if not isinstance(d, int | float | None)]
        parameters = self.model.parameters
        names = children_first(_parameters(terms), lambda n: _parameters([parameters[n].value]))
        return [*((None, term) for term in terms), *((n, parameters[n].value) for n in names)]

    def turning_times(self, event: BasicEvent) -> set[float]:
        """Just after each constant at which its law might change course."""
        constants = (
            self._value(self._evaluator(math.nan), argument)
            for _, root in self._definitions(event)
            for term in subterms(root)
            if term.operator in _TURNING
            for argument in term.arguments
        )
        return {constant * 1.0137 for constant in constants if 0 < constant < math.inf}

    @staticmethod
    def _value(evaluator: Evaluator, datum: Expression) -> float:
        try:
            return float(evaluator.value(datum))
        except ModelError:
            return math.nan

    def data(self, event: BasicEvent) -> dict[str, Expression | None]:
        data = {field: getattr(event, field) for field in ("probability", "frequency", "mttr")}
        group = self.model.group_of(event.name)
        if isinstance(group, CcfGroup):
            data["probability"] = group.total
            if event.name == min(name for name in group.affects if name in self.events):
                data |= {f"CCF share Q{k}/total": share for k, share in group.shares().items()}
        return data

    def group(self, event: BasicEvent) -> str | None:
        group = self.model.group_of(event.name)
        return None if group is None else f"{group.kind} of {', '.join(sorted(group.affects))}"

    def uncertainty(self, event: BasicEvent) -> str | None:
        """The deviates under an event, and with which earlier event it shares each."""
        found = set()
        for owner, root in self._definitions(event):
            for term in subterms(root):
                if term.is_deviate:
                    first = self._first_user.setdefault(owner, event.name) if owner else event.name
                    shared = f" as in {first}" if first != event.name else ""
                    found.add(self._deviate(term) + shared)
        return ", ".join(sorted(found)) or None

    def _deviate(self, term: Operation) -> str:
        values = [self._value(self._evaluator(self._time), argument) for argument in term.arguments]
        if term.operator == "lognormal_deviate" and len(values) == 3 and min(values) > 0:
            sigma = math.log(values[1]) / NormalDist().inv_cdf(min(values[2], 1 - 1e-16))
            values = [math.log(values[0]) - sigma**2 / 2, sigma]
        return f"{term.operator}({', '.join(f'{value:.9g}' for value in values)})"


def _parameters(roots: Sequence[Any]) -> list[str]:
    parts = [part for root in roots for term in subterms(root) for part in term.arguments]
    return [part.name for part in (*roots, *parts) if isinstance(part, ParameterReference)]


def changed_data(
    a: Model, tops_a: Sequence[str], b: Model, tops_b: Sequence[str]
) -> Iterator[Change]:
    """The differences in the events that are under the tops of both models."""
    time = a.default_time
    timed = [a.depends_on_time(tops_a), b.depends_on_time(tops_b)]
    if all(timed) and not same(time, b.default_time):
        yield Change("the model", "mission time", time, b.default_time)
    if not timed[0]:
        time = b.default_time
    times = [(time or DEFAULT_TIME) * fraction for fraction in _FRACTIONS] if any(timed) else [time]
    left, right = _Side(a, tops_a, times[0]), _Side(b, tops_b, times[0])
    moved = cache(lambda side: _Side(off_the_means(side.model), [], times[0]))
    for name in sorted(left.events.keys() & right.events.keys()):
        old, new = left.events[name], right.events[name]
        if isinstance(old, HouseEvent) and isinstance(new, HouseEvent) and old.state != new.state:
            yield Change(name, "state", str(old.state).lower(), str(new.state).lower())
        elif isinstance(old, HouseEvent) != isinstance(new, HouseEvent):
            # A format with no house events has basic events of probability 0 or 1.
            old, new = (
                BasicEvent(name, e.state) if isinstance(e, HouseEvent) else e for e in (old, new)
            )
        if not (isinstance(old, BasicEvent) and isinstance(new, BasicEvent)):
            continue
        if (was := left.group(old)) != (now := right.group(new)):
            yield Change(name, "group", was, now)
        data = left.data(old), right.data(new)
        turns = sorted(left.turning_times(old) | right.turning_times(new)) if any(timed) else []
        found = []
        for field in {**data[0], **data[1]}:
            if was != now and field.startswith("CCF"):
                continue
            for at in [*times, *turns]:
                before, after = (
                    left.value(data[0].get(field, 0), at),
                    right.value(data[1].get(field, 0), at),
                )
                if not same(before, after):
                    found.append(
                        Change(
                            name, field if at == time else f"{field} at time {at:g}", before, after
                        )
                    )
                    break
        yield from found
        if (was := left.uncertainty(old)) != (now := right.uncertainty(new)):
            yield Change(name, "uncertainty", was, now)
        elif was and not found:
            before, after = (
                moved(side).value(shifted(own["probability"]), times[0])
                for side, own in zip((left, right), data, strict=True)
            )
            if not same(before, after):
                yield Change(name, "probability with its deviates off their means", before, after)


def shifted(expression: Any) -> Any:
    def combine(term: Operation, arguments: list[Any]) -> Any:
        return (
            Operation("mul", [0.931, term]) if term.is_deviate else term.with_arguments(arguments)
        )

    return None if expression is None else fold(expression, lambda leaf: leaf, combine)


def off_the_means(model: Model) -> Model:
    """Its parameters alone. Equal means and equal deviates can still be used in different ways."""
    return Model(*(parameter.map_terms(shifted) for parameter in model.parameters.values()))
