"""A MAR-D project's files, wherever they are, as sections of rows."""

from __future__ import annotations

import json
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import ftx
from ftx_saphire import NOT_APPLIED, READ, RESULTS

NAME_NOTE = "* ftx name "
"""A comment that holds a name in the file, and then as JSON its name in the model."""
_DECIMAL_COMMA = re.compile(r",(?=[0-9]{3}E[+-][0-9]{3})(?<=[\s,+-][0-9],)")  # as in 1,000E-003


class Row(NamedTuple):
    text: str
    source: ftx.Source

    def fields(self, count: int) -> list[str]:
        """At least this many. There is no quoting."""
        found = [field.strip() for field in _DECIMAL_COMMA.sub(".", self.text).split(",")]
        return found + [""] * (count - len(found))


class Section(NamedTuple):
    keys: list[str]  # the first is the project
    rows: list[Row]
    source: ftx.Source


def kind_of(name: str) -> str:
    return name.rpartition(".")[2].upper()  # the stem may be empty


def _members(file: ftx.InputFile, draft: ftx.Draft) -> Iterator[ftx.InputFile]:
    if os.path.isdir(file.path):
        for folder, _, names in sorted(os.walk(file.path)):
            yield from (
                file.related(os.path.join(folder, n)) for n in sorted(names) if kind_of(n) != "MARD"
            )
    elif file.data.startswith(b"PK\3\4"):
        for name, data in file.unzipped().items():
            if kind_of(name) != "MARD" and "__MACOSX" not in name:
                yield file.related(f"{file.name}/{name}", data)
    elif kind_of(file.path) == "MARD":
        folder = os.path.dirname(file.path) or "."
        # Windows ignores case. Looking among what is there also keeps an index within its folder.
        present = {
            os.path.relpath(p, folder).lower(): p
            for top, _, names in os.walk(folder)
            for p in (os.path.join(top, n) for n in names)
        }
        for number, line in enumerate(file.text().split("\n"), 1):
            if path := present.get(os.path.normpath(line.strip().replace("\\", "/")).lower()):
                yield file.related(path)
            elif line.strip() and kind_of(line.strip()) in (*READ, *NOT_APPLIED):
                draft.warn(
                    f"{line.strip()} is not in the index's folder, and is not read", file.at(number)
                )
    else:
        yield file


class Project:
    def __init__(self, files: Sequence[ftx.InputFile], draft: ftx.Draft) -> None:
        self._files: dict[str, list[tuple[ftx.InputFile, str]]] = {}
        self._names: dict[str, str] = {}
        for file in (member for given in files for member in _members(given, draft)):
            kind = kind_of(file.path)
            if kind in READ:
                self._files.setdefault(kind, []).append((file, file.text()))
            elif kind in NOT_APPLIED:
                self._report(file, NOT_APPLIED[kind], draft)
            elif kind not in RESULTS:
                draft.warn("this kind of file is not read", file.at())
        if not self._files:
            raise ftx.ModelError(
                ftx.Diagnostic(
                    "there is no MAR-D file here, such as an .FTL or a .BEI", files[0].at()
                )
            )
        for _, text in self._files.get("FTL", ()):
            for line in (line for line in text.split("\n") if line.startswith(NAME_NOTE)):
                with suppress(ValueError, RecursionError):  # then it is only a comment
                    word, original = line.removeprefix(NAME_NOTE).split(None, 1)
                    self._names[word] = str(json.loads(original))

    @staticmethod
    def _report(file: ftx.InputFile, what: str, draft: ftx.Draft) -> None:
        try:
            text = file.text()
        except ftx.ModelError:  # its words do not matter, only whether it has any
            text = file.head
        if any(row.text[0] != "|" for s in list(sections_of(file, text)) for row in s.rows):
            draft.warn(
                f"these {what} are not applied, so results can differ from SAPHIRE's", file.at()
            )

    def name(self, word: str) -> str:
        """As the model has it."""
        word = word.upper() if word.isascii() else unicodedata.normalize("NFC", word.upper())
        return self._names.get(word, word)

    def sections(self, kind: str) -> list[Section]:
        return [
            section
            for file, text in self._files.get(kind, ())
            for section in sections_of(file, text)
        ]

    def rows(self, kind: str) -> list[Row]:
        return [row for section in self.sections(kind) for row in section.rows]


def sections_of(file: ftx.InputFile, text: str) -> Iterator[Section]:
    header: list[Row] = []
    section = None
    for number, line in enumerate(text.replace("\ufeff", "").split("\n"), 1):
        row = Row(line.strip(), file.at(number))
        if not row.text or line.startswith("*") or row.text == "\x1a":
            continue
        if row.text.upper() == "^EOS":
            section, header = None, []
        elif section is not None:
            section.rows.append(row)
        else:
            header.append(row)
            if row.text.endswith("="):
                keys = "".join(r.text for r in header)[:-1].split(",")
                section, header = Section([key.strip() for key in keys], [], header[0].source), []
                yield section
    if section and kind_of(file.path) == "BEI" and not text.endswith("\n") and section.rows[1:]:
        before, last = (len(row.fields(0)) for row in section.rows[-2:])
        if 2 < last < min(before, 14):  # a number that is cut short is still a number
            message = "this row lacks its last fields; is the file cut short?"
            raise ftx.ModelError(ftx.Diagnostic(message, section.rows[-1].source))
    if header and kind_of(file.path) == "FAD":  # it has no header
        yield Section([], header, file.at(1))
    elif header and kind_of(file.path) in READ:
        raise ftx.ModelError(
            ftx.Diagnostic(
                "expected a header that ends in =, as in PROJECT, TREE =", header[0].source
            )
        )
