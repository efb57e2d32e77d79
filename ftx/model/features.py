"""Names for what a model can contain. Solvers and formats declare which of them they take."""

from __future__ import annotations

from collections.abc import Iterator

from ftx.model.elements import Element, Gate
from ftx.model.formulas import Connective
from ftx.model.terms import subterms

FEATURES: dict[str, str] = {
    "negation": "NOT, XOR and the other non-coherent connectives",
    "atleast": "k-of-n gates",
}
"""Each feature and what it stands for. AND, OR, constants, events and expressions need none."""

STATIC_FEATURES = frozenset({"negation", "atleast"})
"""The features of a plain Boolean fault tree."""

_OF_CONNECTIVE: dict[Connective, tuple[str, ...]] = {
    **{Connective(c): ("negation",) for c in ("not", "xor", "iff", "nand", "nor", "imply")},
    Connective.ATLEAST: ("atleast",),
    Connective.CARDINALITY: ("atleast", "negation"),
}


def features_of(element: Element) -> Iterator[str]:
    """The features that one element brings to its model."""
    if isinstance(element, Gate):
        for formula in subterms(element.formula):
            yield from _OF_CONNECTIVE.get(formula.connective, ())
