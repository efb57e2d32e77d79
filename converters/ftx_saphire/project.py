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
_SPLIT_NUMBER = re.compile(r"\s*[+-]?[0-9]+,(?P<decimals>[0-9]+)(?:[eE][+-]?[0-9]+)?\s*")
_NUMBER = re.compile(r"[+-]?[0-9.]+(?:[eE][+-]?[0-9]+)?|-+E-+")
# Counted from 1: the fields that hold fractions, and some later ones that never hold a number.
_LAYOUTS = {
    "BEI": ((5, 6, 7, 8, 9, 12, 13), (10, 11, 14)),
    "FAA": ((2,), ()),
    "FTA": ((3, 4, 5, 6), (22, 23)),
    "SQA": ((3, 4, 5), (20, 21)),
}


class Row(NamedTuple):
    text: str
    source: ftx.Source

    def fields(self, count: int) -> list[str]:
        """At least this many. There is no quoting."""
        found = [field.strip() for field in self._padded()]
        return found + [""] * (count - len(found))

    def _padded(self) -> list[str]:
        return _DECIMAL_COMMA.sub(".", self.text).split(",")

    def refuse_shift(self, fractions: Sequence[int], flags: Sequence[int]) -> None:
        """A decimal comma splits a number, and moves every field after it."""
        fields, spaced = self._padded(), ", " in self.text
        for number in (n for n in fractions if n < len(fields)):
            split = _SPLIT_NUMBER.fullmatch(f"{fields[number - 1]},{fields[number]}")
            if split and (spaced or re.match("0[0-9]", split["decimals"])):
                message = (
                    f"{split[0].strip()} could be one number or two; write a decimal comma as a "
                    "point, or else put a blank after the comma"
                )
                raise ftx.ModelError(ftx.Diagnostic(message, self.source))
        if any(_NUMBER.fullmatch(fields[n - 1].strip()) for n in flags if n <= len(fields)):
            message = "a number stands where a flag belongs; is there a decimal comma?"
            raise ftx.ModelError(ftx.Diagnostic(message, self.source))


class Section(NamedTuple):
    keys: list[str]  # the first is the project
    rows: list[Row]
    source: ftx.Source
    ended: bool  # by ^EOS


def kind_of(name: str) -> str:
    return name.rpartition(".")[2].upper()  # the stem may be empty


def first_few(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + f" and {len(names) - 5:,} more" * (len(names) > 5)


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
        self._sections: dict[str, list[Section]] = {}
        self._names: dict[str, str] = {}
        for file in (member for given in files for member in _members(given, draft)):
            kind = kind_of(file.path)
            if kind in READ:
                self._read(file, kind, draft)
            elif kind in NOT_APPLIED:
                self._report(file, NOT_APPLIED[kind], draft)
            elif kind not in RESULTS:
                draft.warn("this kind of file is not read", file.at())
        if not self._sections:
            raise ftx.ModelError(
                ftx.Diagnostic(
                    "there is no MAR-D file here, such as an .FTL or a .BEI", files[0].at()
                )
            )

    def _read(self, file: ftx.InputFile, kind: str, draft: ftx.Draft) -> None:
        sections = sections_of(file, text := file.text())
        self._sections.setdefault(kind, []).extend(sections)
        if kind in ("FTL", "ETL") and sections and not sections[-1].ended:
            keys, rows, source, _ = sections[-1]
            if keys[0].upper() not in ("CAFTA", ""):  # which writes none
                message = "no ^EOS ends this tree; is the file cut short?"
                draft.warn(message, rows[-1].source if rows else source)
        for line in text.split("\n") if kind == "FTL" else ():
            if line.startswith(NAME_NOTE):
                with suppress(ValueError, RecursionError):  # then it is only a comment
                    word, original = line.removeprefix(NAME_NOTE).split(None, 1)
                    self._names[word] = str(json.loads(original))

    @staticmethod
    def _report(file: ftx.InputFile, what: str, draft: ftx.Draft) -> None:
        try:
            text = file.text()
        except ftx.ModelError:  # its words do not matter, only whether it has any
            text = file.head
        if any(row.text[0] != "|" for s in sections_of(file, text) for row in s.rows):
            draft.warn(
                f"these {what} are not applied, so results can differ from SAPHIRE's", file.at()
            )

    def name(self, word: str) -> str:
        """As the model has it."""
        word = word.upper() if word.isascii() else unicodedata.normalize("NFC", word.upper())
        return self._names.get(word, word)

    def sections(self, kind: str) -> list[Section]:
        return self._sections.get(kind, [])

    def rows(self, kind: str) -> list[Row]:
        return [row for section in self.sections(kind) for row in section.rows]


def sections_of(file: ftx.InputFile, text: str) -> list[Section]:
    kind = kind_of(file.path)
    sections: list[Section] = []
    header: list[Row] = []
    for number, line in enumerate(text.replace("\ufeff", "").split("\n"), 1):
        row = Row(line.strip(), file.at(number))
        if not row.text or line.startswith("*") or row.text == "\x1a":
            continue
        if row.text.upper() == "^EOS":
            if header and kind not in NOT_APPLIED:
                break  # rows with no header
            sections[-1:] = [section._replace(ended=True) for section in sections[-1:]]
            header = []
        elif sections and not sections[-1].ended:
            if kind in _LAYOUTS:
                row.refuse_shift(*_LAYOUTS[kind])
            sections[-1].rows.append(row)
        else:
            header.append(row)
            if row.text.endswith("="):
                keys = "".join(r.text for r in header)[:-1].split(",")
                sections.append(Section([key.strip() for key in keys], [], header[0].source, False))
                header = []
    if kind in _LAYOUTS and sections and not sections[-1].ended and not text.endswith("\n"):
        _refuse_cut_row(sections[-1].rows)
    if header and kind == "FAD":  # it has no header
        sections.append(Section([], header, file.at(1), False))
    elif header and kind not in NOT_APPLIED:
        message = "expected a header that ends in =, as in PROJECT, TREE ="
        raise ftx.ModelError(ftx.Diagnostic(message, header[0].source))
    return sections


def _refuse_cut_row(rows: list[Row]) -> None:
    """A number that is cut short is still a number. No value stands beyond field 13."""
    if rows[1:] and 2 < len(rows[-1].fields(0)) < min(len(rows[-2].fields(0)), 14):
        message = "this row lacks its last fields; is the file cut short?"
        raise ftx.ModelError(ftx.Diagnostic(message, rows[-1].source))
