"""Reads a SAPHSOLVE input file."""

from __future__ import annotations

import json
import math
import re
from itertools import islice
from typing import Any

import ftx
from ftx_saphire.sequences import EventTrees
from ftx_saphire.vocabulary import CONSTANTS, IGNORED, PASS, SWITCHED, gate_formula

_TREE, _SUCCESS = 0x3FFFF, 1 << 31  # in a sequence's codes
_STRING = r'"(?:[^"\\]|\\.)*+"?'
_FAULTS = (KeyError, TypeError, ValueError, OverflowError, AttributeError, ftx.ModelError)


def read(file: ftx.InputFile, draft: ftx.Draft, options: ftx.Options) -> None:
    text = file.text(quoted=_STRING)
    try:
        document = json.loads(text)
    except RecursionError:
        raise ftx.LimitError(ftx.Diagnostic("this is nested too deeply", file.at(1))) from None
    except ValueError as error:
        message = f"this is not valid JSON: {getattr(error, 'msg', error)}"
        line = getattr(error, "lineno", 1)
        raise ftx.ModelError(ftx.Diagnostic(message, file.at(line))) from None
    reader = _Reader(file, draft)
    try:
        reader.read(document["saphiresolveinput"], _tree_lines(text), options)
    except _FAULTS as error:
        what = f"{error} is missing" if isinstance(error, KeyError) else error
        source = file.at(_line_of(reader.item, document, text))
        raise ftx.ModelError(ftx.Diagnostic(f"in {reader.place}: {what}", source)) from None


def _line_of(item: Any, document: Any, text: str) -> int:
    """Where an object starts. `json` does not say, but the objects come in their braces' order."""
    stack, before = [document], 0
    while stack and (value := stack.pop()) is not item:
        if isinstance(value, dict | list):
            before += isinstance(value, dict)
            stack += reversed(value.values() if isinstance(value, dict) else value)
    braces = (m.start() for m in re.finditer(f"{_STRING}|{{", text) if m[0] == "{")
    return text.count("\n", 0, next(islice(braces, before, None), 0)) + 1


def _tree_lines(text: str) -> list[int]:
    lines, position = [1], 0
    while (found := text.find('"ftheader"', position + 1)) >= 0:
        lines.append(lines[-1] + text.count("\n", position, found))
        position = found
    return lines[1:]


