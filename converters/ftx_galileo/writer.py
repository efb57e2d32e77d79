"""Writes Galileo that Storm reads."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

import ftx
from ftx_galileo.vocabulary import CONNECTIVES, CONSTANTS, DIRECTIVE, escape

_WORDS = {connective: word for word, connective in CONNECTIVES.items()} | {
    "pand": "pand",
    "por": "por",
    "inhibit": "and",
}
_SIGNS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "^"}


def write(model: ftx.Model, conversion: ftx.Conversion) -> str:
    if not model.tops:
        raise ftx.FtxError("the model has no top, and a Galileo file needs one")
    for name in model.tops[1:]:
        conversion.lose(model.events[name], "a Galileo file has one top, so this is none in it")
    return "\n".join(_Writer(model, conversion).lines) + "\n"


def _quoted(names: Iterable[str]) -> str:
    return " ".join(f'"{escape(name)}"' for name in names)


class _Writer:
    def __init__(self, model: ftx.Model, conversion: ftx.Conversion) -> None:
        self._model, self._conversion = model, conversion
        self._timeless = ftx.Evaluator(model, math.nan)
        self._taken = set(model.events)
        self._numbers: dict[str, Iterator[int]] = {}  # those not yet tried after each name
        self._constants: set[bool] = set()
        unset = [p.name for p in model.parameters.values() if p.value == ftx.UNSET]
        self._free = {name for name in unset if name.isidentifier() and name.isascii()}
        self.lines = [f"param {name};" for name in unset if name in self._free]
        if model.mission_time is not None:
            self.lines.append(f"{DIRECTIVE} mission_time {float(model.mission_time)!r}")
        self.lines.append(f"toplevel {_quoted(model.tops[:1])};")
        for gate in model.gates.values():
            self._gate(gate)
        for coupling in model.couplings():
            self._coupling(coupling)
        self.lines += [
            f"{_quoted([e.name])} {self._attributes(e)};" for e in model.basic_events.values()
        ]
        self.lines += [
            f"{_quoted([h.name])} prob={int(h.state)};" for h in model.house_events.values()
        ]
        self.lines += [
            f'"{name}" prob={int(v)};' for name, v in CONSTANTS.items() if v in self._constants
        ]

    def _fresh(self, name: str) -> str:
        numbers = self._numbers.setdefault(name, count())
        found = next(n for i in numbers if (n := f"{name}_{i}" if i else name) not in self._taken)
        self._taken.add(found)
        return found

    def _gate(self, gate: ftx.Gate) -> None:
        def combine(formula: ftx.Formula, inputs: list[str]) -> str:
            if not inputs or formula.minimum == 0:
                self._constants.add(value := formula.connective != "false")
                inputs, word = [f'"ftx.{str(value).lower()}"', *inputs], "or"
            elif formula.connective == "atleast":
                word = f"{formula.minimum}of{len(inputs)}"
            else:
                word = _WORDS[formula.connective]
            if formula.connective.endswith("exclusive"):
                self._conversion.warn(
                    gate, "Storm reads an exclusive gate, but solves it as inclusive"
                )
            name = _quoted([gate.name if formula is gate.formula else self._fresh(gate.name)])
            self.lines.append(f"{name} {word} {' '.join(inputs)};")
            return name

        before = len(self.lines)
        name = ftx.fold(gate.formula, lambda use: _quoted([use.name]), combine)
        if isinstance(gate.formula, ftx.Reference):
            self.lines.append(f"{_quoted([gate.name])} or {name};")
        elif len(self.lines) > before + 1:
            self._conversion.rewrite(gate, "it is spread over several gates")

    def _coupling(self, coupling: ftx.Coupling) -> None:
        names = list(coupling.affects)
        if isinstance(coupling, ftx.Dependency):
            names.insert(0, coupling.trigger.name)
            word = (
                "fdep"
                if coupling.probability == 1
                else f"pdep={self._number(coupling, coupling.probability)}"
            )
        else:
            word = "mutex" if isinstance(coupling, ftx.Mutex) else "seq"
        self.lines.append(f"{_quoted([self._fresh(coupling.name)])} {word} {_quoted(names)};")

    def _definition(self, expression: Any) -> Any:
        while isinstance(expression, ftx.ParameterReference) and expression.name not in self._free:
            expression = self._model.parameters[expression.name].value
        return expression

    def _text(self, expression: Any, depth: int = 0) -> str | None:
        """A value that does not depend on time, as a number or as arithmetic on free parameters."""
        expression = self._definition(expression)
        if isinstance(expression, ftx.ParameterReference):
            return expression.name
        if not math.isnan(value := self._timeless.value(expression)):
            return repr(float(value))
        if expression.operator not in _SIGNS or depth > 6:
            return None
        parts = [self._text(argument, depth + 1) for argument in expression.arguments]
        text = _SIGNS[expression.operator].join(
            f"({p})" if p and p[0] == "-" else p or "" for p in parts
        )
        return None if None in parts else f"({text})" if depth else text

    def _number(self, owner: ftx.Element, expression: Any) -> str:
        if (text := self._text(expression)) is None:
            self._conversion.lose(
                owner, "Galileo has no such law, so it gets its value at the mission time"
            )
            return repr(
                float(ftx.Evaluator(self._model, self._model.default_time).value(expression))
            )
        return text

    def _attributes(self, event: ftx.BasicEvent) -> str:
        if event.probability is None:
            ftx.Evaluator(self._model, self._model.default_time).probabilities([event.name])
        law = self._definition(event.probability)
        arguments: tuple[Any, ...] = getattr(law, "arguments", ())
        timed = (
            bool(arguments) and getattr(self._definition(arguments[-1]), "operator", "") == "time"
        )
        match (
            law.operator if timed else None,
            [self._text(argument) for argument in arguments[:-1]],
        ):
            case "exponential", [str(rate)]:
                text = f"lambda={rate}"
            case "glm", ["0.0", str(rate), str(repair)]:
                text = f"lambda={rate} repair={repair}"
            case _:
                text = f"prob={self._number(event, law)}"
        # Storm warns of a missing dorm.
        return (
            f"{text} "
            f"dorm={'1.0' if event.dormancy is None else self._number(event, event.dormancy)}"
        )
