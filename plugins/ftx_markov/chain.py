"""A continuous-time Markov chain, and the merging of its equivalent states."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy
from numpy.typing import NDArray

Floats = NDArray[numpy.float64]
Integers = NDArray[numpy.int64]

_PRIMES = (2147483647, 2147483629, 2147483587)
_ALWAYS_LUMPED = 20_000  # blocks


class Chain(NamedTuple):
    """Transitions are sorted by source. Once it is `merged`, a pair of states has at most one.

    A state's `outcome` has a bit for each output that holds. `unexplored` states lie past the
    state budget, so their transitions are missing.
    """

    initial: Floats
    sources: Integers
    targets: Integers
    rates: Floats
    outcome: Integers
    unexplored: NDArray[numpy.bool_]

    @property
    def size(self) -> int:
        return len(self.initial)

    @property
    def leaving(self) -> Floats:
        return numpy.bincount(self.sources, self.rates, self.size).astype(float)

    def sparse(self) -> Any:
        """The rates between distinct states."""
        from scipy import sparse

        return sparse.csr_array((self.rates, (self.sources, self.targets)), (self.size,) * 2)

    def merged(self, block: Integers) -> tuple[Chain, Integers]:
        """The chain of the blocks, and the state that stands for each."""
        _, first = numpy.unique(block, return_index=True)
        kept = (first[block[self.sources]] == self.sources) & (
            block[self.sources] != block[self.targets]
        )
        entries = summed(block[self.sources[kept]], block[self.targets[kept]], self.rates[kept])
        initial = numpy.bincount(block, self.initial).astype(float)
        return Chain(initial, *entries, self.outcome[first], self.unexplored[first]), first


def summed(rows: Integers, columns: Integers, values: Floats) -> tuple[Integers, Integers, Floats]:
    """The entries of a sparse matrix, sorted, with those at one place added."""
    keys = rows << 32 | columns
    order = numpy.argsort(keys, kind="stable")  # which is quick on what is nearly sorted
    firsts = numpy.flatnonzero(numpy.diff(keys[order], prepend=-1))
    return rows[order[firsts]], columns[order[firsts]], numpy.add.reduceat(values[order], firsts)


def _residues(values: Floats, prime: int) -> Integers:
    """Each double as the exact rational that it is, times a power of two, modulo a prime."""
    fractions, exponents = numpy.frexp(values)
    place = exponents - exponents.min(initial=0)
    powers = numpy.array([pow(2, e, prime) for e in range(place.max(initial=0) + 1)])
    residues: Integers = (fractions * 2.0**53).astype(numpy.int64) % prime * powers[place] % prime
    return residues


def lumping(chain: Chain, only_if_it_pays: bool = False) -> Integers:
    """The coarsest blocks of states that have the same outcome and the same rate into each other
    block, numbered by their first states. It does not pay if a large chain would stay large.

    A state's rates are compared through a random linear hash in exact arithmetic, so the order in
    which they are added does not matter. The blocks are final once 93 bits of it split none.
    """
    rng = numpy.random.default_rng(0)
    residues: dict[int, Integers] = {}
    starts = numpy.searchsorted(chain.sources, numpy.arange(chain.size + 1))
    block = _numbered(chain.outcome * 2 + chain.unexplored)
    unsplit = 0
    while unsplit < len(_PRIMES) and (count := block.max() + 1) < chain.size:
        if only_if_it_pays and count > max(_ALWAYS_LUMPED, chain.size / 8):
            return numpy.arange(chain.size)
        prime = _PRIMES[unsplit]
        if prime not in residues:
            residues[prime] = _residues(chain.rates, prime)
        mark = rng.integers(prime, size=count)[block]
        terms = (mark[chain.targets] - mark[chain.sources]) * residues[prime] % prime
        sums = numpy.diff(numpy.concatenate([[0], terms.cumsum()])[starts]) % prime
        block = _numbered(block << 31 | sums)
        unsplit = unsplit + 1 if block.max() + 1 == count else 0
    return block


def _numbered(keys: Integers) -> Integers:
    _, first, block = numpy.unique(keys, return_index=True, return_inverse=True)
    return numpy.argsort(numpy.argsort(first))[block]
