"""Families of small seeded models, each kept within the features that a plugin declares."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence, Set
from itertools import count, islice
from typing import Any

import ftx
from ftx.testing.chains import is_within_reach
from ftx.testing.random_dynamic import random_dynamic_model
from ftx.testing.random_models import EVERY_CONNECTIVE, probability, random_model

Family = Callable[[int, Set[str]], ftx.Model | None]
"""From a seed and the features allowed to a model whose top is `top`. It may stray beyond them."""

_TRIES = 3000
_MOST_EVENTS = 7


def _tree(seed: int, features: Set[str], draw: Callable[[random.Random], Any]) -> ftx.Model:
    connectives = ["and", "or", "and", "or", *sorted(features & {"atleast", "inhibit"})]
    if "negation" in features and seed % 2:
        connectives += [
            c
            for c in EVERY_CONNECTIVE
            if c not in ("atleast", "cardinality") or "atleast" in features
        ]
    return random_model(seed, 4 + seed % 3, connectives, draw)


def _moderate(rng: random.Random) -> float:
    return rng.uniform(0.05, 0.3)


def _exponential(rng: random.Random) -> ftx.Expression:
    return ftx.exponential(rng.uniform(0.2, 1.5))


def static(seed: int, features: Set[str]) -> ftx.Model:
    return _tree(seed, features, lambda rng: rng.uniform(0.02, 0.9))


def extreme(seed: int, features: Set[str]) -> ftx.Model:
    """Probabilities of 0 and 1 among others, or all so small that 1 - (1 - p) is not p."""
    rare = seed // 2 % 2
    return _tree(seed, features, (lambda rng: 10 ** -rng.uniform(9, 20)) if rare else probability)


def ageing(seed: int, features: Set[str]) -> ftx.Model:
    return _tree(seed, features, _exponential)


def repaired(seed: int, features: Set[str]) -> ftx.Model:
    def law(rng: random.Random) -> ftx.Expression:
        if rng.random() < 0.3:
            return rng.choice([_moderate, _exponential])(rng)
        return ftx.glm(rng.choice([0, 0.1]), rng.uniform(0.5, 1.5), rng.uniform(0.3, 1))

    return _tree(seed, features, law)


def rated(seed: int, features: Set[str]) -> ftx.Model:
    """Every other model also has each rate as its event's `frequency`, where some solvers look."""
    model = repaired(seed, features)
    laws = {
        event: getattr(event.probability, "arguments", ()) for event in model.basic_events.values()
    }
    rates = {event: law[1 if len(law) > 2 else 0] for event, law in laws.items() if law}
    return model.replace(*(e.replace(frequency=rate) for e, rate in rates.items() if seed % 2))


def coupled(seed: int, features: Set[str]) -> ftx.Model | None:
    """One group, or some dependencies, or both, on constant probabilities."""
    rng, model = random.Random(seed), _tree(seed, features, _moderate)
    names = list(model.basic_events)
    members = rng.sample(names, rng.randint(2, min(3, len(names))))
    kind = rng.choice(["ccf", "ccf", "exclusive", "dependency"])
    if kind not in features:
        return None
    if kind == "ccf":
        model = model.replace(*map(ftx.BasicEvent, members), random_group(rng, "G", members))
    elif kind == "exclusive":
        model = model.replace(ftx.ExclusiveGroup("X", members))
    if "dependency" in features and (kind == "dependency" or rng.random() < 0.2):
        for number in range(rng.randint(1, 2)):
            trigger, *dependents = rng.sample(names, rng.randint(2, min(3, len(names))))
            chance = rng.choice([1, 0.4])
            model = model.replace(ftx.Dependency(f"d{number}", trigger, dependents, chance))
    return model


def random_group(
    rng: random.Random, name: str, members: Sequence[str], model: str | None = None
) -> ftx.CcfGroup:
    model = model or rng.choice(list(ftx.CCF_MODELS))
    size = {"beta": 1, "mgl": len(members) - 1}.get(model, len(members))
    factors = [rng.uniform(0.05, 0.6) for _ in range(size)]
    if model not in ("beta", "mgl"):
        factors = [factor / sum(factors) for factor in factors]
    return ftx.CcfGroup(name, model, members, rng.uniform(0.01, 0.2), factors)


