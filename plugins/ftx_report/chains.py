"""The state graph of a small Markov chain, in layers from left to right, after Sugiyama."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import Any

import ftx
from ftx_report import style
from ftx_report.lettering import number, width, wrap
from ftx_report.shapes import Group, Path, Picture, Shape, Text, box, curve, line, polygon

_TYPE, _LEADING = 11, 13
_WIDEST = 130
_MOST_LABELLED = 36  # transitions; with more, the rates would cover each other
_PORT = 13

Node = tuple[int, ...]  # a state; or a state, a layer and a direction for a line passing through


def picture(states: ftx.Table, transitions: ftx.Table) -> Picture:
    return _Graph(states.rows, transitions.rows).picture()


class _Graph:
    def __init__(self, states: Sequence[Any], transitions: Sequence[Any]) -> None:
        self._states = {number: (failed, top == "yes", p) for number, failed, top, p in states}
        self._edges = [(a, b, rate) for a, b, rate in transitions if a != b]
        self._labelled = len(self._edges) <= _MOST_LABELLED
        self._layer = self._layers()
        self._routes = [self._route(a, b) for a, b, _ in self._edges]
        self._words = {
            state: wrap(failed or ("top" if top else "start" if p else "…"), _TYPE, _WIDEST)
            for state, (failed, top, p) in self._states.items()
        }
        self._width = 26 + max(width(t, _TYPE) for ts in self._words.values() for t in ts)
        self._leaving: dict[Node, list[int]] = defaultdict(list)
        self._arriving: dict[Node, list[int]] = defaultdict(list)
        for edge, route in enumerate(self._routes):
            self._leaving[route[0]].append(edge)
            self._arriving[route[-1]].append(edge)
        self._place()

    def _layers(self) -> dict[int, int]:
        """The longest way from the start, over the transitions that do not lead back."""
        following: dict[int, list[int]] = {state: [] for state in self._states}
        for a, b, _ in self._edges:
            following[a].append(b)
        queue = [state for state, (_, _, initial) in self._states.items() if initial]
        distance = dict.fromkeys(queue, 0)
        for state in queue:
            for other in following[state]:
                if other not in distance:
                    distance[other] = distance[state] + 1
                    queue.append(other)
        order = ftx.children_first([*queue, *self._states], following.__getitem__)[::-1]
        if any(order.index(a) > order.index(b) for a, b, _ in self._edges):  # there is repair
            order.sort(key=lambda state: distance.get(state, 0))
        layer = dict.fromkeys(order, 0)
        for place, state in enumerate(order):
            for other in set(following[state]).intersection(order[place + 1 :]):
                layer[other] = max(layer[other], layer[state] + 1)
        return layer

    def _route(self, a: int, b: int) -> list[Node]:
        """From left to right. Long lines into one state run together."""
        left, right = sorted((a, b), key=self._layer.__getitem__)
        between = range(self._layer[left] + 1, self._layer[right])
        return [(left,), *((b, layer, b == right) for layer in between), (right,)]

    def _height(self, node: Node) -> float:
        if node[1:]:
            return 0
        ports = max(len(self._leaving[node]), 1) * _PORT if self._labelled else 0
        return max(12 + _LEADING * len(self._words[node[0]]), ports + 4)

    def _place(self) -> None:
        neighbours: dict[Node, list[Node]] = {(state,): [] for state in self._states}
        for a, b in (pair for route in self._routes for pair in pairwise(route)):
            neighbours.setdefault(a, []).append(b)
            neighbours.setdefault(b, []).append(a)
        layer = {node: node[1] if node[1:] else self._layer[node[0]] for node in neighbours}
        columns = [[n for n in layer if layer[n] == i] for i in range(max(layer.values()) + 1)]
        self._y: dict[Node, float] = dict.fromkeys(layer, 0.0)
        for column in [*columns, *columns[::-1]] * 4:
            column.sort(key=lambda n: fmean([self._y[m] for m in neighbours[n]] or [0]))
            y = -sum(self._height(node) + 20 for node in column) / 2
            for node in column:
                self._y[node] = y + self._height(node) / 2 + 10
                y += self._height(node) + 20
        self._half = max(abs(y) + self._height(node) / 2 for node, y in self._y.items()) + 16
        self._pitch = self._width + (130 if self._labelled else 95)
        self._x = {node: 24 + layer[node] * self._pitch for node in layer}

    def _port(self, edge: int, end: int) -> float:
        """Where it meets its left state (0) or its right one (-1)."""
        node = self._routes[edge][end]
        edges = (self._arriving if end else self._leaving)[node]
        edges = sorted(edges, key=lambda e: self._y[self._routes[e][-2 if end else 1]])
        step = min(_PORT, (self._height(node) - 4) / len(edges))
        return self._y[node] + (edges.index(edge) - (len(edges) - 1) / 2) * step

    def _arrow(self, edge: int) -> Group:
        (a, b, rate), route = self._edges[edge], self._routes[edge]
        back = route[0] != (a,)
        colour = style.GREEN if back else "#d9948c" if self._states[b][1] else style.RULE
        ys = [self._port(edge, 0), *(self._y[node] for node in route[1:-1]), self._port(edge, -1)]
        outline, lead = "", 48 if self._labelled else 6
        for (node, following), (y, to_y) in zip(pairwise(route), pairwise(ys), strict=True):
            start, end = self._x[node] + self._width, self._x[following]
            middle = (start + lead + end - 7) / 2
            outline += line(self._x[node] if node[1:] else start, y, start + lead, y)
            outline += curve(start + lead, y, middle, y, middle, to_y, end - 7, to_y)
            outline += line(end - 7, to_y, end, to_y)
        start = self._x[route[0]] + self._width
        x, y, tail = (start, ys[0], 7) if back else (self._x[route[-1]], ys[-1], -7)
        shapes: list[Shape] = [
            Path(outline, colour, role="transition", dashed=back),
            Path(polygon(x, y, x + tail, y - 2.8, x + tail, y + 2.8), colour, colour, 0.5),
        ]
        if self._labelled:
            ink = style.GREEN if back else style.MUTED
            shapes.append(Text(start + 9, ys[0] - 2.5, number(rate), 9, ink, "start"))
        return Group(0, self._half, shapes, f"{a} → {b} at rate {number(rate, 6)}")

    def _state(self, state: int) -> Group:
        _, top, initial = self._states[state]
        height, words = self._height((state,)), self._words[state]
        stroke, fill = (style.RED, style.PALE_RED) if top else (style.BLUE, style.PALE_BLUE)
        outline = box(0, -height / 2, self._width, height, 9)
        first = 4 - (len(words) - 1) * _LEADING / 2
        shapes: list[Shape] = [
            Path(outline, stroke, fill, 2.6 if initial else 1.1, "state"),
            Text(4, -height / 2 - 3, str(state), 9, style.MUTED, "start", bold=True),
            *(
                Text(self._width / 2, first + i * _LEADING, text, _TYPE)
                for i, text in enumerate(words)
            ),
        ]
        return Group(self._x[state,], self._half + self._y[state,], shapes, f"state {state}")

    def picture(self) -> Picture:
        groups = [*map(self._arrow, range(len(self._edges))), *map(self._state, self._states)]
        right = max(self._x.values()) + self._width + 24
        return Picture(right, 2 * self._half, groups, "State graph")
