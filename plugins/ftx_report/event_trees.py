"""Event trees, drawn with the values of their sequences."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import ftx
from ftx_report import style
from ftx_report.lettering import number, width, wrap
from ftx_report.shapes import Group, Path, Picture, Shape, Text, box, line
from ftx_report.targets import own_name

MOST_PATHS = 400
_TYPE, _LEADING, _ROW = 11, 13, 28
_BOLD = _TYPE * 1.1  # the size that is as wide
_COLUMN, _WIDEST_COLUMN, _VALUE = 104, 150, 100

States = tuple[tuple[str, str], ...]


class End(NamedTuple):
    states: States
    sequence: str


def trees_of(model: ftx.Model, initiator: str) -> list[ftx.EventTree]:
    """The tree that it starts, and those that are linked to from there."""
    groups = model.initiating_event_groups
    starts = [model.initiating_events[initiator].event_tree]
    for name, group in groups.items():
        within = ftx.children_first([name], lambda inner: groups[inner].groups)
        starts += [group.event_tree] * any(initiator in groups[g].members for g in within)
    names = ftx.children_first(
        filter(None, starts), lambda name: _links(model, model.event_trees[name].steps())
    )
    return [model.event_trees[name] for name in reversed(names)]


def _links(model: ftx.Model, steps: Iterable[ftx.Instruction]) -> list[str]:
    queue, rules = list(steps), set()
    for step in queue:
        if isinstance(step, ftx.If):
            queue += [*step.then, *step.otherwise]
        elif isinstance(step, ftx.ApplyRule) and step.rule not in rules:
            rules.add(step.rule)
            queue += model.rules[step.rule].instructions
    return list(dict.fromkeys(step.event_tree for step in queue if isinstance(step, ftx.Link)))


def _can_end_in(tree: ftx.EventTree, sequence: str) -> bool:
    return any(
        s.name == sequence and not any(isinstance(step, ftx.Link) for step in s.instructions)
        for s in tree.sequences
    )


def _ends(tree: ftx.EventTree) -> Iterator[End]:
    """From top to bottom, with named branches written out."""
    branches = {branch.name: branch.paths for branch in tree.branches}
    stack: list[tuple[States, ftx.EventPath]] = [((), path) for path in reversed(tree.paths)]
    while stack:
        before, path = stack.pop()
        states = (*before, *path.states)
        if path.sequence is not None:
            yield End(states, path.sequence)
        elif path.branch is not None:
            stack += [(states, following) for following in reversed(branches[path.branch])]


def picture(
    model: ftx.Model, initiator: str, tree: ftx.EventTree, results: Sequence[ftx.Result]
) -> Picture | None:
    """`results` are the initiator's sequences. `None` if there are too many paths to draw."""
    ends = list(islice(_ends(tree), MOST_PATHS + 1))
    return (
        _Drawing(model, initiator, tree, ends, results).picture()
        if len(ends) <= MOST_PATHS
        else None
    )


