"""Runs a batch of histories in step, from one failure or repair to the next."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy

import ftx
from ftx_simulation.logic import NEVER
from ftx_simulation.system import System

MOST_STEPS = 100_000  # failures and repairs in one history


class Tally(NamedTuple):
    holding: Any  # how many histories hold at each time
    first: Any  # when each first held


class _Clock(NamedTuple):
    """A cause of failure. It ages at a speed, and strikes when it has used up its life."""

    members: tuple[str, ...]
    life: ftx.Lifetime
    dormancy: float = 1.0
    rules: tuple[tuple[Any, bool, float], ...] = ()

    def draw(self, rng: numpy.random.Generator, size: int) -> Any:
        match self.life.law, self.life.parameters:
            case "weibull", (scale, shape, shift):
                return shift + scale * rng.weibull(shape, size)
            case "lognormal_life", (mu, sigma):
                return rng.lognormal(mu, sigma, size)
        return rng.exponential(size=size)

    def speed(self, system: System) -> Any:
        state, name = system.state, self.members[0]
        speed: Any = self.life.rate if self.life.is_markovian else 1.0
        if len(self.members) > 1:
            return speed * ~numpy.all([state["struck", member] for member in self.members], axis=0)
        speed = speed * numpy.where(system.is_awake(name, state), 1.0, self.dormancy)
        for condition, scales, value in self.rules:
            speed = numpy.where(
                system.evaluate(condition, state), speed * value if scales else value, speed
            )
        speed = numpy.where(system.is_held_back(name), 0.0, speed)
        return numpy.where(state["struck", name], self.life.repair_rate, speed)


def clocks_of(dynamics: ftx.Dynamics) -> list[_Clock]:
    model, clocks = dynamics.model, []
    rules = [c for c in dynamics.couplings if isinstance(c, ftx.RateRule)]
    restricted = [
        n
        for c in dynamics.couplings
        if isinstance(c, ftx.Restriction)
        for n in c.affects
        if n in model.gates
    ]
    under_restricted = {event.name for event in model.bottom_up(restricted)}
    for name, life in dynamics.lifetimes.items():
        event = model.basic_events[name]
        if life.law == "other" or (name in under_restricted and not life.is_markovian):
            why = "under a restricted gate, it needs a constant rate"
            if life.law == "other":
                why = (
                    "its probability is no lifetime law; over time it needs exponential, glm, "
                    "weibull or lognormal_life"
                )
            raise ftx.ModelError(ftx.Diagnostic(f"basic event {name!r}: {why}", event.source))
        own = tuple(
            (r.condition, r.rate is None, dynamics.number(r, r.terms()[-1]))
            for r in rules
            if name in r.affects
        )
        dormancy = 1.0 if event.dormancy is None else dynamics.number(event, event.dormancy)
        clocks.append(_Clock((name,), life, dormancy, own))
    return clocks + [_Clock(*shock) for shock in dynamics.shocks]


def run(
    dynamics: ftx.Dynamics,
    target: str,
    times: Any,
    first_failure: bool,
    to_failure: bool,
    size: int,
    rng: numpy.random.Generator,
) -> Tally:
    """With `to_failure`, a history goes on past the last time until the target first holds."""
    clocks, system = clocks_of(dynamics), System(dynamics, size, rng)
    system.change(
        _struck(system, clocks, [rng.random(size) < clock.life.initial for clock in clocks])
    )
    left = numpy.array([clock.draw(rng, size) for clock in clocks]).reshape(len(clocks), size)
    holding, first = numpy.zeros(len(times), dtype=int), numpy.full(size, NEVER)
    running, now = numpy.arange(size), numpy.zeros(size)
    lasting = first_failure or target not in dynamics.reversible
    for _ in range(MOST_STEPS):
        holds = system.state[target]
        first[running] = numpy.where(holds, numpy.minimum(first[running], now), first[running])
        speeds = numpy.array([clock.speed(system) for clock in clocks]).reshape(left.shape)
        waits = numpy.divide(left, speeds, out=numpy.full(left.shape, NEVER), where=speeds > 0)
        wait = waits.min(axis=0, initial=NEVER)
        until = numpy.where(holds & lasting, NEVER, now + wait)
        holding += [
            numpy.count_nonzero(holds & (now <= t) & ((t < until) | (until == NEVER)))
            for t in times
        ]
        going = (until < NEVER) & (
            (until <= times.max()) | (to_failure & (first[running] == NEVER))
        )
        if not going.any():
            return Tally(holding, first)
        system.keep(going)
        running, now, due = running[going], until[going], waits[:, going].argmin(axis=0)
        left = (left[:, going] - speeds[:, going] * wait[going]).clip(min=0)
        left[due, numpy.arange(len(due))] = rng.exponential(size=len(due))  # a repair, or a new try
        system.change(_struck(system, clocks, [due == i for i in range(len(clocks))]))
    raise ftx.LimitError(
        f"a history of {target!r} has more than {MOST_STEPS:,} failures and repairs; "
        "simulate a shorter time, or leave out the MTTF"
    )


def _struck(system: System, clocks: list[_Clock], due: list[Any]) -> dict[str, Any]:
    struck: dict[str, Any] = {}
    for clock, now in zip(clocks, due, strict=True):
        for name in clock.members:
            before = struck.get(name, system.state["struck", name])
            struck[name] = before ^ now if clock.life.repair_rate else before | now
    return struck
