"""From a request to results."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import ftx
from ftx_gatewise.bounds import bound
from ftx_gatewise.rules import Undefined, Values, combine

_CONVENTION = "each gate takes its inputs as independent, so a repeated event counts as a copy"


def solve(model: ftx.Model, request: ftx.Request) -> Iterator[ftx.Result]:
    events = model.bottom_up(request.targets)
    curves: dict[str, list[ftx.Point]] = {target: [] for target in request.targets}
    subtrees = {target: model.bottom_up([target]) for target in request.targets}
    boolean = not model.features & ftx.RAM_FEATURES
    for time in request.times:
        values = _evaluate(model, events, time)
        for target, curve in curves.items():
            top = values[target]
            bounds = _bounds(subtrees[target], values) if boolean else None
            curve.append(ftx.Point(time, top.probability, top.frequency, bounds))
    for target, curve in curves.items():
        under, top, bounds = subtrees[target], values[target], curve[-1].bounds
        exact = boolean and bounds is None
        result = ftx.Result(
            target=target,
            solver="gatewise",
            exact=exact,
            conventions={"gate_by_gate": _CONVENTION},
            time=request.time,
            probability=top.probability,
            curve=tuple(curve),
            bounds=bounds,
            frequency=top.frequency,
            mttr=top.mttr,
            warnings=tuple(_departures(under, values)),
        )
        if request.gates:
            nodes = {
                e.name: ftx.Node(values[e.name].probability, *values[e.name][1:]) for e in under
            }
            result = result.replace(
                gates={name: nodes[name] for name in reversed(nodes) if name in model.gates},
                events={name: node for name, node in nodes.items() if name not in model.gates},
            )
        yield result


def _bounds(events: Sequence[ftx.Event], values: dict[str, Values]) -> tuple[float, float] | None:
    """On the true probability of a Boolean tree; `None` if gate by gate is exact."""
    found = bound(events, {e.name: chance for e in events if (chance := values[e.name].chance)})
    # The rules for rates are approximations even in a tree with no repeats.
    if found.independent and all(values[e.name].frequency is None for e in events):
        return None
    return found.low[0], found.high[0]


def _evaluate(model: ftx.Model, events: Sequence[ftx.Event], time: float) -> dict[str, Values]:
    evaluator = ftx.Evaluator(model, time)
    chances = evaluator.probabilities(e.name for e in events if isinstance(e, ftx.BasicEvent))
    values: dict[str, Values] = {}
    for event in events:
        if isinstance(event, ftx.BasicEvent):
            data = (
                None if x is None else evaluator.value(x) for x in (event.frequency, event.mttr)
            )
            values[event.name] = Values(chances.get(event.name), *data)
        elif isinstance(event, ftx.HouseEvent):
            values[event.name] = Values((float(event.state), float(not event.state)))
        elif isinstance(event, ftx.Gate):
            try:
                values[event.name] = ftx.fold(event.formula, lambda r: values[r.name], combine)
            except Undefined as reason:
                message = f"gate {event.name!r} has no value: {reason}"
                raise ftx.ModelError(ftx.Diagnostic(message, event.source)) from None
    return values


def _departures(events: Sequence[ftx.Event], values: dict[str, Values]) -> Iterator[ftx.Diagnostic]:
    """Where R multiplies two of its -1 marks for "no value", and so adds 1 to a rate."""
    for gate in events:
        if isinstance(gate, ftx.Gate) and getattr(gate.formula, "connective", None) == "and":
            inputs = [values[leaf.name] for leaf in ftx.leaves(gate.formula)]
            if any(v.chance is None for v in inputs) and any(v.frequency is None for v in inputs):
                yield ftx.Diagnostic(
                    f"gate {gate.name!r} is an AND of a demand and a plain probability, and is "
                    "taken as an inhibit gate; R's ftree.calc gives a meaningless rate here",
                    gate.source,
                )
