"""What a report solves beyond the analysis: each node's value, a curve, the state graph.

All of it is under the analysis's own options and measure, or else it is left out.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

import ftx
from ftx_report.lettering import number
from ftx_report.targets import Target
from ftx_report.tree import Tree

_MOST_SOLVED_APART = 300
_MOST_SIMULATED = 40
_MOST_STATES = 60
_STEPS, _COSTLY_STEPS = 400, 40  # of a curve
_MOST_TESTS = _STEPS // 4  # with more, a curve would show a sawtooth of the wrong period


def _plain(request: ftx.Request, targets: Sequence[str], times: Sequence[float]) -> ftx.Request:
    return ftx.Request(
        targets=tuple(targets),
        times=tuple(times),
        measure=request.measure,
        seed=request.seed,
        options=request.options,
        has_fallback=True,  # so that a solver gives up on very long work
    )


def _solve(model: ftx.Model, request: ftx.Request, like: ftx.Result | None) -> ftx.Result | None:
    """By the solver of `like` if it can, or else by any. It may raise a `LimitError`."""
    preferred = [like.solver] if like and like.solver in ftx.plugins().solvers else []
    for solver in [*preferred, None]:
        try:
            return ftx.solve(model, request, solver)[0]
        except (ftx.LimitError, ftx.PluginError):
            raise
        except ftx.FtxError:
            continue
    return None


def was_too_large(result: ftx.Result) -> bool:
    return any(s.fallback and s.name == result.solver for s in ftx.plugins().solvers.values())


def _shown(node: ftx.Node | ftx.Result, exact: bool) -> str:
    """A line for the probability, and one for the frequency."""
    parts = {"P": node.probability, "f": node.frequency}
    sign = "=" if exact else "≈"
    return "\n".join(f"{k} {sign} {number(v)}" for k, v in parts.items() if v is not None)


def _dynamic(model: ftx.Model, name: str) -> tuple[ftx.Model, str]:
    """A dynamic top that holds just when this event does. Under a static one, a CCF group would
    share out its probability, and not its rate as it does for the gates above."""
    if model.subtree([name]).features & ftx.DYNAMIC_FEATURES:
        return model, name
    top, *idle = (ftx.fresh_name(f"{name} {part}", model.events) for part in "abc")
    never = ftx.Formula("pand", [ftx.BasicEvent(n, ftx.exponential(0)) for n in idle])
    return model.replace(ftx.Gate(top, ftx.any_of(name, never))), top


class NodeValues:
    """`shown` has the value of each event of a tree that has one, as text."""

    def __init__(self, tree: Tree, targets: Sequence[Target], request: ftx.Request | None) -> None:
        self._model, self._names = tree.logic.model, tree.names()
        self.shown: dict[str, str] = {}
        self.notes: list[str] = []
        self._rough: set[str] = set()
        # `gates` gives a dependent's own failure, but the gate above it sees that from any cause.
        self._dependents = {n for d in self._model.dependencies.values() for n in d.affects}
        solved = {t.event: t.result for t in targets if t.event and t.result}
        if rules := self._model.substitutions.values():
            self._model = self._model.without(*rules)
            self.notes.append("Substitutions act on the top alone, not on the values under it.")
        for result in () if rules else solved.values():
            self._take(result)
        if solved and request and request.options["report.values"]:
            self._complete(solved, request)
        for name, result in solved.items():
            by_frequency = "initiators" in result.conventions
            node = ftx.Node(None if by_frequency else result.probability, result.frequency)
            self.shown[name] = _shown(node, result.exact)
            self._rough |= set() if result.exact else {f"the solver {result.solver}"}
            if result.bounds:
                low, high = (number(bound, 6) for bound in result.bounds)
                kind = f" ({words})" if (words := result.conventions.get("bounds")) else ""
                self.notes.append(f"The bounds of {name} are {low} and {high}{kind}.")
        if self._rough:
            self.notes.append(f"≈ marks an approximate value, by {', '.join(sorted(self._rough))}.")
        if self._dependents.intersection(self.shown):
            self.notes.append("A dependent's value is that of its failing from any cause.")
        if solved and (left := len(self._left())):
            self.notes.append(
                f"{left:,} of the {len(self._names):,} gates and events have no value here; "
                "--top solves any of them."
            )

    def _left(self) -> list[str]:
        houses = self._model.house_events
        return [name for name in self._names if name not in self.shown and name not in houses]

    def _take(self, result: ftx.Result) -> None:
        parts: list[tuple[Mapping[str, ftx.Node] | None, bool]] = [
            (result.gates, result.exact),
            (result.events, True),
        ]
        for nodes, exact in parts:
            for name, node in (nodes or {}).items():
                if name not in self._dependents:
                    self.shown.setdefault(name, _shown(node, exact))
        if result.gates and not result.exact:
            self._rough.add(f"the solver {result.solver}")

    def _complete(self, solved: Mapping[str, ftx.Result], request: ftx.Request) -> None:
        model, like = self._model, next(iter(solved.values()))
        if not any(map(was_too_large, solved.values())):
            with suppress(ftx.LimitError):
                for top, result in solved.items():
                    asked = _plain(request, [top], [result.time]).replace(gates=True)
                    if self._left() and (found := _solve(model, asked, result)):
                        self._take(found)
                self._solve_apart(solved, like, request)
        if request.measure == "state":
            coupled = {e.name for c in model.couplings() for e in model.bottom_up(c.affects)}
            coupled |= model.standby.module_of.keys()
            events = [n for n in self._left() if n in model.basic_events and n not in coupled]
            chances = ftx.Evaluator(model, like.time).probabilities(events)
            self.shown |= {n: _shown(ftx.Node(float(p)), True) for n, (p, _) in chances.items()}

    def _solve_apart(
        self, solved: Mapping[str, ftx.Result], like: ftx.Result, request: ftx.Request
    ) -> None:
        """No solver gives the gates of a dynamic tree, so each is solved as a top."""
        names = [name for name in self._left() if name not in solved]
        rated = [top for top, result in solved.items() if "ccf_rates" in result.conventions]
        by_rate = {element.name for element in self._model.elements_under(rated)}
        for name in names[: _MOST_SOLVED_APART if like.exact else _MOST_SIMULATED]:
            model, top = _dynamic(self._model, name) if name in by_rate else (self._model, name)
            # A part of a simulated tree may well have an exact value.
            asked = _plain(request, [top], [like.time])
            if found := _solve(model, asked, like if like.exact else None):
                self.shown[name] = _shown(found, found.exact)
                self._rough |= set() if found.exact else {f"the solver {found.solver}"}


def curve_of(target: Target, request: ftx.Request | None) -> tuple[Sequence[ftx.Point], bool]:
    """The curve that was asked for, or else one up to the mission time; and whether it is exact."""
    model, result = target.model, target.result
    if result is None:
        return (), False
    if result.curve and len(result.curve) > 1:
        return result.curve, result.exact
    if (
        request is None
        or target.event is None
        or result.sequence is not None
        or "initiators" in result.conventions
        or was_too_large(result)
        or not 0 < result.time < math.inf
        or target.is_timeless
    ):
        return (), False
    if (tests := _most_tests(model, target.event, result.time)) > _MOST_TESTS:
        return (), False
    steps = _STEPS if tests or (result.exact and not result.markov) else _COSTLY_STEPS
    times = [result.time * i / steps for i in range(steps + 1)]
    with suppress(ftx.LimitError):
        if found := _solve(model, _plain(request, [target.event], times), result):
            return found.curve or (), found.exact
    return (), False


def _most_tests(model: ftx.Model, top: str, time: float) -> float:
    """About how often the most frequently tested unit is tested by this time."""
    laws = (
        term.arguments
        for element in model.elements_under([top])
        if not isinstance(element, ftx.Gate)
        for root in element.terms()
        for term in ftx.subterms(root)
        if getattr(term, "operator", None) == "periodic_test"
    )
    value = ftx.Evaluator(model, time).value
    return max((time / value(law[3 if law[5:] else -3]) for law in laws), default=0)


def tables_of(target: Target, request: ftx.Request | None) -> tuple[dict[str, ftx.Table], str]:
    """The result's own, with the `states` and `transitions` of a small chain; or why not those."""
    result, review = target.result, ftx.plugins().reviews.get("state-graph")
    if result is None:
        return {}, ""
    result = result.replace(warnings=())
    if request and review and target.event and "states" not in (result.tables or {}):
        asked = _plain(request, [target.event], [result.time])
        asked = asked.replace(options={**request.options, "markov.graph": _MOST_STATES})
        with ftx.plugins().blame(review):
            result = review.apply(target.model, asked, result.replace(target=target.event))
    reasons = (warning.message for warning in result.warnings)
    return dict(result.tables or {}), " ".join(f"{r[0].upper()}{r[1:]}." for r in reasons)
