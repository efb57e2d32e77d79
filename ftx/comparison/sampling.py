"""Evaluates logic in many states at once, one to a bit: the check that stands in for a proof."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import and_, or_, xor

from ftx.model.elements import Gate
from ftx.model.formulas import Formula
from ftx.model.model import Model
from ftx.model.terms import fold

_EACH = 2048
_RARITIES = range(1, 9)  # an event fails in one state in 2, in 4, and so on; then the reverse
STATES = _EACH * len(_RARITIES) * 2


def _at_least(minimum: int, inputs: Sequence[int]) -> int:
    counts = [-1] + [0] * min(minimum, len(inputs) + 1)
    for bits in inputs:
        for k in range(len(counts) - 1, 0, -1):
            counts[k] |= counts[k - 1] & bits
    return counts[-1]


def _connect(formula: Formula, inputs: list[int]) -> int:
    low, high = formula.minimum or 0, formula.maximum or 0
    match formula.connective:
        case "and" | "inhibit" | "true":
            return reduce(and_, inputs, -1)
        case "or" | "false":
            return reduce(or_, inputs, 0)
        case "nand" | "not":
            return ~reduce(and_, inputs)
        case "nor":
            return ~reduce(or_, inputs)
        case "xor":
            return reduce(xor, inputs)
        case "iff":
            return reduce(lambda a, b: ~(a ^ b), inputs)
        case "imply":
            return ~inputs[0] | inputs[1]
        case "atleast":
            return _at_least(low, inputs)
        case "cardinality":
            return _at_least(low, inputs) & ~_at_least(high + 1, inputs)
    raise ValueError(f"'{formula.connective}' has no Boolean reading")


def truth(model: Model, formula: object, failed: Mapping[str, int]) -> int:
    """The bits of a formula over the model's gates. Events not in `failed` are sound."""
    values = dict(failed)

    def evaluate(term: object) -> int:
        return fold(term, lambda reference: values.get(reference.name, 0), _connect)

    for event in model.bottom_up(model.tops):
        if isinstance(event, Gate):
            values[event.name] = evaluate(event.formula)
    return evaluate(formula)


def sampled_witness(miter: Model) -> tuple[str, ...] | None:
    """Failed events that make the top true, none of which can be spared; `None` if none was hit."""
    top = miter.gates[miter.tops[0]].formula
    rng = random.Random(0)
    states = {}
    for event in miter.bottom_up(miter.tops):
        if not isinstance(event, Gate):
            rare = [reduce(and_, (rng.getrandbits(_EACH) for _ in range(n))) for n in _RARITIES]
            half = sum(bits << _EACH * i for i, bits in enumerate(reversed(rare)))
            states[event.name] = half | (half ^ (1 << STATES // 2) - 1) << STATES // 2
    hits = truth(miter, top, states) & (1 << STATES) - 1
    if not hits:
        return None
    failed = [name for name, bits in states.items() if bits & hits & -hits]
    while True:  # in state i, the i-th event is repaired
        spare = truth(miter, top, {name: ~(1 << i) for i, name in enumerate(failed)})
        spare &= (1 << len(failed)) - 1
        if not spare:
            return tuple(sorted(failed))
        candidates = [name for i, name in enumerate(failed) if spare >> i & 1]
        # In state i the first i + 1 candidates are repaired: take the longest run that works.
        repaired = {name: (1 << i) - 1 for i, name in enumerate(candidates)}
        runs = truth(miter, top, {**dict.fromkeys(failed, -1), **repaired})
        gone = set(candidates[: (runs & (1 << len(candidates)) - 1).bit_length()])
        failed = [name for name in failed if name not in gone]
