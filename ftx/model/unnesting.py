"""Names the parts of formulas and expressions that no file could hold in place."""

from __future__ import annotations

from itertools import count
from typing import Any

from ftx.model.elements import Element, Gate, Parameter
from ftx.model.expressions import ParameterReference
from ftx.model.formulas import Formula, Reference
from ftx.model.model import Model
from ftx.model.terms import Term, fold

# XML parsers stop at 256 levels, and a part that Python shares is spelled out at each use.
_DEEPEST = 100
_LARGEST = 2000


def unnest(model: Model) -> tuple[Model, list[Element]]:
    """An equivalent model with no huge term, and the elements that had to be split."""
    added: list[Element] = []
    split: dict[int, Element] = {}
    taken = {*model.events, *model.parameters}

    def rewrite(element: Element) -> Element:
        inner = (part for term in element.terms() for part in getattr(term, "arguments", ()))
        if not any(isinstance(part, Term) for part in inner):
            return element
        names = (name for i in count(1) if (name := f"{element.name}_{i}") not in taken)

        def combine(term: Term, parts: list[tuple[Any, int, int]]) -> tuple[Any, int, int]:
            depth = 1 + max((part[1] for part in parts), default=0)
            size = 1 + sum(part[2] for part in parts)
            if id(element) in split:
                term = term.with_arguments([part[0] for part in parts])
            if (depth < _DEEPEST and size < _LARGEST) or depth < 3:
                return term, depth, size
            split[id(element)] = element
            taken.add(name := next(names))
            kind: Any = Gate if isinstance(term, Formula) else Parameter
            added.append(kind(name, term, container=element.container))
            return (Reference if kind is Gate else ParameterReference)(name), 0, 0

        terms = [fold(t, lambda leaf: (leaf, 0, 0), combine)[0] for t in element.terms()]
        rest = iter(terms)
        return element.map_terms(lambda _: next(rest)) if id(element) in split else element

    elements = [rewrite(element) for element in model.elements()]
    return (model.with_elements([*elements, *added]) if added else model), list(split.values())