class _Reader:
    """`place` and `item` say what is being read, for the sake of a fault."""

    def __init__(self, file: ftx.InputFile, draft: ftx.Draft) -> None:
        self.place = "the document"
        self.item: Any = {}
        self._file, self._draft = file, draft
        self._source = file.at()
        self._events: dict[int, Any] = {}
        self._ignored: set[int] = set()
        self._uses: dict[int, Any] = {}
        self._elements: list[ftx.Element] = []
        self._gates: dict[Any, str] = {}  # by content, as each tree has its own copies
        self._taken: set[str] = set()
        self._trees: set[str] = set()  # those that have gates

    def _by(self, key: str, items: Any) -> dict[Any, Any]:
        found: dict[Any, Any] = {}
        for self.item in items:
            if found.setdefault(self.item[key], self.item) is not self.item:
                raise ValueError(f"two have the {key} {self.item[key]!r}")
        return found

    def read(self, root: Any, lines: list[int], options: ftx.Options) -> None:
        self.place, self.item = "eventlist", root
        events = self._by("name", self._by("id", root["eventlist"]).values())
        for self.item in events.values():
            self._events[number := int(self.item["id"])] = self.item
            if self.item["calctype"] == "I" or self.item["name"] == PASS:
                self._ignored.add(number)
        self.place, self.item = "sysgatelist", root
        systems = self._by("name", self._by("id", root["sysgatelist"]).values())
        names = {system["id"]: name for name, system in systems.items()}
        flags = {name: system.get("gatet", "").strip() for name, system in systems.items()}
        self._taken = {*events, *systems}
        self.place, self.item = "faulttreelist", root
        trees = []
        for self.item in root["faulttreelist"]:
            header, gates = self.item["ftheader"], [g for g in self.item.get("gatelist", ()) if g]
            trees.append((names[header["ftid"]], header, gates))
        self._trees = {name for name, _, gates in trees if gates}
        for i, (name, header, gates) in enumerate(trees):
            self.place = f"the fault tree {name!r}"
            self._source = self._file.at(lines[i] if len(lines) == len(trees) else None)
            if gates and events.get(name, {}).get("calctype") in ("T", "F"):
                self._draft.warn(f"{name!r} {SWITCHED}", self._source)
            self._tree(name, header, self._by("gateid", gates))
        self._draft.add(*self._elements)
        self._draft.describe(tops=[name for name, _, _ in trees])
        self.place, self.item = "sequencelist", root
        values = {name: event.get("value") for name, event in events.items()}
        self._sequences(root, names, EventTrees(self._elements, flags, values, options))

    def _sequences(self, root: Any, names: dict[int, str], maker: EventTrees) -> None:
        starts: dict[int, dict[str, Any]] = {}
        for self.item in root.get("sequencelist", ()):
            codes, name = self.item["logiclist"], str(self.item["seqid"])
            _check_count(self.item, "numlogic", len(codes))
            steps = [(names[code & _TREE], bool(code & _SUCCESS)) for code in codes]
            if self.item["initid"] not in self._events:
                raise KeyError(self.item["initid"])
            if starts.setdefault(self.item["initid"], {}).setdefault(name, steps) is not steps:
                raise ValueError(f"there are two sequences {name}")
        source = self._file.at()
        for initiator, sequences in starts.items():
            self.item = root
            event, name = self._events[initiator], root["header"]["eventtree"]["name"]
            name += f" ({event['name']})" * (len(starts) > 1)
            tree, frequency = maker.tree(name, sequences, source), self._value(event, math.inf)
            start = ftx.InitiatingEvent(event["name"], name, frequency=frequency, source=source)
            self._draft.add(tree, start)

    def _value(self, event: Any, most: float) -> float:
        outer, self.item = self.item, event
        try:
            if type(value := event["value"]) is not float or not 0 < value < 1:
                value = ftx.parse_number(value, decimal_comma=True)
            if not 0 <= value <= most:
                raise ValueError(f"{value!r} is {'negative' if value < 0 else 'no probability'}")
        except ValueError as error:
            raise ValueError(f"the value of {event['name']!r}: {error}") from None
        self.item = outer
        return value

    def _event(self, number: int) -> Any:
        if number not in self._uses:
            event, source = self._events[number], self._source
            name, kind = event["name"], event["calctype"].strip()
            self._uses[number] = (
                CONSTANTS[name] if name in CONSTANTS else ftx.Reference(name, source)
            )
            if name in CONSTANTS or name in self._trees:
                return self._uses[number]
            self._elements.append(
                ftx.HouseEvent(name, kind == "T", source=source)
                if kind in ("T", "F")
                else ftx.BasicEvent(name, self._value(event, 1), source=source)
            )
        return self._uses[number]

    def _tree(self, name: str, header: Any, gates: dict[int, Any]) -> None:
        self.item = header
        if not gates:  # then it is its single event
            if (event := self._event(header["evid"])) != ftx.Reference(name):
                self._elements.append(ftx.Gate(name, event, source=self._source))
            return

        def below(number: int) -> tuple[int, ...]:
            self.item = gate = gates[number]
            inputs = (*gate.get("gateinput", ()), *gate.get("compgateinput", ()))
            for part in inputs:
                if part not in gates:
                    raise KeyError(part)
            under[number] = inputs
            return inputs

        under: dict[int, tuple[int, ...]] = {}
        made: dict[int, str] = {}
        for number in ftx.children_first([top := header["gtid"]], below):
            self.item = gate = gates[number]
            try:
                names = [made[n] for n in under[number]]
            except KeyError as error:
                raise ValueError(f"gate {error} is in a cycle") from None
            events, negated = gate.get("eventinput", ()), gate.get("compeventinput", ())
            counts = len(gate.get("gateinput", ())), len(negated)
            key = (
                name if number == top else number,
                gate["gatetype"],
                counts,
                *names,
                *events,
                *negated,
            )
            if (known := self._gates.get(key)) is None:
                known = self._gates[key] = name if number == top else self._name(gate)
                formula = self._formula(gate, names)
                self._elements.append(ftx.Gate(known, formula, source=self._source))
            made[number] = known

    def _name(self, gate: Any) -> str:
        name = base = f"G{gate['gateid']}"
        copy = 1
        while name in self._taken:
            name = f"{base}#{(copy := copy + 1)}"
        self._taken.add(name)
        return name

    def _formula(self, gate: Any, names: list[str]) -> ftx.Formula:
        """`names` are those of the gates among its inputs."""
        events, negated = gate.get("eventinput", ()), gate.get("compeventinput", ())
        _check_count(gate, "numinputs", listed := len(names) + len(events) + len(negated))
        if ignored := self._ignored.intersection((*events, *negated)):
            for number in sorted(ignored):
                self._draft.warn(f"{self._events[number]['name']!r} {IGNORED}", self._source)
            events, negated = ([n for n in part if n not in ignored] for part in (events, negated))
        parts = [*map(ftx.Reference, names), *map(self._event, events)]
        for i in range(len(gate.get("gateinput", ())), len(names)):
            parts[i] = ftx.Formula("not", [parts[i]])
        parts += [ftx.Formula("not", [self._event(n)]) for n in negated]
        return gate_formula(gate["gatetype"], parts, listed)


def _check_count(item: Any, key: str, count: int) -> None:
    if item.get(key, count) != count:
        raise ValueError(f"{key} is {item[key]!r}, but {count} are listed")
