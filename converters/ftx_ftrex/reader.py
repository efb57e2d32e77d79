"""Reads an .ftp file."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Any

import ftx

NOTE = "**FTX:"
"""A comment that holds a name in the file, and then as JSON its name and label in the model."""

Row = tuple[ftx.Source, list[str]]


def read(file: ftx.InputFile, draft: ftx.Draft) -> None:
    notes: dict[str, tuple[Any, str]] = {}
    rows: dict[str, list[Row]] = {"gates": [], "PROCESS": [], "IMPORT": [], "end": []}
    section = "gates"
    for number, line in enumerate(file.text().split("\n"), 1):
        words, source = line.split(), file.at(number)
        if line.startswith(NOTE):
            with suppress(
                ValueError, IndexError, TypeError, RecursionError
            ):  # then it is only a comment
                name, label = json.loads(line.split(None, 2)[2])
                if name != "":
                    notes[words[1]] = name if isinstance(name, bool) else str(name), str(label)
        elif not words or line.startswith("*"):
            continue
        elif words == ["ENDTREE"] or (
            section != "gates" and words[0] in ("PROCESS", "IMPORT", "LIMIT")
        ):
            section = words[0] if words[0] in rows else "end"
            if words[0] == "LIMIT":
                draft.warn(
                    f"the file's cut-off is not applied; --cutoff {' '.join(words[1:])} does that",
                    source,
                )
            elif words[1:]:
                rows[section].append((source, words[1:]))
        elif section == "gates" and line[0].isspace() and rows["gates"]:
            rows["gates"][-1][1].extend(words)
        else:
            rows[section].append((source, words))
    if section == "gates":
        draft.error("the file ends before ENDTREE; is it cut short?", file.at(number))
    for source, words in rows["end"]:
        draft.error(f"expected PROCESS, IMPORT or LIMIT, not {words[0]!r}", source)
    _Reader(draft, notes).read(rows)


class _Reader:
    def __init__(self, draft: ftx.Draft, notes: dict[str, tuple[Any, str]]) -> None:
        self._draft, self._notes = draft, notes

    def _name(self, word: str) -> Any:
        return self._notes.get(word, (word, ""))[0]

    def _details(self, word: str, source: ftx.Source) -> ftx.Details:
        return {"label": self._notes.get(word, (word, ""))[1], "source": source}

    def read(self, rows: dict[str, list[Row]]) -> None:
        gates = {words[0] for _, words in rows["gates"]}
        for source, words in rows["gates"]:
            try:
                self._gate(words, source)
            except (ValueError, ftx.ModelError) as error:
                self._draft.error(f"gate {words[0]!r}: {error}", source)
                self._draft.assume(ftx.BasicEvent(words[0]))
        for source, words in rows["IMPORT"]:
            try:
                self._event(words, source, gates)
            except (ValueError, ftx.ModelError) as error:
                self._draft.error(str(error), source)
        known = {word.removeprefix("-") for _, words in rows["gates"] for word in words[2:]}
        known |= gates | {word for _, words in rows["IMPORT"] for word in words[1:2]}
        for source, words in rows["PROCESS"]:
            for word in words:
                if isinstance(name := self._name(word), bool):
                    self._draft.error(f"{word!r} is a constant, and cannot be a top", source)
                elif word not in known:
                    hint = ftx.did_you_mean(word, gates)
                    self._draft.error(f"the top {word!r} is not defined{hint}", source)
                else:
                    self._draft.describe(tops=[name])

    def _gate(self, words: list[str], source: ftx.Source) -> None:
        if len(words) < 3 or not (words[1] in ("+", "*") or words[1].isdecimal()):
            raise ftx.ModelError("expected +, * or a number, and then its inputs")
        inputs: list[Any] = []
        for word in words[2:]:
            if isinstance(name := self._name(word.removeprefix("-")), bool):
                inputs.append(name != word.startswith("-"))
                continue
            use = ftx.Reference(name, source)
            inputs.append(~use if word.startswith("-") else use)
            self._valueless(name, self._details(word.removeprefix("-"), source))
        join = {"+": ftx.any_of, "*": ftx.all_of}.get(words[1])
        formula = join(*inputs) if join else ftx.atleast(int(words[1]), *inputs)
        self._draft.add(ftx.Gate(self._name(words[0]), formula, **self._details(words[0], source)))

    def _valueless(self, name: str, details: ftx.Details) -> None:
        warning = (
            f"{name!r} has no value; FTREX would take it as 1, and ftx needs one if it is used"
        )
        self._draft.assume(ftx.BasicEvent(name, **details), warning)

    def _event(self, words: list[str], source: ftx.Source, gates: set[str]) -> None:
        if len(words) not in (2, 3):
            raise ValueError("expected a value, a name, and perhaps I for an initiator")
        value, name, kind = (
            ftx.parse_number(words[0], decimal_comma=True),
            self._name(words[1]),
            "".join(words[2:]),
        )
        details = self._details(words[1], source)
        if words[1] in gates:
            self._draft.warn(f"{name!r} is a gate, so its value is ignored", source)
        elif value == -1 and kind.upper() == "I":
            unset = ftx.Parameter(f"{name}.frequency", ftx.UNSET, source=source)
            self._draft.add(unset, ftx.BasicEvent(name, frequency=unset.name, **details))
        elif value == -1:  # how CAFTA marks an event with no value
            self._valueless(name, details)
        elif kind.upper() == "I":
            self._draft.add(ftx.BasicEvent(name, frequency=value, **details))
        elif not isinstance(name, bool):
            if kind:
                self._draft.warn(
                    f"{name!r} has the unknown class {kind!r}, and is taken as a plain event",
                    source,
                )
                details["attributes"] = {"ftrex-class": kind}
            self._draft.add(ftx.BasicEvent(name, value, **details))