class _Drawing:
    def __init__(
        self,
        model: ftx.Model,
        initiator: str,
        tree: ftx.EventTree,
        ends: Sequence[End],
        results: Sequence[ftx.Result],
    ) -> None:
        self._model, self._tree, self._ends, self._results = model, tree, ends, results
        self._initiator = model.initiating_events[initiator]
        self._others = [other for other in trees_of(model, initiator) if other is not tree]
        self._columns = self._headings()
        self._shapes: list[Shape] = []

    def _headings(self) -> list[str]:
        """The functional events as declared. A path that asks one out of turn adds a column."""
        asked = {event for end in self._ends for event, _ in end.states}
        columns = [event.name for event in self._tree.functional_events if event.name in asked]
        for end in self._ends:
            place = 0
            for event, _ in end.states:
                columns += [event] * (event not in columns[place:])
                place = columns.index(event, place) + 1
        return columns

    def _values(self, sequence: str) -> tuple[str, str, str]:
        """Where it goes on to, its probability and its frequency."""
        steps = next(s.instructions for s in self._tree.sequences if s.name == sequence)
        links = _links(self._model, steps)
        found = [result for result in self._results if result.sequence == sequence]
        if any(_can_end_in(tree, sequence) for tree in self._others):
            own = f"{self._initiator.name}/{self._tree.name}/{sequence}"
            found = [r for r in found if own_name(r).rstrip("'") == own.rstrip("'")]
        onward = f" → {', '.join(links)}" * bool(links)
        if len(found) != 1 or not _can_end_in(self._tree, sequence):
            return onward, "", ""
        sign = "" if found[0].exact else "≈ "
        values = found[0].probability, found[0].frequency
        probability, frequency = ("" if v is None else sign + number(v) for v in values)
        return onward, probability, frequency

    def picture(self) -> Picture:
        events = {event.name: event for event in self._tree.functional_events}
        heads = [self._initiator, *(events[name] for name in self._columns)]
        states = (width(state, 9.5) + 16 for end in self._ends for _, state in end.states)
        titles = [head.label or head.name for head in heads]
        longest = max((width(word, _BOLD) for t in titles for word in t.split()), default=0)
        column = max([_COLUMN, min(longest + 13, _WIDEST_COLUMN), *states])
        words = [wrap(title, _BOLD, column - 12) for title in titles]
        top = 14 + _LEADING * max(map(len, words))
        paths = Counter(end.sequence for end in self._ends)
        values = {sequence: self._values(sequence) for sequence in paths}
        names = {
            s: s + values[s][0] + f" ({n} paths in all)" * (n > 1 and any(values[s][1:]))
            for s, n in paths.items()
        }
        left = column * len(heads)
        right = left + 24 + max(70, *(width(name, 12) for name in names.values()))
        kinds = ("Probability", "Frequency")[: 1 + any(v[2] for v in values.values())]
        total, height = right + len(kinds) * _VALUE + 12, top + _ROW * len(self._ends) + 8
        self._shapes.append(Path(box(0, 0, total, top, 4), "none", style.WASH))
        for place, lines in enumerate(words):
            x, y = column * (place + 0.5), (top - _LEADING * len(lines)) / 2 + 10
            self._shapes += [
                Text(x, y + i * _LEADING, text, _TYPE, bold=True) for i, text in enumerate(lines)
            ]
            edge = column * (place + 1)
            self._shapes.append(Path(line(edge, 0, edge, height), style.FAINT, weight=1))
        self._row(top / 2 + 4, left, right, ("Sequence", *kinds), True)
        for place, end in enumerate(self._ends):
            y = top + _ROW * (place + 0.75)
            self._row(y + 4, left, right, (names[end.sequence], *values[end.sequence][1:]), False)
        self._branches(column, top + _ROW * 0.75)
        return Picture(total, height, [Group(0, 0, self._shapes)], f"Event tree {self._tree.name}")

    def _row(self, y: float, left: float, right: float, texts: Sequence[str], bold: bool) -> None:
        places = ((left + 10, "start"), (right + _VALUE, "end"), (right + 2 * _VALUE, "end"))
        self._shapes += [
            Text(x, y, text, _TYPE if bold else 12, anchor=anchor, bold=bold)
            for (x, anchor), text in zip(places, texts, strict=False)
            if text
        ]

    def _branches(self, column: float, top: float) -> None:
        """The first state of a fork goes straight on, and the others step down."""
        rows: dict[States, float] = {(): top}
        outline = line(8, top, column, top)
        for row, end in enumerate(self._ends):
            y, place, start = top + _ROW * row, 0, None if row else column
            for depth, (event, state) in enumerate(end.states, 1):
                place = self._columns.index(event, place) + 1
                if end.states[:depth] in rows:
                    continue
                rows[end.states[:depth]], x = y, column * place
                if start is None:
                    start = x
                    outline += line(x, rows[end.states[: depth - 1]], x, y)
                self._shapes.append(Text(x + 7, y - 5, state, 9.5, style.MUTED, "start"))
            outline += line(start or column, y, column * (len(self._columns) + 1), y)
        self._shapes.append(Path(outline, style.BLUE, weight=1.6))
