"""One dynamic part of a model as the numbered nodes that the kernel takes."""

from __future__ import annotations

from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import ftx

ALWAYS = 0
"""The node that holds from the start."""
MOST_SPARES = 8000  # a state has 13 bits for the one in use


class Kind(IntEnum):
    """As in network.hpp."""

    EVENT = 0
    COUNT = 1
    PARITY = 2
    PAND = 3
    POR = 4
    SPARE = 5
    POOL = 6
    DEPENDENCY = 7
    ACTIVE = 8


@dataclass
class Node:
    kind: Kind
    inputs: list[int] = field(default_factory=list)
    low: int = 0
    high: int = 0
    probability: float = 1.0
    claims: list[tuple[int, int]] = field(default_factory=list)
    also_needs: list[int] = field(default_factory=list)


class Cause(NamedTuple):
    events: tuple[int, ...]
    initial: float
    rate: float
    repair_rate: float
    active: int = ALWAYS
    dormancy: float = 1.0
    rules: tuple[tuple[int, bool, float], ...] = ()


class Network:
    """The events in `names`, and all that acts on them. Every one must be Markovian."""

    def __init__(self, dynamics: ftx.Dynamics, names: Set[str], outputs: Sequence[str]) -> None:
        self.nodes = [Node(Kind.COUNT)]
        self.causes: list[Cause] = []
        self.effects: list[tuple[int, int]] = []  # a dependency and an event, in declared order
        self.restrictions: list[tuple[bool, list[int]]] = []
        self.node_of: dict[str, int] = {}
        self._dynamics, self._model = dynamics, dynamics.model
        self._active: dict[str, int] = {}
        self._inner: dict[str, int] = {}  # a gate itself, without what is passed on to it
        couplings = [c for c in dynamics.couplings if not names.isdisjoint(c.affects)]
        dependencies = [c for c in couplings if isinstance(c, ftx.Dependency)]
        dependents = {name for dependency in dependencies for name in dependency.affects}
        forced: dict[str, int] = {}
        events = [event for event in dynamics.events if event.name in names]
        for event in _claimants_in_order(self._model, events):
            node = self.node_of[event.name] = self._event(event)
            if isinstance(event, ftx.Gate) and event.name in dependents:
                forced[event.name] = self._add(Kind.EVENT)
                self.node_of[event.name] = self._add(Kind.COUNT, [node, forced[event.name]], 1, 2)
            self._inner[event.name] = node
        self._link_spares(events)
        rules = self._rules([c for c in couplings if isinstance(c, ftx.RateRule)])
        for event in events:
            if isinstance(event, ftx.BasicEvent):
                self._own_cause(event, rules.get(event.name, []))
        for members, life in dynamics.shocks:
            if members[0] in names:
                self.causes.append(
                    Cause(tuple(self.node_of[m] for m in members), life.initial, life.rate, 0)
                )
        for dependency in dependencies:
            self._dependency(
                dependency,
                [forced.get(n, self.node_of[n]) for n in dependency.affects if n in names],
            )
        for restriction in couplings:
            if isinstance(restriction, ftx.Restriction):
                members_ = [self.node_of[name] for name in restriction.affects]
                self.restrictions.append((isinstance(restriction, ftx.Mutex), members_))
        self._link_restrictions()
        self.outputs = [self.node_of[name] for name in outputs]

    def _add(self, kind: Kind, inputs: Sequence[int] = (), low: int = 0, high: int = 0) -> int:
        self.nodes.append(Node(kind, list(inputs), low, high))
        return len(self.nodes) - 1

    def _event(self, event: ftx.Event) -> int:
        if isinstance(event, ftx.Gate):
            if isinstance(event.formula, ftx.Reference):  # a node of its own, as it may be a module
                return self._add(Kind.COUNT, [self._formula(event.formula)], 1, 1)
            return self._formula(event.formula)
        if isinstance(event, ftx.HouseEvent):
            return self._add(Kind.COUNT, low=int(not event.state), high=1)
        return self._add(Kind.EVENT, low=int(self._dynamics.lifetimes[event.name].repair_rate > 0))

    def _formula(self, formula: ftx.Formula | ftx.Reference) -> int:
        def leaf(use: ftx.Reference) -> int:
            if use.name not in self.node_of:  # a house event, which belongs to no part
                self.node_of[use.name] = self._event(self._model.events[use.name])
            return self.node_of[use.name]

        return ftx.fold(formula, leaf, self._gate)

    def _gate(self, formula: ftx.Formula, inputs: list[int]) -> int:
        name, n = formula.connective.value, len(inputs)
        if name.startswith(("pand", "por")):
            return self._add(
                Kind.PAND if "pand" in name else Kind.POR, inputs, int("exclusive" in name)
            )
        if name == "spare":
            if n > MOST_SPARES:
                raise ftx.LimitError(f"a spare gate has more than {MOST_SPARES:,} inputs")
            return self._add(Kind.SPARE, inputs)
        if name in ("xor", "iff"):
            return self._add(Kind.PARITY, inputs + [ALWAYS] * (name == "iff" and n % 2 == 0))
        if name == "imply":
            inputs = [self._add(Kind.COUNT, inputs[:1]), inputs[1]]
        low, high = {
            **dict.fromkeys(["and", "inhibit", "true"], (n, n)),
            **dict.fromkeys(["or", "imply", "false"], (1, n)),
            **dict.fromkeys(["not", "nor"], (0, 0)),
            "nand": (0, n - 1),
        }.get(name) or (
            formula.minimum or 0,
            n if formula.maximum is None else min(formula.maximum, n),
        )
        return self._add(Kind.COUNT, inputs, low, high)

    def _link_spares(self, events: Sequence[ftx.Event]) -> None:
        standby = self._model.standby
        heads = [event.name for event in events if event.name in standby.users]
        gates_of = {head: [g for g in standby.users[head] if g in self._inner] for head in heads}
        for head, gates in gates_of.items():
            module = self.nodes[self.node_of[head]]
            module.claims = [(self._inner[g], self._model.inputs(g).index(head)) for g in gates]
            if len(gates) > 1:
                pool = self._add(Kind.POOL, [self.node_of[head]])
                self.nodes[pool].also_needs += [gate for gate, _ in module.claims]
                for gate, _ in module.claims:
                    self.nodes[gate].also_needs.append(pool)

        def outer(head: str) -> list[str]:
            return [standby.module_of[g] for g in gates_of[head] if g in standby.module_of]

        for head in ftx.children_first([h for h in heads if h in standby.module_of], outer):
            above = [self._active.get(standby.module_of.get(g, ""), ALWAYS) for g in gates_of[head]]
            active = self._active[head] = self._add(Kind.ACTIVE, above)
            self.nodes[active].claims = self.nodes[self.node_of[head]].claims
            self.nodes[active].also_needs += [gate for gate, _ in self.nodes[active].claims]

    def _rules(self, rules: Sequence[ftx.RateRule]) -> dict[str, list[tuple[int, bool, float]]]:
        found: dict[str, list[tuple[int, bool, float]]] = {}
        for rule in rules:
            [datum] = (datum for datum in (rule.rate, rule.factor) if datum is not None)
            entry = (
                self._formula(rule.condition),
                rule.rate is None,
                self._dynamics.number(rule, datum),
            )
            for name in rule.affects:
                found.setdefault(name, []).append(entry)
        return found

    def _own_cause(self, event: ftx.BasicEvent, rules: list[tuple[int, bool, float]]) -> None:
        node, life = self.node_of[event.name], self._dynamics.lifetimes[event.name]
        dormancy = 1.0 if event.dormancy is None else self._dynamics.number(event, event.dormancy)
        active = self._active.get(self._model.standby.module_of.get(event.name, ""), ALWAYS)
        if dormancy == 1 or active == ALWAYS:
            active, dormancy = ALWAYS, 1.0
        self.causes.append(
            Cause(
                (node,), life.initial, life.rate, life.repair_rate, active, dormancy, tuple(rules)
            )
        )
        self.nodes[node].also_needs += [active, *(condition for condition, _, _ in rules)]

    def _dependency(self, dependency: ftx.Dependency, events: list[int]) -> None:
        probability = self._dynamics.number(dependency, dependency.probability)
        node = self._add(
            Kind.DEPENDENCY, [self._formula(dependency.trigger)], int(probability == 1)
        )
        self.nodes[node].probability = probability
        for event in events:
            self.effects.append((node, event))
            self.nodes[event].also_needs.append(node)

    def below(self, roots: Sequence[int]) -> list[int]:
        return ftx.children_first(roots, lambda node: self.nodes[node].inputs)

    def _link_restrictions(self) -> None:
        for _, members in self.restrictions:
            held = {node for node in self.below(members) if self.nodes[node].kind is Kind.EVENT}
            # A shock that is held back is held back whole.
            shocks = [cause.events for cause in self.causes if not held.isdisjoint(cause.events)]
            for event in held.union(*shocks):
                self.nodes[event].also_needs += members


def _claimants_in_order(model: ftx.Model, events: Sequence[ftx.Event]) -> list[ftx.Event]:
    """Inputs first, and otherwise as declared: of two gates that want a spare, the first gets
    it."""
    names = {event.name for event in events}
    claimants = {gate for gates in model.standby.users.values() for gate in gates}
    spares = [gate for gate in model.gates if gate in names and gate in claimants]
    return [
        event
        for event in model.bottom_up([*spares, *(e.name for e in events)])
        if event.name in names
    ]
