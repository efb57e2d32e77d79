"""How a target is to be solved, and whether it can be. This much needs no numpy."""

from __future__ import annotations

import math

import ftx
from ftx_markov import STATIC_MEASURES, partition


class Plan:
    def __init__(self, model: ftx.Model, target: str, options: ftx.Options) -> None:
        self.target = target
        self.reduce: bool = options["markov.reduce"]
        ccf = options.get("ccf.enabled", True)
        self.dynamics = self._as_written = ftx.Dynamics(model, [target], ccf=ccf)
        if self.reduce and (named := partition.with_named_priority_gates(model)) is not model:
            self.dynamics = ftx.Dynamics(named, [target], ccf=ccf)
        self._exclusive = bool(self.dynamics.shocks) and options.get("ccf.events") == "exclusive"
        events, couplings = self.dynamics.events, self.dynamics.couplings
        self._static = not any(c.feature in ftx.DYNAMIC_FEATURES for c in couplings) and not any(
            isinstance(event, ftx.Gate) and partition.is_dynamic(event.formula) for event in events
        )
        timeless, reversible = ftx.Evaluator(model, math.nan), self.dynamics.reversible
        self._lasting = target not in reversible and not any(
            c.trigger.name in reversible or math.isnan(timeless.value(c.probability))
            for c in couplings
            if isinstance(c, ftx.Dependency)
        )

    def splits(self, first_failure: bool) -> bool:
        """Parts give the state at each time. That is the first failure too, if failures last."""
        return self.reduce and (self._lasting or not first_failure)

    def static_answers(self, first_failure: bool) -> bool:
        return self._static and self.splits(first_failure)

    def parts(self, first_failure: bool) -> list[partition.Part]:
        if not self.static_answers(first_failure):
            self._as_written.check()
        if self._exclusive:
            raise ftx.FtxError("the exclusive reading of CCF sub-events has no meaning over time")
        if self.splits(first_failure):
            return partition.parts(self.dynamics, self.target)
        return [partition.whole(self.dynamics, self.target)]

    def objection(self, request: ftx.Request) -> str | None:
        first_failure = request.measure == "first-failure"
        wanted = request.measures & STATIC_MEASURES
        if wanted and not self.static_answers(first_failure):
            return f"a Markov chain gives no {', '.join(sorted(wanted)).replace('_', ' ')}"
        if request.frequency and "negation" in self.dynamics.model.features:
            return "it has no frequency under negation"
        for measure in {first_failure, first_failure or request.mttf}:
            if self.static_answers(measure):
                continue
            for part in self.parts(measure):
                for name, life in self.dynamics.lifetimes.items():
                    if name in part.names and not life.is_markovian:
                        return f"the life of {name!r} is not exponential"
        return None
