"""Reads Galileo."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import ftx
from ftx_galileo.statements import Statement, Word, expression, statements
from ftx_galileo.vocabulary import CONNECTIVES, CONSTANTS, DIRECTIVE

_KEYWORDS = ("toplevel", "param", DIRECTIVE)
_COUPLINGS = ("fdep", "pdep", "seq", "mutex")
_MODELLED = ("lambda", "prob", "dorm", "repair")
_NEUTRAL = {"cov": 1, "res": 0, "repl": 1, "phases": 1, "interval": 0}  # values with no effect
_DORMANCY = {"csp": 0, "hsp": 1}


def read(files: Sequence[ftx.InputFile], draft: ftx.Draft) -> None:
    found = [statement for file in files for statement in statements(file)]
    reader = _Reader(draft, found)
    for statement in found:
        try:
            reader.read(statement)
        except (ValueError, ftx.ModelError) as error:
            first = statement.words[0]
            draft.error(f"{first.text!r}: {error}", statement.source)
            if first.value is None and not _keyword(statement):
                draft.stand_in(ftx.BasicEvent, first.name or "?")
    if not any(_keyword(statement) == "toplevel" for statement in found):
        draft.error('no statement names the top, as in: toplevel "System";', files[0].at(1))
    reader.finish()


def _keyword(statement: Statement) -> str | None:
    first, *rest = statement.words
    word = first.text if first.text == DIRECTIVE else first.text.lower()
    is_gate = word != DIRECTIVE and len(rest) > 1 and _type(statement) in CONNECTIVES
    return None if first.quoted or is_gate or word not in _KEYWORDS else word


def _type(statement: Statement) -> str:
    return statement.words[1].text.lower() if statement.words[1:] else ""


class _Reader:
    def __init__(self, draft: ftx.Draft, found: Sequence[Statement]) -> None:
        self._draft = draft
        # Galileo hangs these under gates only to draw them.
        self._not_events = {
            s.words[0].text for s in found if _type(s) in _COUPLINGS and not _keyword(s)
        }
        self._events: dict[str, ftx.BasicEvent] = {}
        self._gates: dict[str, ftx.Gate] = {}
        self._types: dict[str, str] = {}
        self._defined: dict[str, ftx.Source] = {}
        self._top: ftx.Reference | None = None
        self._mentioned: set[str] = set()

    def read(self, statement: Statement) -> None:
        (first, *rest), source = statement
        if keyword := _keyword(statement):
            self._declaration(keyword, rest, statement)
            return
        if not rest:
            raise ValueError("expected a gate's type and inputs, or an event's attributes")
        name, kind = first.name, _type(statement)
        if name in self._defined:
            self._draft.error(f"{name!r} is already defined at {self._defined[name]}", source)
            return
        self._defined[name] = source
        if rest[0].value is not None and kind != "pdep":
            event = self._event(name, rest, source)
            if name not in CONSTANTS or event.probability != CONSTANTS[name]:
                self._events[name] = event
            return
        inputs = [ftx.Reference(w.name, source) for w in rest[1:] if w.text not in self._not_events]
        self._mentioned.update(use.name for use in inputs)
        if kind in _COUPLINGS:
            self._draft.add(self._coupling(name, rest[0], inputs, source))
        else:
            self._gates[name] = ftx.Gate(
                name, self._formula(kind, inputs, len(rest) - 1), source=source
            )
            self._types[name] = kind

    def _declaration(self, keyword: str, rest: list[Word], statement: Statement) -> None:
        source = statement.source
        if keyword == DIRECTIVE:
            if [word.text for word in rest[:1]] == ["mission_time"] and len(rest) == 2:
                time = ftx.parse_number(rest[1].text, decimal_comma=True)
                self._draft.describe(source, mission_time=time)
            else:
                self._draft.warn(f"this is ignored; expected {DIRECTIVE} mission_time 24", source)
            return
        if len(rest) != 1:
            raise ValueError("expected one name; is a semicolon missing?")
        if keyword == "param":
            self._draft.assume(ftx.Parameter(rest[0].name, ftx.UNSET, source=source))
        elif self._top is not None:
            raise ValueError(f"the top is already named at {self._top.source}")
        else:
            self._top = ftx.Reference(rest[0].name, source)
            self._mentioned.add(self._top.name)

    def _formula(self, kind: str, inputs: list[ftx.Reference], listed: int) -> ftx.Formula:
        if vote := re.fullmatch(r"vot([0-9]+)|([0-9]+)of([0-9]+)", kind):
            if vote[3] and int(vote[3]) not in (listed, len(inputs)):
                raise ValueError(f"it is {kind}, but has {len(inputs)} inputs")
            return ftx.atleast(int(vote[1] or vote[2]), *inputs)
        if kind not in CONNECTIVES:
            raise ValueError(
                "there is no gate type "
                f"{kind!r}{ftx.did_you_mean(kind, [*CONNECTIVES, *_COUPLINGS])}"
            )
        return ftx.Formula(CONNECTIVES[kind], inputs)

    def _coupling(
        self, name: str, kind: Word, inputs: list[ftx.Reference], source: ftx.Source
    ) -> ftx.Element:
        word = kind.text.lower()
        if (word == "pdep") != (kind.value is not None):
            raise ValueError("a probabilistic dependency is written pdep=0.2")
        if word in ("seq", "mutex"):
            return (ftx.SequenceEnforcer if word == "seq" else ftx.Mutex)(
                name, inputs, source=source
            )
        if not inputs:
            raise ValueError("it needs a trigger and its dependents")
        probability = 1 if kind.value is None else expression(kind.value, source)
        return ftx.Dependency(name, inputs[0], inputs[1:], probability, source=source)

    def _event(self, name: str, words: list[Word], source: ftx.Source) -> ftx.BasicEvent:
        data: dict[str, Any] = {}
        for key, _, value in words:
            if value is None or key in data:
                raise ValueError(
                    f"{key!r} is "
                    f"{'given twice' if value else 'no attribute; is a semicolon missing?'}"
                )
            if key not in (*_MODELLED, *_NEUTRAL):
                advice = f"ftx reads {', '.join(_MODELLED)}"
                raise ValueError(
                    f"the attribute {key!r} is not "
                    f"modelled{ftx.did_you_mean(key, _MODELLED, advice)}"
                )
            data[key] = expression(value, source)
            if key in _NEUTRAL and data[key] != _NEUTRAL[key]:
                raise ValueError(
                    f"{key}={value} is not modelled; only {key}={_NEUTRAL[key]} has no effect"
                )
        if ("lambda" in data) == ("prob" in data):
            raise ValueError("an event has either lambda or prob")
        if data.get("repair", 0) != 0:
            law = ftx.glm(data.get("prob", 0), data.get("lambda", 0), data["repair"])
        else:
            law = ftx.exponential(data["lambda"]) if "lambda" in data else data["prob"]
        return ftx.BasicEvent(name, law, dormancy=data.get("dorm"), source=source)

    def _inputs(self, name: str) -> list[str]:
        gate = self._gates.get(name)
        return [] if gate is None else [use.name for use in ftx.leaves(gate.formula)]

    def finish(self) -> None:
        for gate in self._gates.values():
            if self._types[gate.name] in _DORMANCY:
                self._match_dormancy(gate, self._types[gate.name])
        constants = {
            name: value
            for name, value in CONSTANTS.items()
            if name in self._defined and name not in self._events
        }
        for gate in self._gates.values():
            if constants:
                gate = gate.map_terms(
                    lambda f: ftx.substitute(f, lambda use: constants.get(use.name, use))
                )
            self._draft.add(gate)
        self._draft.add(*self._events.values())
        defined = (*self._gates.values(), *self._events.values())
        if idle := [element for element in defined if element.name not in self._mentioned]:
            others = f" or {len(idle) - 1:,} more" * (len(idle) > 1)
            message = f"nothing uses {idle[0].name!r}{others}; is a gate or a dependency missing?"
            self._draft.warn(message, idle[0].source)
        if self._top is not None:
            top = self._top.name
            if top in self._defined and top not in self._not_events:
                self._draft.describe(self._top.source, tops=[top])
            else:
                hint = ftx.did_you_mean(top, [*self._gates, *self._events])
                self._draft.error(f"the top {top!r} is no gate or event{hint}", self._top.source)

    def _match_dormancy(self, gate: ftx.Gate, kind: str) -> None:
        """Storm goes by each event's `dorm` alone, and ignores the type of the spare gate."""

        def inside(name: str) -> list[str]:
            return (
                [] if CONNECTIVES.get(self._types.get(name, "")) == "spare" else self._inputs(name)
            )

        for name in ftx.children_first(self._inputs(gate.name)[1:], inside):
            event = self._events.get(name)
            if (
                event is None
                or event.dormancy == _DORMANCY[kind]
                or (kind, event.dormancy) == ("hsp", None)
            ):
                continue
            if event.dormancy is None:
                self._events[name] = event.replace(dormancy=0)
                message = f"{name!r} has no dorm, and is taken as cold; Storm would take it as hot"
            else:
                message = f"{name!r} keeps its dorm={event.dormancy}, as in Storm"
            self._draft.warn(f"under the {kind} gate {gate.name!r}, {message}", event.source)
