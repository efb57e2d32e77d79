"""Copies of a model's logic and data under other definitions, which MEF calls flavours."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property, partial
from itertools import count
from typing import Any

from ftx.model.assembly import key_of
from ftx.model.couplings import Coupling
from ftx.model.elements import BasicEvent, Element, Event, HouseEvent, Parameter
from ftx.model.expressions import ParameterReference
from ftx.model.formulas import Reference
from ftx.model.model import Model
from ftx.model.terms import leaves, substitute
from ftx.model.walk import children_first

Key = tuple[str, Hashable]
Definitions = frozenset[Element]
"""Elements that take the place of their namesakes."""


def key_of_use(use: Reference | ParameterReference) -> Key:
    return "event" if isinstance(use, Reference) else "parameter", use.name


def _uses(terms: Iterable[Any]) -> list[Key]:
    return [
        key_of_use(leaf)
        for term in terms
        for leaf in leaves(term)
        if not isinstance(leaf, int | float)
    ]


class Flavours:
    """An element is copied, as `NAME#2`, once for each set of new definitions that reaches it."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.copies: dict[Key, Element] = {}
        self._names: dict[tuple[Key, Definitions], str] = {}
        self._reach: dict[Definitions, dict[Key, Definitions]] = {}
        self._made: set[Key] = set()

    @cached_property
    def originals(self) -> dict[Key, Element]:
        logic = Event | Parameter | Coupling
        return {key_of(e): e for e in self._model.elements() if isinstance(e, logic)}

    @cached_property
    def _acting(self) -> dict[Key, list[Key]]:
        found: dict[Key, list[Key]] = {}
        for coupling in self._model.couplings():
            for name in coupling.affects:
                found.setdefault(("event", name), []).append(key_of(coupling))
        return found

    def _below(self, element: Element) -> list[Key]:
        return [*_uses(element.terms()), *self._acting.get(key_of(element), ())]

    @cached_property
    def _users(self) -> dict[Key, list[Key]]:
        return self._users_among(self.originals.values())

    def _users_among(self, elements: Iterable[Element]) -> dict[Key, list[Key]]:
        found: dict[Key, list[Key]] = {}
        for element in elements:
            for key in self._below(element):
                found.setdefault(key, []).append(key_of(element))
        return found

    def _reached(self, definitions: Definitions) -> Mapping[Key, Definitions]:
        if definitions not in self._reach:
            more = self._users_among(definitions)
            found: dict[Key, set[Element]] = {}
            for element in definitions:
                for key in children_first(
                    [key_of(element)], lambda k: [*self._users.get(k, ()), *more.get(k, ())]
                ):
                    found.setdefault(key, set()).add(element)
            self._reach[definitions] = {key: frozenset(causes) for key, causes in found.items()}
        return self._reach[definitions]

    def _name(self, key: Key, causes: Definitions) -> str:
        if (key, causes) not in self._names:
            names = (f"{key[1]}#{number}" for number in count(2))
            name = next(
                n
                for n in names
                if (key[0], n) not in self.originals and (key[0], n) not in self._made
            )
            self._made.add((key[0], name))
            self._names[key, causes] = name
        return self._names[key, causes]

    def under(self, term: Any, definitions: Definitions) -> Any:
        """The formula or expression as it reads with these definitions."""
        if not definitions:
            return term
        reached, new = self._reached(definitions), {key_of(e): e for e in definitions}

        def renamed(leaf: Any) -> Any:
            if isinstance(leaf, int | float) or (key := key_of_use(leaf)) not in reached:
                return leaf
            return type(leaf)(self._name(key, reached[key]))

        def missing(keys: Iterable[Key]) -> list[Key]:
            return [
                k
                for k in keys
                if k in reached and (k[0], self._name(k, reached[k])) not in self.copies
            ]

        def definition(key: Key) -> Element:
            return new[key] if key in new else self.originals[key]

        for key in children_first(
            missing(_uses([term])), lambda k: missing(self._below(definition(k)))
        ):
            copy = definition(key).map_terms(lambda part: substitute(part, renamed))
            name = self._name(key, reached[key])
            self.copies[key[0], name] = copy.replace(name=name, private=False)
        return substitute(term, renamed)

    def changed(self) -> set[Key]:
        """All that some definitions so far have reached."""
        return {key for reached in self._reach.values() for key in reached}

    def _below_in(self, new: Mapping[Key, Element], key: Key) -> list[Key]:
        return self._below(new.get(key, self.originals[key]))

    def chances_twice(self, collected: Iterable[tuple[Any, Definitions]]) -> list[str]:
        """Basic events that these formulas hold in more than one flavour."""
        seen: dict[str, set[Definitions | None]] = {}
        collected = list(collected)
        if all(isinstance(e, HouseEvent) for _, new in collected for e in new) and not self._acting:
            return []
        for term, definitions in collected:
            reached, new = self._reached(definitions), {key_of(e): e for e in definitions}
            for key in children_first(_uses([term]), partial(self._below_in, new)):
                if isinstance(event := self.originals[key], BasicEvent):
                    seen.setdefault(event.name, set()).add(reached.get(key))
        return [name for name, flavours in seen.items() if len(flavours) > 1]
