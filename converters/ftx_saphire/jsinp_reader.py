"""Reads a SAPHSOLVE input file."""

from __future__ import annotations

import json
from typing import Any

import ftx
from ftx_saphire.sequences import CONSTANTS, EventTrees

_TREE, _SUCCESS = 0x3FFFF, 1 << 31  # in a sequence's codes


def read(file: ftx.InputFile, draft: ftx.Draft, options: ftx.Options) -> None:
    try:
        document = json.loads(file.text(quoted=r'"(?:[^"\\]|\\.)*+"?'))
    except RecursionError:
        raise ftx.LimitError(ftx.Diagnostic("this is nested too deeply", file.at())) from None
    except ValueError as error:
        message = f"this is not valid JSON: {getattr(error, 'msg', error)}"
        raise ftx.ModelError(
            ftx.Diagnostic(message, file.at(getattr(error, "lineno", None)))
        ) from None
    reader = _Reader(file, draft)
    try:
        reader.read(document["saphiresolveinput"], options)
    except (
        KeyError,
        TypeError,
        ValueError,
        OverflowError,
        AttributeError,
        ftx.ModelError,
    ) as error:
        what = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ftx.ModelError(ftx.Diagnostic(f"in {reader.place}: {what}", file.at())) from None


class _Reader:
    def __init__(self, file: ftx.InputFile, draft: ftx.Draft) -> None:
        self.place = "the document"
        self._source, self._draft = file.at(), draft
        self._events: dict[int, Any] = {}
        self._uses: dict[int, Any] = {}
        self._elements: list[ftx.Element] = []
        self._gates: dict[Any, str] = {}  # by content, as each tree has its own copies
        self._taken: set[str] = set()
        self._trees: set[str] = set()  # those that have gates

    def read(self, root: Any, options: ftx.Options) -> None:
        self.place = "eventlist"
        self._events = {int(event["id"]): event for event in root["eventlist"]}
        self._taken = {event["name"] for event in self._events.values()}
        self.place = "sysgatelist"
        names = {tree["id"]: tree["name"] for tree in root["sysgatelist"]}
        self._taken |= set(names.values())
        trees = [
            (t["ftheader"], [g for g in t.get("gatelist", ()) if g]) for t in root["faulttreelist"]
        ]
        self._trees = {names[header["ftid"]] for header, gates in trees if gates}
        for header, gates in trees:
            self.place = f"the fault tree {names[header['ftid']]!r}"
            self._tree(names[header["ftid"]], header, {gate["gateid"]: gate for gate in gates})
        self._draft.add(*self._elements)
        self._draft.describe(tops=[names[header["ftid"]] for header, _ in trees])
        self.place = "sequencelist"
        flags = {tree["name"]: tree.get("gatet", "").strip() for tree in root["sysgatelist"]}
        values = {event["name"]: event["value"] for event in self._events.values()}
        maker = EventTrees(self._elements, flags, values, options)
        starts: dict[int, dict[str, Any]] = {}
        for sequence in root.get("sequencelist", ()):
            steps = [(names[code & _TREE], bool(code & _SUCCESS)) for code in sequence["logiclist"]]
            if (
                starts.setdefault(sequence["initid"], {}).setdefault(str(sequence["seqid"]), steps)
                is not steps
            ):
                raise ValueError(f"there are two sequences {sequence['seqid']}")
        for initiator, sequences in starts.items():
            event, name = self._events[initiator], root["header"]["eventtree"]["name"]
            name += f" ({event['name']})" * (len(starts) > 1)
            self._draft.add(
                maker.tree(name, sequences, self._source),
                ftx.InitiatingEvent(
                    event["name"], name, frequency=event["value"], source=self._source
                ),
            )

    def _event(self, number: int) -> Any:
        if number not in self._uses:
            event = self._events[number]
            name, kind = event["name"], event["calctype"].strip()
            self._uses[number] = (
                CONSTANTS[name] if name in CONSTANTS else ftx.Reference(name, self._source)
            )
            if name in CONSTANTS or name in self._trees:
                return self._uses[number]
            try:
                value = ftx.parse_number(event["value"], decimal_comma=True)
            except ValueError as error:
                raise ValueError(f"the value of {name!r}: {error}") from None
            self._elements.append(
                ftx.HouseEvent(name, kind == "T", source=self._source)
                if kind in ("T", "F")
                else ftx.BasicEvent(name, value, source=self._source)
            )
        return self._uses[number]

    def _tree(self, name: str, header: Any, gates: dict[int, Any]) -> None:
        if not gates:  # then it is its single event
            if (event := self._event(header["evid"])) != ftx.Reference(name):
                self._elements.append(ftx.Gate(name, event, source=self._source))
            return

        below = {
            number: (*gate.get("gateinput", ()), *gate.get("compgateinput", ()))
            for number, gate in gates.items()
        }
        made: dict[int, str] = {}
        for number in ftx.children_first([top := header["gtid"]], below.__getitem__):
            gate = gates[number]
            try:
                names = [made[n] for n in below[number]]
            except KeyError as error:
                raise ValueError(f"gate {error} is in a cycle") from None
            plain = len(gate.get("gateinput", ()))
            events, negated = gate.get("eventinput", ()), gate.get("compeventinput", ())
            inputs = *names, *events, *negated  # gates by name, and events by number
            key = name if number == top else number, gate["gatetype"], plain, len(negated), inputs
            if key not in self._gates:
                self._gates[key] = name if number == top else self._name(gate)
                parts = [*map(ftx.Reference, names), *map(self._event, events)]
                for i in range(plain, len(names)):
                    parts[i] = ftx.Formula("not", [parts[i]])
                parts += [ftx.Formula("not", [self._event(n)]) for n in negated]
                formula = self._formula(gate["gatetype"], parts)
                self._elements.append(ftx.Gate(self._gates[key], formula, source=self._source))
            made[number] = self._gates[key]

    def _name(self, gate: Any) -> str:
        name = base = f"G{gate['gateid']}"
        copy = 1
        while name in self._taken:
            name = f"{base}#{(copy := copy + 1)}"
        self._taken.add(name)
        return name

    def _formula(self, kind: str, parts: list[Any]) -> ftx.Formula:
        if kind.lower() in ("and", "or", "nand", "nor"):
            return ftx.Formula(kind.lower(), parts)
        least, _, of = kind.partition("/")
        if not least.isdecimal() or of != str(len(parts)):
            raise ValueError(f"a gate of {len(parts)} inputs has the type {kind!r}")
        return ftx.atleast(int(least), *parts)
