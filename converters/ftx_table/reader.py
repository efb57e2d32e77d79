"""From records to gates and events."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import ftx
from ftx_table.sheets import NUMBERS, Cell, Record, records

_EVENTS = ("", "event", "basic", "basicevent", "be", "undeveloped", "undevelopedevent", "initiator")
_HOUSES = ("house", "houseevent", "true", "false")
_GATES = ("and", "or", "not", "nand", "nor", "xor")
_VOTE = re.compile(
    r"(?:vot(?:e|ing)?|atleast|kofn|koon|k/n)(\d*)|(?:vot(?:e|ing)?)?(\d+)(?:/|of|oo)(\d+)"
)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def read(files: Sequence[ftx.InputFile], draft: ftx.Draft, columns: Mapping[str, str]) -> None:
    _Reader([record for file in files for record in records(file, columns, draft)], draft).read()


def _kind(cell: Cell) -> str:
    text = cell.text.casefold()
    apart = re.search(r"\d[\s_-]++\d", text)  # "vote 1-2" is not "vote 12"
    return text if apart else re.sub(r"[\s_-]|gate$", "", text)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", re.sub(r"\s", " ", name)).casefold()


def _texts(cells: Sequence[Cell]) -> list[str]:
    return [cell.text.casefold() for cell in cells]


class _Reader:
    def __init__(self, rows: list[Record], draft: ftx.Draft) -> None:
        self._rows, self._draft = rows, draft
        self._nodes: dict[str, Record] = {}
        self._tops: list[str] = []
        self._used: set[str] = set()
        self._links = 0
        # Children with no parent, below a link: each with the links above it, and its other cells.
        self._orphans: list[tuple[Cell, int, Record]] = []
        cells = [cell for row in rows for field in NUMBERS for cell in row.get(field, ())]
        self._with_commas = {
            c.source.file for c in cells if "," in c.text and not _THOUSANDS.fullmatch(c.text)
        }
        defined = [cell.text for row in rows for cell in row.get("name", ())]
        self._names = set(defined)
        self._folded: dict[str, list[str]] = {}
        for name in dict.fromkeys(defined):
            self._folded.setdefault(_folded(name), []).append(name)

    def _name(self, text: str, cell: Cell) -> str:
        """A use may differ in case from the definition."""
        if text in self._names:
            return text
        first, *others = self._folded.setdefault(_folded(text), [text])
        if others:
            raise cell.fault(f"{text!r} could be {first!r} or {others[0]!r}; spell it as one is")
        return first

    def _number(self, cell: Cell) -> float:
        text = cell.text
        if (
            isinstance(cell.value, str)
            and _THOUSANDS.fullmatch(text)
            and ("," in text) != (cell.source.file in self._with_commas)
        ):
            raise cell.fault(
                f"{text!r} could have a decimal mark or a thousands mark; write it without "
                "one, or with more decimals"
            )
        try:
            return ftx.parse_number(text.removesuffix("%").replace(",", ".")) / (
                100 if text.endswith("%") else 1
            )
        except ValueError:
            raise cell.fault(f"{text!r} is not a number") from None

    def _merge(self, cell: Cell, fields: Record) -> None:
        node = self._nodes.setdefault(self._name(cell.text, cell), {"name": [cell]})
        for field, cells in fields.items():
            if field == "inputs" and (field not in node or isinstance(cells[0].value, tuple)):
                node.setdefault(field, []).extend(cells)
            elif _texts(old := node.setdefault(field, cells)) != _texts(cells):
                where = f"cell {old[0].place}" + f" of {old[0].source.file}" * (
                    old[0].source.file != cell.source.file
                )
                raise cells[0].fault(f"the {field} of {cell.text!r} is {old[0].text!r} in {where}")

    def _gather(self, row: Record) -> None:
        [parent], [own] = row.pop("parent", [None]), row.pop("name", [None])
        [child] = row.pop("child", [None])
        if child is not None:  # a link: the type is the parent's, and the rest is the child's
            parent, own = parent or own, child
            if parent is None and self._links:
                self._orphans.append((child, self._links, row))
            self._links += parent is not None
            if parent is not None and _kind(row.get("type", [child._replace(value="")])[0]) not in (
                *_EVENTS,
                *_HOUSES,
            ):
                self._merge(
                    parent, {field: row.pop(field) for field in ("type", "k") if field in row}
                )
        if own is None and parent is None:
            raise next(iter(row.values()))[0].fault("this row has no name")
        if own is not None and parent is not None:
            self._merge(parent, {"inputs": [own._replace(value=(own.text,))]})
        self._merge(own or parent, row)  # type: ignore[arg-type]

    def read(self) -> None:
        for row in self._rows:
            self._attempt(self._gather, row)
        logic = any("inputs" in node for node in self._nodes.values())
        for name, node in self._nodes.items():
            if not self._attempt(self._define, name, node, logic):
                self._draft.stand_in(ftx.BasicEvent, name)
        self._draft.describe(tops=self._tops)
        if self._orphans and not self._draft.errors:
            self._doubt_orphans()

    def _doubt_orphans(self) -> None:
        """Merged cells leave a gate's name in the first of its rows alone."""
        for cell, links, row in self._orphans:
            name = self._name(cell.text, cell)
            # An input of another gate may have a row for its type, or one below for its data.
            defines = "type" in row and "inputs" in self._nodes[name]
            explained = name in self._used and (defines or (row and links == self._links))
            if not (explained or name in self._tops):
                what = "has no parent here" if name in self._used else "is no gate's input"
                advice = "if it has the parent above it, fill that in, even in a merged cell"
                self._draft.warn(f"cell {cell.place}: {cell.text!r} {what}; {advice}", cell.source)

    def _attempt(self, step: Any, *arguments: Any) -> bool:
        try:
            step(*arguments)
        except ftx.ModelError as error:
            self._draft.errors += error.errors
            return False
        return True

    def _define(self, name: str, node: Record, logic: bool) -> None:
        cell = node.get("type", node["name"])[0]
        kind = _kind(cell) if "type" in node else ""
        details: ftx.Details = {
            "source": node["name"][0].source,
            "label": node["label"][0].text if "label" in node else "",
        }
        [top] = _texts(node.get("top", ())) or ["no"]
        if top not in ("no", "n", "false", "0"):
            if top not in ("yes", "y", "true", "1", "x"):
                raise node["top"][0].fault(f"expected yes or no, not {top!r}")
            self._tops.append(name)
        is_gate = "inputs" in node or kind in _GATES or _VOTE.fullmatch(kind)
        if not is_gate and _texts(node.get("k", ())) not in ([], ["0"]):
            self._draft.warn(f"{name!r} is no gate, so its k is ignored", node["k"][0].source)
        if kind == "missiontime" and "mission_time" in node:
            self._draft.describe(cell.source, mission_time=self._number(node["mission_time"][0]))
        elif is_gate:
            if any(field in node for field in NUMBERS):
                self._draft.warn(f"{name!r} is a gate, so its numbers are ignored", cell.source)
            self._draft.add(ftx.Gate(name, self._formula(kind, cell, node), **details))
        elif kind in _HOUSES:
            if node.keys() & NUMBERS[1:] or (kind in ("true", "false") and "probability" in node):
                message = f"{name!r} is a house event, so only its state counts"
                self._draft.warn(message, cell.source)
            self._draft.overlay(ftx.HouseEvent(name, self._state(kind, cell, node), **details))
        elif kind not in _EVENTS:
            raise cell.fault(
                "there is no type "
                f"{cell.text!r}{ftx.did_you_mean(kind, [*_GATES, *_EVENTS, *_HOUSES])}"
            )
        elif logic and not any(field in node for field in NUMBERS):
            self._draft.assume(ftx.BasicEvent(name, **details), f"{name!r} has no value")
        else:
            self._draft.overlay(ftx.BasicEvent(name, **self._data(node), **details))

    def _state(self, kind: str, cell: Cell, node: Record) -> bool:
        try:
            return ftx.parse_boolean(
                node["probability"][0].text.lower() if kind[0] == "h" else kind
            )
        except (KeyError, ValueError):
            raise cell.fault("a house event needs the value true or false") from None

    def _formula(self, kind: str, cell: Cell, node: Record) -> ftx.Formula:
        inputs = []
        for listed in node.get("inputs", ()):
            names = listed.value if isinstance(listed.value, tuple) else [listed.text]
            if not isinstance(listed.value, tuple) and _folded(listed.text) not in self._folded:
                names = re.split(
                    r"[,;|\n]" if re.search(r"[,;|\n]", listed.text) else r"\s", listed.text
                )
            inputs += [
                ftx.Reference(self._name(n.strip() if len(names) > 1 else n, listed), listed.source)
                for n in names
                if n.strip()
            ]
        self._used.update(use.name for use in inputs)
        vote = _VOTE.fullmatch(kind)
        if vote is None and kind not in _GATES:
            raise cell.fault(
                f"a row with inputs needs the type {', '.join(_GATES)} or a vote such as 2/3"
            )
        try:
            if (
                vote is None
                and "k" in node
                and node["k"][0].text not in ("0", "1" if kind == "or" else str(len(inputs)))
            ):
                raise ValueError(f"it is {cell.text}, but has a k of {node['k'][0].text}")
            if vote is None:
                return ftx.Formula(kind, inputs)
            if vote[3] and int(vote[3]) != len(inputs):
                raise ValueError(f"it is {cell.text}, but has {len(inputs)} inputs")
            if not (vote[1] or vote[2] or "k" in node):
                raise ValueError("a vote needs its number, as in 2/3 or in a column k")
            given = [vote[1] or vote[2], *_texts(node.get("k", ()))]
            minimum, *other = {ftx.parse_integer(text) for text in given if text}
            if other:
                raise ValueError(f"it is {cell.text}, but has a k of {given[-1]}")
            return ftx.atleast(minimum, *inputs)
        except (ValueError, ftx.ModelError) as error:
            raise cell.fault(str(error)) from None

    def _data(self, node: Record) -> dict[str, Any]:
        data = {field: self._number(node[field][0]) for field in NUMBERS if field in node}
        cell = node[next(iter(data), "name")][0]
        if "type" in node and _kind(node["type"][0]) == "initiator":
            if len(data) != 1 or not data.keys() <= {"probability", "rate", "frequency"}:
                raise cell.fault("an initiator has one number, its frequency")
            return {"frequency": data.popitem()[1]}
        if data.keys() >= {"test_interval", "mission_time"}:
            self._draft.warn(
                f"cell {cell.place}: beside a test interval, the mission time has no effect",
                cell.source,
            )
        if "rate" not in data:
            if unused := data.keys() - {"probability", "frequency", "mttr"}:
                self._draft.warn(
                    f"cell {cell.place}: with no rate, the {min(unused).replace('_', ' ')} "
                    "has no effect",
                    cell.source,
                )
            return {field: value for field, value in data.items() if field not in unused}
        if "probability" in data or "frequency" in data:
            raise cell.fault(
                "the row also has a rate; leave one out, as with --option "
                "table.columns=ignore=HEADING"
            )
        time = data.get("mission_time", ftx.TIME)
        if time == 0 and "test_interval" not in data:
            message = "nothing fails in a mission time of 0; leave it empty to take the model's"
            self._draft.warn(f"cell {node['mission_time'][0].place}: {message}", cell.source)
        if "test_interval" in data:
            return {
                "probability": ftx.latent(data["rate"], data["test_interval"], data.get("mttr", 0))
            }
        if data.get("mttr"):
            return {"probability": ftx.glm(0, data["rate"], 1 / data["mttr"], time)}
        return {"probability": ftx.exponential(data["rate"], time)}
