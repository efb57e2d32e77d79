"""Reshapes a model's gates into those that R's package can build and solve."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

import ftx

Input = str | bool


class Gate(NamedTuple):
    type: str
    inputs: Sequence[Input]
    vote: tuple[int | None, int | None] = (None, None)
    human: str | None = None  # an alarm's human error


class Layout:
    """`gates` has the model's own, under their names, and helpers named after them."""

    def __init__(self, model: ftx.Model, conversion: ftx.Conversion, zero: set[str]) -> None:
        self.gates: dict[str, Gate] = {}
        self._model = model
        self._zero = zero
        self._owner = ""
        self._numbers = count(1)
        for event in model.bottom_up(model.tops):
            if isinstance(event, ftx.Gate):
                self._owner, self._numbers = event.name, count(1)
                shape = ftx.fold(event.formula, lambda reference: reference.name, self._combine)
                self.gates[event.name] = (
                    shape if isinstance(shape, Gate) else self._gate("or", [shape])
                )
                if next(self._numbers) > 1:
                    conversion.rewrite(event, "it is spread over several of R's gates")

    def root(self, top: str) -> Gate:
        """A tree must start with a gate, and not with a vote."""
        self._owner, self._numbers = top, count(1)
        gate = self.gates.get(top)
        if gate is None or gate.type == "vote":
            return self._gate("or", [top if gate is None else gate])
        return gate

    def _named(self, part: Gate | Input) -> Input:
        if not isinstance(part, Gate):
            return part
        names = (f"{self._owner}.{number}" for number in self._numbers)
        name = next(n for n in names if n not in self._model.events and n not in self.gates)
        self.gates[name] = part
        return name

    def _gate(self, type: str, parts: Sequence[Gate | Input]) -> Gate:
        inputs = [self._named(part) for part in parts]
        if type == "and" and len(inputs) == 1:
            type = "or"  # R's AND needs two
        seen = set()
        for i, name in enumerate(list(inputs)):
            if name in self._model.house_events and type != "and" and (type, i) != ("inhibit", 0):
                inputs[i] = self._named(Gate("and", [name, True]))
            elif type == "vote" or name in seen:
                # A vote takes no duplicate, and R's BDD aborts on one beside its source.
                inputs[i] = self._named(Gate("or", [name]))
            seen.add(name)
        return Gate(type, inputs)

    def _combine(self, formula: ftx.Formula, parts: list[Any]) -> Gate | Input:
        match formula.connective:
            case "true" | "false":
                return formula.connective == "true"
            case "atleast":
                return self._at_least(formula.minimum or 0, [self._named(part) for part in parts])
            case "alarm":
                human = parts.pop(1)
                if human not in self._model.basic_events:
                    message = (
                        f"gate {self._owner!r}: in R, an alarm's human error is one probability"
                    )
                    raise ftx.FtxError(
                        ftx.Diagnostic(message, self._model.gates[self._owner].source)
                    )
                return self._gate("alarm", parts)._replace(human=human)
            case "inhibit" if (
                self._owner in self._zero
            ):  # R stops at a condition that is never true
                return self._gate("and", parts)
        return self._gate(formula.connective, parts)._replace(
            vote=(formula.minimum, formula.maximum)
        )

    def _at_least(self, minimum: int, inputs: list[Input]) -> Gate | Input:
        """k of the inputs: the first and k - 1 of the rest, or else k of the rest."""
        if minimum == 0:
            return self._gate("or", [True, *inputs])
        n = len(inputs)
        of_rest: dict[int, Gate | Input] = {}
        for start in range(n - 1, -1, -1):
            rest, of_rest = of_rest, {}
            for k in range(max(1, minimum - start), min(minimum, n - start) + 1):
                if k in (1, n - start):
                    tail = inputs[start:]
                    of_rest[k] = (
                        self._gate("or" if k == 1 else "and", tail) if tail[1:] else tail[0]
                    )
                else:
                    rest[k - 1], rest[k] = self._named(rest[k - 1]), self._named(rest[k])
                    of_rest[k] = self._gate(
                        "or", [self._gate("and", [inputs[start], rest[k - 1]]), rest[k]]
                    )
        return of_rest[minimum]
