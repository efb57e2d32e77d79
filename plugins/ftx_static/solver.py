"""From a request to results."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import ftx
from ftx_static import _kernel, worker
from ftx_static.circuit import FALSE
from ftx_static.diagram import Chances, Diagram, Values
from ftx_static.joint import marginals

_GIGABYTE = 1 << 30
_SMALLEST_ACCURATE = 1e-300


def solve(model: ftx.Model, request: ftx.Request) -> Iterator[ftx.Result]:
    under = model.bottom_up(request.targets)
    names = [event.name for event in under if isinstance(event, ftx.BasicEvent)]
    varies = len(request.times) > 1 and model.depends_on_time(request.targets)
    varies |= len(request.times) > 1 and bool(request.joint_laws)
    evaluator = ftx.Evaluator(model, request.times if varies else request.time)
    chances = evaluator.probabilities(names)
    for target in request.targets:
        job = _Job(model, request, target, evaluator, chances)
        with job.doing("the BDD"):
            yield worker.run(
                job.result,
                len(names) + sum(len(law.members) for law in request.joint_laws),
                job.budget,
            )


def _default_memory() -> int:
    try:
        return min(4 * _GIGABYTE, os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2)
    except (AttributeError, ValueError, OSError):
        return 4 * _GIGABYTE


class _Job:
    """The work for one target."""

    def __init__(
        self,
        model: ftx.Model,
        request: ftx.Request,
        target: str,
        evaluator: ftx.Evaluator,
        chances: Chances,
    ) -> None:
        self._model = model
        self._request = request
        self._target = target
        self._evaluator = evaluator
        self._chances = chances
        self._coupled = {name for law in request.joint_laws for name in law.members}
        self._memory = min(request.options["static.memory"] or _default_memory(), 1 << 62)
        self.budget = _kernel.Budget(self._memory)

    @contextmanager
    def doing(self, what: str, otherwise: str = "solve lower gates with --top") -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise ftx.LimitError(
                f"{what} of {self._target!r} did not fit in the memory budget of "
                f"{self._memory / (1 << 20):,.6g} MB. Raise it, as in "
                f"--option static.memory={max(1, 2 * self._memory // _GIGABYTE)}GB, or {otherwise}"
            ) from None

    def result(self) -> ftx.Result:
        request = self._request
        events = self._model.bottom_up([self._target])
        diagram, values = self._solve(events, watch=request.gates)
        curve = values[diagram.target]
        result = ftx.Result(
            target=self._target,
            solver="static",
            exact=True,
            time=request.time,
            probability=curve[-1],
            curve=tuple(map(ftx.Point, request.times, curve)),
            warnings=self._underflow(diagram, values),
        )
        if request.gates:
            result = self._with_gates(result, events, diagram, values)
        if request.cut_sets is not None or request.approximations:
            with self.doing("the cut sets", "ask for the probability alone"):
                result = self._with_cut_sets(result, diagram, values)
        if request.importance:
            advice = "leave out Fussell-Vesely with --option static.fussell_vesely=false"
            with self.doing("the importance measures", advice):
                result = self._with_importance(result, events, diagram, values)
        return result

    def _solve(self, events: Sequence[ftx.Event], watch: bool) -> tuple[Diagram, Values]:
        request = self._request
        certain = {}
        if "certain" in request.options["static.rewrites"] and request.measures <= {
            "probability",
            "gates",
            "joint_laws",
        }:
            for event in events:
                p, q = self._chances.get(event.name, (None, None))
                if isinstance(p, float) and 0 in (p, q) and event.name not in self._coupled:
                    certain[event.name] = q == 0
        names = {event.name for event in events}
        laws = [law for law in request.joint_laws if not names.isdisjoint(law.members)]
        watched = [event.name for event in events if watch and isinstance(event, ftx.Gate)]
        diagram = Diagram(events, request.options, self.budget, watched, certain, laws)
        steps = diagram.joint.steps(self._evaluator)
        return diagram, diagram.evaluate(self._chances, len(request.times), steps)

    def _underflow(self, diagram: Diagram, values: Values) -> tuple[ftx.Diagnostic, ...]:
        """Warn of a probability that is too small for a double, rather than pass it off as 0."""
        if diagram.top == FALSE or min(values[diagram.target]) >= _SMALLEST_ACCURATE:
            return ()
        # With weight 1 on every state that an event can take, only an impossible top is 0.
        weights = {name: ((p > 0) * 1.0, (q > 0) * 1.0) for name, (p, q) in self._chances.items()}
        steps = {
            name: [[((p > 0) * 1.0, (q > 0) * 1.0) for p, q in row] for row in table]
            for name, table in diagram.joint.steps(self._evaluator).items()
        }
        possible = diagram.evaluate(weights, values.width, steps)
        pairs = zip(values[diagram.target], possible[diagram.target], strict=True)
        if not any(p < _SMALLEST_ACCURATE and can for p, can in pairs):
            return ()
        message = (
            f"the probability of {self._target!r} is above 0 but below {_SMALLEST_ACCURATE:g}, "
            "where double precision loses its digits"
        )
        return (ftx.Diagnostic(message),)

    def _last(self, event: ftx.Event) -> float:
        if isinstance(event, ftx.HouseEvent):
            return float(event.state)
        probability = self._chances[event.name][0]
        return probability if isinstance(probability, float) else float(probability[-1])

    def _with_gates(
        self, result: ftx.Result, events: Sequence[ftx.Event], diagram: Diagram, values: Values
    ) -> ftx.Result:
        gates = [event.name for event in reversed(events) if isinstance(event, ftx.Gate)]
        known: dict[str, ftx.Node] = {}
        for gate in gates:
            if gate not in known:
                if known:  # the target does not depend on this one, so it needs its own diagram
                    diagram, values = self._solve(self._model.bottom_up([gate]), watch=True)
                known |= {name: ftx.Node(values.last(wire)) for name, wire in diagram.wires.items()}
        leaves = {e.name: ftx.Node(self._last(e)) for e in events if not isinstance(e, ftx.Gate)}
        now = ftx.Evaluator(self._model, self._request.time)
        for law in self._request.joint_laws:
            for name, (p, _) in zip(
                law.members, marginals(law, law.chances(law.members, now)), strict=True
            ):
                leaves |= {name: ftx.Node(p)} if name in leaves else {}
        return result.replace(gates={gate: known[gate] for gate in gates}, events=leaves)

    def _with_cut_sets(self, result: ftx.Result, diagram: Diagram, values: Values) -> ftx.Result:
        from ftx_static.cut_sets import family_of

        request = self._request
        family = family_of(diagram, values, request.prime_implicants, self.budget)
        family = family.truncated(request.max_order, request.cutoff)
        conventions = dict(result.conventions)
        if request.prime_implicants:
            conventions["prime_implicants"] = (
                "the cut sets are prime implicants, with negated events"
            )
        else:
            conventions["cut_sets"] = "minimal sets of failed events; negated events are dropped"
        limits = [f"order {request.max_order} or less"] * (request.max_order is not None)
        limits += [f"probability {request.cutoff} or more"] * bool(request.cutoff)
        if limits:
            conventions["truncation"] = (
                f"only cut sets of {' and '.join(limits)}; probability and importance are not cut"
            )
        if request.cut_sets is not None:
            result = result.replace(cut_sets=family.summary(request.cut_sets))
        if request.approximations:
            conventions["approximations"] = (
                "approximate: sum(p) and 1 - prod(1 - p) over the cut sets"
            )
            result = result.replace(
                approximations={
                    "rare_event": family.rare_event(),
                    "min_cut_upper_bound": family.min_cut_upper_bound(),
                }
            )
        return result.replace(conventions=conventions)

    def _with_importance(
        self, result: ftx.Result, events: Sequence[ftx.Event], diagram: Diagram, values: Values
    ) -> ftx.Result:
        from ftx_static.importance import CONVENTIONS, importance, share

        request = self._request
        basic = [(e.name, self._last(e)) for e in events if isinstance(e, ftx.BasicEvent)]
        shares = request.options["static.fussell_vesely"] and not request.joint_laws
        found = importance(diagram, values, basic, shares)
        if diagram.joint.laws:
            from ftx_static.joint_importance import joint_importance

            now = ftx.Evaluator(self._model, request.time)
            chances = now.probabilities(name for name, _ in basic)
            found.update(joint_importance(diagram, chances, diagram.joint.steps(now)))
        if request.event_sets and shares:
            from ftx_static.cut_sets import family_of

            family = family_of(diagram, values, False, self.budget)
            for name, part, whole in family.shares(request.event_sets):
                blank = ftx.Importance(*[math.nan] * len(ftx.Importance._fields))
                found[name] = blank._replace(fussell_vesely=share(part, whole))
        return result.replace(importance=found, conventions={**result.conventions, **CONVENTIONS})