def substituted(seed: int, features: Set[str]) -> ftx.Model | None:
    """A coherent tree with a delete term, a recovery rule or an exchange."""
    if not features & {"substitution", "exchange"}:
        return None
    rng, model = random.Random(seed), _tree(seed, features - {"negation"}, _moderate)
    some = rng.sample(list(model.basic_events), rng.randint(1, 2))
    added = ftx.BasicEvent("recovery", _moderate(rng))
    kinds: list[tuple[Any, list[str]]] = [(False, []), (added, []), (added, some), (added, some)]
    target, replaced = rng.choice(kinds)
    return model.replace(ftx.Substitution("s", ftx.all_of(*some), target, replaced=replaced))


def dynamic(seed: int, features: Set[str]) -> ftx.Model | None:
    if not features & ftx.DYNAMIC_FEATURES:
        return None
    model = random_dynamic_model(seed, events=4)
    return model if len(model.basic_events) <= _MOST_EVENTS and is_within_reach(model) else None


def availability(seed: int, features: Set[str]) -> ftx.Model | None:
    """Demands, and the gates that carry rates."""
    rng = random.Random(seed)
    hidden, condition = (
        ftx.BasicEvent(name, ftx.latent(rng.uniform(1e-3, 1e-2), 0.5, 1), frequency=1e-2, mttr=0.5)
        for name in ("hidden", "condition")
    )
    demand = ftx.BasicEvent("demand", frequency=rng.uniform(0.1, 2))
    formulas = [
        ftx.all_of(ftx.BasicEvent("guard", _moderate(rng)), demand),
        ftx.Formula("priority", [condition, demand]),
        ftx.Formula("alarm", [condition, ftx.BasicEvent("human", _moderate(rng)), demand]),
        ftx.Formula("vote", [hidden], 2, rng.randint(3, 4)),
    ]
    return ftx.Model(ftx.Gate("top", formulas[seed % len(formulas)]))


def plant(seed: int, features: Set[str]) -> ftx.Model | None:
    """An event tree over a fault tree, or phases."""
    # Beside a frequency, an inhibit gate is more than logic.
    rng, model = random.Random(seed), static(seed, features - {"inhibit"})
    if seed % 2:
        share = rng.choice([0.25, 0.5])
        phases = [ftx.Phase("running", share), ftx.Phase("idle", 1 - share)]
        return model.replace(ftx.Alignment("year", phases))
    top = ftx.Reference("top")
    paths = [
        ftx.EventPath({"system": "works"}, ftx.CollectFormula(~top), sequence="safe"),
        ftx.EventPath({"system": "fails"}, ftx.CollectFormula(top), sequence="damage"),
    ]
    start = ftx.InitiatingEvent("trip", "response", frequency=rng.uniform(0.1, 2))
    return model.replace(ftx.EventTree("response", paths), start)


def models_of(
    families: Sequence[Family], features: Set[str], needed: Set[str] = frozenset()
) -> Iterator[ftx.Model]:
    """Models with every `needed` feature and none beyond `features`, from each family in turn."""

    def fitting(family: Family) -> Iterator[ftx.Model]:
        misses = 0
        for seed in count():
            model = family(seed, features)
            if model is not None and needed <= model.features <= features:
                misses = 0
                yield model
            elif (misses := misses + 1) > (_TRIES if family is dynamic else 60):
                return

    streams = list(map(fitting, families))
    while streams:
        stream = streams.pop(0)
        for model in islice(stream, 1):
            streams.append(stream)
            yield model


FAMILIES_WITH: dict[str, tuple[Family, ...]] = {
    **dict.fromkeys(ftx.STATIC_FEATURES, (static, coupled, substituted)),
    **dict.fromkeys(ftx.DYNAMIC_FEATURES, (dynamic,)),
    **dict.fromkeys(["ccf", "exclusive"], (coupled,)),
    "dependency": (coupled, dynamic),
    **dict.fromkeys(["substitution", "exchange"], (substituted,)),
    **dict.fromkeys(ftx.RAM_FEATURES, (availability,)),
    **dict.fromkeys(["event_tree", "alignment"], (plant,)),
}
"""Where to look for each feature."""
