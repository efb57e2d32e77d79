"""What two dynamic models must share besides their logic. Order counts here."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from ftx.comparison.data import off_the_means, shifted
from ftx.comparison.laws import Values
from ftx.comparison.outcome import Change
from ftx.model.couplings import Dependency
from ftx.model.dynamic_elements import Mutex, RateRule, Restriction
from ftx.model.elements import BasicEvent, Gate
from ftx.model.evaluation import Evaluator
from ftx.model.model import Model


def with_conditions_named(model: Model) -> Model:
    """Each rule's condition as a gate, so that it can be compared like one."""
    gates = [
        Gate(f"the condition of rule {i}", r.condition)
        for i, r in enumerate(model.rate_rules.values(), 1)
    ]
    rules = [
        r.replace(condition=g.name) for r, g in zip(model.rate_rules.values(), gates, strict=True)
    ]
    return model.replace(*gates, *rules, tops=model.tops) if gates else model


def side_gates(model: Model, tops: Sequence[str]) -> list[str]:
    """Gates that act on the tops other than as their inputs, and so must be equal by name."""
    under = model.elements_under(tops)
    below = {event.name for event in model.bottom_up(tops)}
    names = [e.name for e in under if isinstance(e, Gate) and e.name not in below]
    for element in under:
        if isinstance(element, Dependency | Restriction | RateRule):
            names += [getattr(term, "name", "") for term in element.terms()]
    return [name for name in dict.fromkeys(names) if name in model.gates]


def _facts(model: Model, tops: Sequence[str]) -> dict[str, list[str]]:
    evaluator = Evaluator(model, float("nan"))
    moved = Evaluator(off_the_means(model), math.nan)

    def number(expression: Any) -> str:
        value, other = float(evaluator.value(expression)), float(moved.value(shifted(expression)))
        if math.isnan(value):  # it depends on time, so only the same formula is the same
            return "; ".join(repr(root) for _, root in Values(model).definitions([expression]))
        return f"{value:.11g}" + f" (uncertain: {other:.6g} off its means)" * (
            abs(other - value) > 0
        )

    facts: dict[str, list[str]] = {
        "dependency": [],
        "rate rule": [],
        "restriction": [],
        "standby": [],
    }
    modules: dict[str, list[str]] = {}
    for e in model.elements_under(tops):
        if isinstance(e, Dependency):
            facts[e.kind].append(
                f"{e.trigger} -> {', '.join(e.affects)} with {number(e.probability)}"
            )
        elif isinstance(e, RateRule):
            [(verb, datum)] = ((v, d) for v, d in (("=", e.rate), ("*", e.factor)) if d is not None)
            facts[e.kind].append(f"{', '.join(sorted(e.affects))} {verb} {number(datum)}")
        elif isinstance(e, Restriction):
            members = sorted(e.affects) if isinstance(e, Mutex) else e.affects
            facts["restriction"].append(f"{e.kind} of {', '.join(members)}")
        elif isinstance(e, BasicEvent) and e.name in model.standby.module_of:
            if e.probability is not None and not math.isnan(evaluator.value(e.probability)):
                continue  # it does not age
            dormancy = number(1 if e.dormancy is None else e.dormancy)
            modules.setdefault(model.standby.module_of[e.name], []).append(
                f"{e.name} at dormancy {dormancy}"
            )
    facts["standby"] = sorted(", ".join(sorted(members)) for members in modules.values())
    facts["restriction"].sort()
    return facts


def changed_dynamics(
    a: Model, tops_a: Sequence[str], b: Model, tops_b: Sequence[str]
) -> Iterator[Change]:
    before, after = _facts(a, tops_a), _facts(b, tops_b)
    for kind in before:
        for number, (old, new) in enumerate(zip_longest(before[kind], after[kind]), 1):
            if old != new:
                yield Change(f"{kind} {number}", "definition", old, new)
