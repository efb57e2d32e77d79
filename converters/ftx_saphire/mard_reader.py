"""Reads a MAR-D project."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import ftx
from ftx_saphire.drawings import Drawn, drawn_sequences
from ftx_saphire.event_data import EventData
from ftx_saphire.project import Project, Section
from ftx_saphire.sequences import CONSTANTS, EventTrees


def read(files: Sequence[ftx.InputFile], draft: ftx.Draft, options: ftx.Options) -> None:
    _Reader(Project(files, draft), draft, options).read()


class _Reader:
    def __init__(self, project: Project, draft: ftx.Draft, options: ftx.Options) -> None:
        self._project, self._draft, self._options = project, draft, options
        time = None
        for row in project.rows("FAA")[:1]:
            try:
                time = ftx.parse_number(row.fields(2)[1]) or None
                draft.describe(row.source, mission_time=time)
            except ValueError as error:
                draft.error(f"the mission time: {error}", row.source)
        for row in project.rows("FAD")[:1]:
            draft.describe(row.source, name=project.name(row.fields(2)[0]), label=row.fields(2)[1])
        self._data = EventData(project, draft, options["saphire.model_type"], time or 24.0)
        self._labels = (
            self._descriptions("BED") | self._descriptions("GTD") | self._descriptions("FTD")
        )
        self._gates: dict[str, ftx.Gate] = {}
        self._transfers: dict[str, ftx.Source] = {}
        self._used: dict[str, ftx.Source] = {}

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
        starts, sequences = self._sequences()
        for name, found in sequences.items():
            self._used |= {
                tree: starts[name][1]
                for drawn in found
                for tree, _ in drawn.steps
                if tree not in self._used
            }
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
        self._event_trees(starts, sequences, elements)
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
        for source, (word, *rest) in rows:
            name = self._project.name(word)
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
            if self._data.field(name, 2) == "I" or name == "<PASS>":
                self._draft.warn(
                    f"{name!r} is set to be ignored, and is left out of its gate", source
                )
                continue
            self._used.setdefault(name, source)
            use: Any = CONSTANTS[name] if name in CONSTANTS else ftx.Reference(name, source)
            inputs.append(ftx.Formula("not", [use]) if word.startswith("/") else use)
        if words[1:] and not inputs:
            raise ftx.ModelError(
                "all its inputs are set to be ignored; take it out of the gates above"
            )
        if kind == "TBL":
            self._draft.warn("a table of events is read as an OR", source)
        if kind in ("AND", "OR", "NAND", "NOR", "TBL", "TRAN"):
            return ftx.Formula("or" if kind[0] == "T" else kind.lower(), inputs)
        least, _, of = kind.partition("/")
        if not least.isdecimal() or of != str(len(words) - 1):
            raise ftx.ModelError(
                f"its type must be AND, OR, NAND, NOR, TRAN or k/{max(len(words) - 1, 1)}, "
                f"not {kind!r}"
            )
        return ftx.atleast(int(least), *inputs)

    def _sequences(self) -> tuple[dict[str, tuple[str, ftx.Source]], dict[str, list[Drawn]]]:
        """Each event tree's initiator, and its sequences: the linked ones, or else those drawn."""
        project, name = self._project, self._project.name
        starts = {
            name(s.keys[1]) or name(s.keys[2]): (name(s.keys[2]), s.source)
            for s in project.sections("ETL")
            if s.keys[2:] and s.keys[3:] != ["T"]
        }
        starts |= {
            name(f[0]): (name(f[1]), row.source)
            for row in project.rows("ETA")
            if (f := row.fields(2))[1]
        }
        ends = {
            (name(s.keys[1]), f[0]): name(f[1])
            for s in project.sections("SQA")
            if s.keys[1:]
            for f in (r.fields(2) for r in s.rows)
        }
        linked: dict[str, list[Drawn]] = {}
        for section in project.sections("SQL"):
            if len(section.keys) < 3 or not all(section.keys[1:3]):
                self._draft.error(
                    "expected a project, an event tree and a sequence", section.source
                )
                continue
            tree, sequence = name(section.keys[1]), section.keys[2]
            words = " ".join(row.text for row in section.rows).removesuffix(".").split()
            steps = [(name(word.removeprefix("/")), word.startswith("/")) for word in words]
            linked.setdefault(tree, []).append(
                Drawn(sequence, steps, ends.get((tree, sequence), ""))
            )
            starts.setdefault(tree, (tree, section.source))
        flags = {flag for row in project.rows("SQA") for flag in row.fields(21)[19:21] if flag}
        if flags:
            self._draft.warn(
                "these flag sets are not applied to the sequences that use them: "
                f"{', '.join(sorted(flags))}",
                project.rows("SQA")[0].source,
            )
        return starts, linked or drawn_sequences(project, list(starts))

    def _event_trees(
        self,
        starts: dict[str, tuple[str, ftx.Source]],
        sequences: dict[str, list[Drawn]],
        elements: list[ftx.Element],
    ) -> None:
        data, labels = self._data, self._descriptions("ETD")
        flags = {name: data.field(name, 11) for name in self._used}
        maker = EventTrees(
            elements,
            flags,
            {n: v for n in self._used if (v := data.value(n)) is not None},
            self._options,
        )
        end_states: dict[str, list[str]] = {}
        events = [starts[tree][0] for tree in sequences]
        for tree, found in sequences.items():
            event, source = starts[tree]
            name = event if events.count(event) == 1 else f"{event} ({tree})"
            start: Any = data.event(event, "", in_logic=False) if event in data.rows else None
            frequency = next(iter(start.terms()), None) if start is not None else None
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
