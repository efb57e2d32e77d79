"""A model as its diagram sees it: one connective to a gate."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

import ftx

_ROLES = {
    "inhibit": ("condition", "demand"),
    "priority": ("condition", "demand"),
    "reversible_priority": ("condition", "demand"),
    "alarm": ("alarm", "operator", "demand"),
    "imply": ("if", "then"),
}
_LONGEST_DESCRIPTION = 36

Drawn = ftx.Event | ftx.Dependency | ftx.Restriction


class Logic:
    """In `model`, each nested formula is a gate too, so that it can have a value. `unnamed` says
    in words what each of those is."""

    def __init__(self, model: ftx.Model, tops: Sequence[str]) -> None:
        self.unnamed: dict[str, str] = {}
        self._taken = model.events
        self._numbers = count(1)
        self._gates: dict[str, ftx.Gate] = {}
        under = model.elements_under(tops)
        for gate in under:
            if isinstance(gate, ftx.Gate) and any(
                t is not gate.formula for t in ftx.subterms(gate.formula)
            ):
                self._flatten(gate)
        self.model = model.replace(*self._gates.values(), tops=model.tops) if self._gates else model

    def _flatten(self, gate: ftx.Gate) -> None:
        def named(formula: ftx.Formula, inputs: list[ftx.Reference]) -> ftx.Reference:
            flat = formula.with_arguments(inputs)
            if formula is gate.formula:
                self._gates[gate.name] = gate.replace(formula=flat)
                return ftx.Reference(gate.name)
            name = next(n for i in self._numbers if (n := f"{gate.name} ({i})") not in self._taken)
            self._gates[name] = ftx.Gate(name, flat, source=gate.source)
            self.unnamed[name] = self._describe(formula.connective, [use.name for use in inputs])
            return ftx.Reference(name)

        ftx.fold(gate.formula, lambda use: use, named)

    def _describe(self, connective: str, names: Sequence[str]) -> str:
        if not names:
            return str(connective)
        words = "not " * (connective == "not") + f" {connective} ".join(names)
        plain = connective in ("and", "or", "xor", "not") and self.unnamed.keys().isdisjoint(names)
        if plain and len(words) <= _LONGEST_DESCRIPTION:
            return words
        known = {"and": "all of these", "or": "any of these", "not": "not this"}
        return known.get(connective, connective.replace("_", " ").replace("atleast", "k of n"))

    def couplings(self, tops: Sequence[str]) -> list[ftx.Dependency | ftx.Restriction]:
        """Those that act on these tops, and are drawn as gates beside them."""
        under = self.model.elements_under(tops) if self.model.couplings() else ()
        return [e for e in under if isinstance(e, ftx.Dependency | ftx.Restriction)]


def inputs_of(element: Drawn) -> list[tuple[str, str]]:
    """Each input's name, and its role where the order matters."""
    if isinstance(element, ftx.Dependency):
        return [(element.trigger.name, "trigger"), *((n, "dependent") for n in element.affects)]
    if isinstance(element, ftx.Restriction):
        ordered = isinstance(element, ftx.SequenceEnforcer)
        return [(name, str(i) * ordered) for i, name in enumerate(element.affects, 1)]
    if not isinstance(element, ftx.Gate):
        return []
    names = [use.name for use in ftx.leaves(element.formula)]
    symbol = symbol_of(element)
    roles: Sequence[str] = _ROLES.get(symbol, [""] * len(names))
    if symbol == "spare":
        roles = ["primary", *(f"spare {i}" for i in range(1, len(names)))]
    elif symbol.startswith("pand"):
        roles = [str(i + 1) for i in range(len(names))]
    elif symbol.startswith("por"):
        roles = ["first", *["other"] * (len(names) - 1)]
    return list(zip(names, roles, strict=True))


def symbol_of(element: Drawn) -> str:
    if isinstance(element, ftx.Gate):
        if not isinstance(element.formula, ftx.Formula):
            return "wire"
        return str(element.formula.connective) if element.formula.arguments else "house"
    if isinstance(element, ftx.BasicEvent):
        undeveloped = any(a[:2] == ("symbol", "undeveloped") for a in element.attributes)
        return "undeveloped" if undeveloped else "basic"
    return "house" if isinstance(element, ftx.HouseEvent) else element.kind
