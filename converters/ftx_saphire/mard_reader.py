"""Reads a MAR-D project."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import ftx
from ftx_saphire.event_data import EventData
from ftx_saphire.linking import Linked, linked_trees
from ftx_saphire.project import Project, Section, first_few
from ftx_saphire.sequences import EventTrees
from ftx_saphire.vocabulary import CONSTANTS, IGNORED, PASS, SWITCHED, gate_formula


def read(files: Sequence[ftx.InputFile], draft: ftx.Draft, options: ftx.Options) -> None:
    _Reader(Project(files, draft), draft, options).read()


class _Reader:
    def __init__(self, project: Project, draft: ftx.Draft, options: ftx.Options) -> None:
        self._project, self._draft, self._options = project, draft, options
        self._time: float | None = None
        for row in project.rows("FAA")[:1]:
            try:
                self._time = ftx.parse_number(row.fields(2)[1]) or None
                draft.describe(row.source, mission_time=self._time)
            except ValueError as error:
                draft.error(f"the mission time: {error}", row.source)
        for row in project.rows("FAD")[:1]:
            draft.describe(row.source, name=project.name(row.fields(2)[0]), label=row.fields(2)[1])
        self._data = EventData(project, draft, options["saphire.model_type"], self._time)
        self._labels = (
            self._descriptions("BED") | self._descriptions("GTD") | self._descriptions("FTD")
        )
        self._gates: dict[str, ftx.Gate] = {}
        self._transfers: dict[str, ftx.Source] = {}
        self._used: dict[str, ftx.Source] = {}
        self._leaves: dict[str, ftx.Source] = {}  # inputs that their own tree has no row for

    def _descriptions(self, kind: str) -> dict[str, str]:
        rows = (row.fields(2) for row in self._project.rows(kind))
        return {self._project.name(name): text for name, text, *_ in rows if text}

    def read(self) -> None:
        project, sections = self._project, self._project.sections("FTL")
        for section in sections:
            self._fault_tree(section)
        trees = [
            name
            for s in sections
            if s.keys[1:] and (name := project.name(s.keys[1])) in self._gates
        ]
        for name in (name for name in self._transfers if name not in self._gates):
            message = f"the transfer {name!r} has no logic here, so it is taken as a single event"
            self._draft.warn(message, self._transfers[name])
        for name in (name for name in self._gates if self._data.field(name, 2) in ("T", "F")):
            self._draft.warn(f"{name!r} {SWITCHED}", self._data.rows[name].source)
        for name in (n for n in self._leaves if n in self._gates and n in self._data.rows):
            message = f"{name!r} is taken as another tree's gate, not as its single event"
            self._draft.warn(f"{message}; a row {name} TRAN would say so", self._leaves[name])
        event_trees = linked_trees(project, self._draft)
        asked: dict[str, ftx.Source] = {}
        for linked in event_trees.values():
            for tree in (tree for drawn in linked.sequences for tree, _ in drawn.steps):
                asked.setdefault(tree, linked.source)
        self._used |= {tree: source for tree, source in asked.items() if tree not in self._used}
        if single := [tree for tree in asked if tree not in self._gates and tree not in CONSTANTS]:
            message = "these fault trees of sequences have no logic here, and are single events"
            self._draft.warn(f"{message}: {first_few(single)}", asked[single[0]])
        elements: list[ftx.Element] = list(self._gates.values())
        for name in self._used if sections else self._data.rows:
            if name in self._gates or name in CONSTANTS:
                continue
            if name in self._data.rows:
                elements.append(self._data.event(name, self._labels.get(name, "")))
            else:
                event = ftx.BasicEvent(
                    name, label=self._labels.get(name, ""), source=self._used[name]
                )
                self._draft.assume(event, f"{name!r} has no row in a .BEI file, and so no value")
        self._draft.add(*elements)
        subtrees = {
            project.name(f[0])
            for row in project.rows("FTD")
            if (f := row.fields(3))[2].upper() == "S"
        }
        if len(trees) == len(sections):  # CAFTA's one section has many roots
            self._draft.describe(tops=[name for name in trees if name not in subtrees])
        self._event_trees(event_trees, elements)
        self._data.report()

    def _fault_tree(self, section: Section) -> None:
        rows: list[tuple[ftx.Source, list[str]]] = []
        for row in section.rows:
            words = row.text.upper().split()
            if words[1:2] == ["CONT"] and rows and rows[-1][1][0] == words[0]:
                rows[-1][1].extend(words[2:])
            elif words[1:2] != ["TRAN"] or words[2:3] not in ([], words[:1]):
                rows.append((row.source, words))
            else:
                self._transfers.setdefault(self._project.name(words[0]), row.source)
        own = {row.text.upper().split()[0] for row in section.rows}
        for source, (word, *rest) in rows:
            name = self._project.name(word)
            if rest[:1] != ["TRAN"]:
                for leaf in (w for w in (w.removeprefix("/") for w in rest[1:]) if w not in own):
                    self._leaves.setdefault(self._project.name(leaf), source)
            try:
                gate = ftx.Gate(
                    name,
                    self._formula(rest, source),
                    label=self._labels.get(name, ""),
                    source=source,
                )
            except ftx.ModelError as error:
                self._draft.error(f"gate {name!r}: {error}", source)
                gate = ftx.Gate(name, False, source=source)
            if self._gates.setdefault(name, gate) != gate:
                self._draft.error(
                    f"gate {name!r} has other inputs at {self._gates[name].source}", source
                )

    def _formula(self, words: list[str], source: ftx.Source) -> ftx.Formula:
        kind, inputs = words[0] if words else "", []
        for word in words[1:]:
            name = self._project.name(word.removeprefix("/"))
            if self._data.field(name, 2) == "I" or name == PASS:
                self._draft.warn(f"{name!r} {IGNORED}", source)
                continue
            self._used.setdefault(name, source)
            use: Any = CONSTANTS[name] if name in CONSTANTS else ftx.Reference(name, source)
            inputs.append(ftx.Formula("not", [use]) if word.startswith("/") else use)
        if kind == "TBL":
            self._draft.warn("a table of events is read as an OR", source)
        return gate_formula("OR" if kind in ("TBL", "TRAN") else kind, inputs, len(words[1:]))

    def _event_trees(self, trees: dict[str, Linked], elements: list[ftx.Element]) -> None:
        data, labels = self._data, self._descriptions("ETD")
        flags = {name: data.field(name, 11) for name in self._used}
        values = {name: value for name in self._used if (value := data.value(name)) is not None}
        maker = EventTrees(elements, flags, values, self._options, self._time)
        end_states: dict[str, list[str]] = {}
        starts = Counter(linked.initiator for linked in trees.values())
        for tree, (event, source, found) in trees.items():
            name = event if starts[event] == 1 else f"{event} ({tree})"
            start: Any = data.event(event, "", in_logic=False) if event in data.rows else None
            frequency = next(iter(start.terms()), None) if start is not None else None
            if isinstance(start, ftx.HouseEvent):  # set true or false, to assess one event
                frequency = float(start.state)
            elif start is None:
                message = (
                    f"event tree {tree!r} has no initiator with a row in a .BEI file, so its "
                    "sequences have no frequency"
                )
                self._draft.warn(message, source)
            self._draft.add(
                maker.tree(
                    tree, {drawn.name: drawn.steps for drawn in found}, source, labels.get(tree, "")
                ),
                ftx.InitiatingEvent(
                    name,
                    tree,
                    frequency=frequency,
                    label=self._labels.get(event, ""),
                    source=source,
                ),
            )
            for drawn in (drawn for drawn in found if drawn.end_state):
                self._draft.add(
                    ftx.Consequence(f"{tree}:{drawn.name}", name, drawn.name, source=source)
                )
                end_states.setdefault(drawn.end_state, []).append(f"{tree}:{drawn.name}")
        labels = self._descriptions("ESD")
        self._draft.add(
            *(
                ftx.ConsequenceGroup(n, members, label=labels.get(n, ""))
                for n, members in end_states.items()
            )
        )
