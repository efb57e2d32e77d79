"""Tries a miter in random states: the check that stands in for a proof."""

from __future__ import annotations

import random
from functools import reduce
from operator import and_

from ftx.model.elements import Gate
from ftx.model.model import Model
from ftx.model.truth import truth

_EACH = 2048
_RARITIES = range(1, 9)  # an event fails in one state in 2, in 4, and so on; then the reverse
STATES = _EACH * len(_RARITIES) * 2


def sampled_witness(miter: Model) -> tuple[str, ...] | None:
    """Failed events that make the top true, none of which can be spared; `None` if none was hit."""
    [top] = miter.tops
    rng = random.Random(0)
    states = {}
    for event in miter.bottom_up(miter.tops):
        if not isinstance(event, Gate):
            rare = [reduce(and_, (rng.getrandbits(_EACH) for _ in range(n))) for n in _RARITIES]
            half = sum(bits << _EACH * i for i, bits in enumerate(reversed(rare)))
            states[event.name] = half | (half ^ (1 << STATES // 2) - 1) << STATES // 2
    hits = truth(miter, states)[top] & (1 << STATES) - 1
    if not hits:
        return None
    failed = [name for name, bits in states.items() if bits & hits & -hits]
    while True:  # in state i, the i-th event is repaired
        spare = truth(miter, {name: ~(1 << i) for i, name in enumerate(failed)})[top]
        spare &= (1 << len(failed)) - 1
        if not spare:
            return tuple(sorted(failed))
        candidates = [name for i, name in enumerate(failed) if spare >> i & 1]
        # In state i the first i + 1 candidates are repaired: take the longest run that works.
        repaired = {name: (1 << i) - 1 for i, name in enumerate(candidates)}
        states = dict.fromkeys(failed, -1) | repaired
        runs = truth(miter, states)[top]
        gone = set(candidates[: (runs & (1 << len(candidates)) - 1).bit_length()])
        failed = [name for name in failed if name not in gone]
