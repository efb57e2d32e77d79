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
    section, closed = "gates", False
    for number, line in enumerate(file.text().split("\n"), 1):
        words, source = line.split(), file.at(number)
        if line.startswith(NOTE):
            # If it does not parse, it is only a comment.
            with suppress(ValueError, IndexError, TypeError, RecursionError):
                name, label = json.loads(line.split(None, 2)[2])
                if name != "":
                    notes[words[1]] = name if isinstance(name, bool) else str(name), str(label)
        elif not words or line.startswith("**"):
            continue
        elif words == ["*XEQ"]:
            closed = True
        elif line.startswith("*"):
            draft.warn("this line is ignored; a comment starts with **", source)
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
    reader = _Reader(draft, notes)
    reader.read(rows)
    if reader.unlisted and section not in ("gates", "end") and not closed:
        message = "some events have no IMPORT row, and no *XEQ ends the file; is it cut short?"
        draft.warn(message, file.at(max(s.line or 1 for part in rows.values() for s, _ in part)))


class _Reader:
    def __init__(self, draft: ftx.Draft, notes: dict[str, tuple[Any, str]]) -> None:
        self._draft, self._notes = draft, notes
        self.unlisted: dict[str, ftx.Source] = {}
        """The inputs that have no row of their own."""
        self._listed: set[str] = set()

    def _name(self, word: str) -> Any:
        return self._notes.get(word, (word, ""))[0]

    def _details(self, word: str, source: ftx.Source) -> ftx.Details:
        return {"label": self._notes.get(word, (word, ""))[1], "source": source}

    def read(self, rows: dict[str, list[Row]]) -> None:
        gates = {words[0] for _, words in rows["gates"]}
        self._listed = gates | {word for _, words in rows["IMPORT"] for word in words[1:2]}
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
                for name in (self._name(word) for word in words[1:2]):
                    self._draft.assume(ftx.BasicEvent(str(name)))
        for word, source in self.unlisted.items():
            self._valueless(self._name(word), self._details(word, source))
        for source, words in rows["PROCESS"]:
            tops = []
            for word in words:
                if isinstance(name := self._name(word), bool):
                    self._draft.error(f"{word!r} is a constant, and cannot be a top", source)
                elif word not in self._listed and word not in self.unlisted:
                    hint = ftx.did_you_mean(word, gates)
                    self._draft.error(f"the top {word!r} is not defined{hint}", source)
                else:
                    tops.append(name)
            self._draft.describe(source, tops=tops)

    def _gate(self, words: list[str], source: ftx.Source) -> None:
        if len(words) < 3 or not (words[1] in ("+", "*") or words[1].isdecimal()):
            raise ftx.ModelError("expected +, * or a number, and then its inputs")
        inputs: list[Any] = []
        for word in words[2:]:
            plain = word.removeprefix("-")
            if isinstance(name := self._name(plain), bool):
                inputs.append(name == (word == plain))
                continue
            use = ftx.Reference(name, source)
            inputs.append(use if word == plain else ~use)
            if plain not in self._listed:
                self.unlisted.setdefault(plain, source)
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
        value = ftx.parse_number(words[0], decimal_comma=True)
        name, kind = self._name(words[1]), "".join(words[2:])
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
