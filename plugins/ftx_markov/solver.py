"""From a request to results."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy

import ftx
from ftx_markov.combination import Combination
from ftx_markov.exploration import NO_HORIZON, Settings
from ftx_markov.long_run import mean_time
from ftx_markov.mttf import area
from ftx_markov.network import Network
from ftx_markov.partition import whole
from ftx_markov.plan import Plan
from ftx_markov.reuse import Structures
from ftx_markov.sharing import Chains

_SMALL_CHAIN = 20_000
_MEASURES = {
    "state": "the probability that the top holds at the time",
    "first-failure": "the probability that the top has held by the time",
}
_ORDER = {
    "yes": "the order of simultaneous dependent failures can change the answer for {!r}",
    "unknown": "the order of simultaneous dependent failures may change the answer for {!r}, "
    "which was too costly to check",
}


def solve(model: ftx.Model, request: ftx.Request) -> Iterator[ftx.Result]:
    for target in request.targets:
        yield _Target(Plan(model, target, request.options), request, Chains()).result()


def sweep(
    model: ftx.Model, request: ftx.Request, variants: ftx.Variants
) -> Iterator[list[ftx.Result] | None]:
    for target in request.targets:
        chains, results = Chains(Structures().of), []
        for point in range(len(variants)):
            plan = Plan(variants.at(model, point), target, request.options)
            if plan.objection(request):
                break
            results.append(_Target(plan, request, chains).result())
            chains.forget_unused()
        yield results if len(results) == len(variants) else None


class _Target:
    def __init__(self, plan: Plan, request: ftx.Request, chains: Chains) -> None:
        self._plan, self._request, self._chains = plan, request, chains
        self._combinations: dict[bool, Combination] = {}

    def _settings(self, stop_at_output: bool) -> Settings:
        times, options = self._request.times, self._request.options
        horizon = max((time for time in times if 0 < time < math.inf), default=NO_HORIZON)
        return Settings.of(options, stop_at_output, horizon)

    def _combination(self, first_failure: bool) -> Combination:
        plan = self._plan
        first_failure &= not plan.splits(True)  # otherwise the two measures are one
        if first_failure not in self._combinations:
            self._combinations[first_failure] = Combination(
                plan.dynamics,
                plan.target,
                plan.parts(first_failure),
                self._settings(first_failure),
                self._request.options,
                self._chains,
            )
        return self._combinations[first_failure]

    def result(self) -> ftx.Result:
        plan, request = self._plan, self._request
        first_failure = request.measure == "first-failure"
        if plan.static_answers(first_failure):
            # So that asking for the MTTF changes nothing else.
            [result] = ftx.solve(
                plan.dynamics.model,
                request.replace(targets=(plan.target,), mttf=False, measure="state"),
            )
            result = result.replace(solver="markov")
        else:
            result = self._curve(self._combination(first_failure))
        conventions = {**result.conventions, "measure": _MEASURES[request.measure]}
        if request.mttf:
            low, high = self._mttf(self._combination(True))
            exact = self._combination(True).exact
            result = result.replace(
                mttf=low, mttf_bounds=None if exact else (low, high), exact=result.exact and exact
            )
            conventions["mttf"] = "the mean time until the top first holds"
        if plan.dynamics.shocks and self._combinations:
            key = "mttf_ccf" if plan.static_answers(first_failure) else "ccf_rates"
            conventions[key] = (
                "CCF factors share out the total's rate; a common cause also fails dormant members"
            )
        warnings = list(result.warnings)
        if not all(combination.exact for combination in self._combinations.values()):
            conventions["bounds"] = "guaranteed; the values shown are their pessimistic ends"
            message = f"{plan.target!r} has more states than the budget, so it is only bounded"
            advice = "raise --option markov.states, and markov.memory with it"
            warnings.append(ftx.Diagnostic(f"{message}; {advice}"))
        orders = {self._order(combination) for combination in self._combinations.values()}
        if doubt := next((text for order, text in _ORDER.items() if order in orders), None):
            warnings.append(
                ftx.Diagnostic(doubt.format(plan.target) + "; the declared order is used")
            )
        return result.replace(conventions=conventions, warnings=tuple(warnings))

    def _order(self, combination: Combination) -> str:
        """What matters to a part may not matter to the target. A small whole chain can tell."""
        orders = {solved.order for solved in combination.solved}
        order = next((order for order in _ORDER if order in orders), "no")
        dynamics = self._plan.dynamics
        markovian = all(life.is_markovian for life in dynamics.lifetimes.values())
        if order != "yes" or combination.is_one_chain or not markovian:
            return order
        network = Network(dynamics, *whole(dynamics, self._plan.target))
        small = Settings.of(self._request.options, False)._replace(most_states=_SMALL_CHAIN)
        try:
            [found] = self._chains.solved([network], small)
        except ftx.LimitError:
            return order
        return order if found.chain.unexplored.any() or found.order != "no" else "no"

    def _curve(self, combination: Combination) -> ftx.Result:
        times = self._request.times
        least, most = (side[0].tolist() for side in combination.at(numpy.array(times)))
        curve = tuple(
            ftx.Point(time, high, None, None if combination.exact else (low, high))
            for time, low, high in zip(times, least, most, strict=True)
        )
        chains = [solved.chain for solved in combination.solved]
        return ftx.Result(
            target=self._plan.target,
            solver="markov",
            exact=combination.exact,
            time=times[-1],
            probability=most[-1],
            curve=curve,
            bounds=curve[-1].bounds,
            markov={
                "states": sum(chain.size for chain in chains),
                "transitions": sum(len(chain.rates) for chain in chains),
                "absorbing": sum(int(((c.leaving == 0) & ~c.unexplored).sum()) for c in chains),
                "chains": len(chains),
            },
        )

    def _mttf(self, combination: Combination) -> tuple[float, float]:
        if combination.is_one_chain:
            chain = combination.solved[0].chain
            failed = chain.outcome == 1
            low = mean_time(chain, failed | chain.unexplored)
            return low, low if combination.exact else math.inf
        lives = self._plan.dynamics.lifetimes.values()
        scale = 1 / (sum(life.rate for life in lives) or 1)
        kinks = [life.parameters[2] for life in lives if life.law == "weibull"]

        def mean(side: int) -> float:
            return area(lambda times: combination.at(times)[side][1], scale, kinks)

        low = mean(1)
        return low, low if combination.exact else mean(0)
