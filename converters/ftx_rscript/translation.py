"""From R's tables to a model's elements."""

from __future__ import annotations

from typing import Any

import ftx
from ftx_rscript.events import event_data
from ftx_rscript.names import CONSTANT_TAGS, is_automatic, unescape
from ftx_rscript.tree import GATES, TWO_INPUTS, Link, Row, Tree
from ftx_rscript.values import LONGEST_VECTOR


class Translation:
    """The elements of a script's trees. Equal elements of one tag are one element, in all trees."""

    def __init__(self, mission_time: float | None, several: bool, copies: bool) -> None:
        self.elements: dict[tuple[bool, str], ftx.Element] = {}
        self.tops: list[str] = []
        self.warnings: list[ftx.Diagnostic] = []
        self._time = mission_time
        self._several = several
        self._copies = copies
        self._tree_name = ""

    def add(self, name: str, tree: Tree) -> dict[int, Any]:
        """Returns the name that each ID got."""
        table = tree.table
        self._tree_name = unescape(name) or "top"
        if self._copies:
            if table.row_count > LONGEST_VECTOR:
                message = f"as copies, the duplicates make {table.row_count:,} events and gates"
                message += f"; the limit is {LONGEST_VECTOR:,}"
                raise ftx.LimitError(ftx.Diagnostic(message, table.top.source))
            links = list(table.spelled_out())
        else:
            links = [link._replace(id=link.row) for link in table.links]
        row_of = {link.id: table.rows[link.row] for link in links}
        inputs: dict[int, list[Link]] = {}
        for link in links:
            inputs.setdefault(link.parent, []).append(link)
        names: dict[int, Any] = {}
        for id in ftx.children_first([table.top.id], lambda id: [x.id for x in inputs.get(id, ())]):
            row = row_of[id]
            arguments = [names[link.id] for link in inputs.get(id, ())]
            if row.tag in CONSTANT_TAGS and row.data.get("prob") == CONSTANT_TAGS[row.tag]:
                names[id] = CONSTANT_TAGS[row.tag]
            else:
                names[id] = self._define(
                    row, self._name(row, id, row is table.top), arguments, tree
                )
        self.tops.append(names[table.top.id])
        return names

    def _name(self, row: Row, id: int, is_top: bool) -> str:
        if is_top:
            return self._tree_name
        name = unescape(row.tag) + (f"#{id}" if id != row.id and row.kind != "house" else "")
        return f"{self._tree_name}.{name}" if self._several and is_automatic(row.tag) else name

    def _define(self, row: Row, name: str, arguments: list[Any], tree: Tree) -> str:
        details: ftx.Details = {
            "label": "" if row.label == name and row.tag == "top" else row.label,
            "attributes": row.attributes,
            "source": row.source,
        }
        try:
            if row.kind in GATES:
                return self._keep(ftx.Gate(name, self._formula(row, name, arguments), **details))
            if row.kind == "house":
                return self._keep(ftx.HouseEvent(name, bool(row.data["prob"]), **details))

            def share(rate: ftx.Operation) -> str:
                return self._keep(ftx.Parameter(f"{name}.rate", rate, source=details["source"]))

            data = event_data(row, tree.mission_time, self._time, share)
            return self._keep(ftx.BasicEvent(name, **data, **details))
        except ftx.ModelError as error:
            message = f"ID {row.id} ({row.kind}): {error}"
            raise ftx.ModelError(ftx.Diagnostic(message, row.source)) from None

    def _formula(self, row: Row, name: str, arguments: list[Any]) -> ftx.Formula:
        if len(arguments) < 1 + (row.kind in TWO_INPUTS):
            lack = "needs a condition and a demand" if arguments else "has no input"
            raise ftx.ModelError(f"the gate {lack}")
        if row.kind in TWO_INPUTS and not row.data["cond_first"]:
            arguments = arguments[::-1]
        if row.kind == "alarm":
            human, source = row.data["human"] or f"{name}.human", row.source
            data = event_data(
                Row(0, "probability", "", None, {"prob": row.data["human_pbf"]}), None, self._time
            )
            arguments.insert(1, self._keep(ftx.BasicEvent(unescape(human), **data, source=source)))
        return ftx.Formula(row.kind, arguments, row.data.get("k"), row.data.get("n"))

    def _keep(self, element: ftx.Element) -> str:
        name, is_event = element.name, isinstance(element, ftx.Event)
        while (other := self.elements.setdefault((is_event, element.name), element)) != element:
            is_top = element.name == self._tree_name
            if element.name == name and not is_top and not isinstance(element, ftx.Gate):
                message = f"{name!r} differs from its namesake at {other.source}, so it is named"
                self.warnings.append(
                    ftx.Diagnostic(f"{message} '{self._tree_name}.{name}'", element.source)
                )
            element = element.replace(name=f"{self._tree_name}.{'top' if is_top else element.name}")
        return element.name
