"""A continuous-time Markov chain, and the merging of its equivalent states."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy
from numpy.typing import NDArray

Floats = NDArray[numpy.float64]
Integers = NDArray[numpy.int64]

_PRIMES = (2147483647, 2147483629, 2147483587)


class Chain(NamedTuple):
    """Transitions are sorted by source, and a pair of states has at most one.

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
    keys, place = numpy.unique(rows << 32 | columns, return_inverse=True)
    return keys >> 32, keys & 0xFFFFFFFF, numpy.bincount(place, values, len(keys)).astype(float)


def _residues(values: Floats, prime: int) -> Integers:
    """Each double as the exact rational that it is, modulo a prime."""
    fractions, exponents = numpy.frexp(values)
    distinct, place = numpy.unique(exponents, return_inverse=True)
    powers = numpy.array([pow(2, int(e), prime) for e in distinct], dtype=numpy.int64)
    residues: Integers = (fractions * 2.0**53).astype(numpy.int64) % prime * powers[place] % prime
    return residues


def lumping(chain: Chain) -> Integers:
    """The coarsest blocks of states that have the same outcome and the same rate into each other
    block, numbered by their first states.

    A state's rates are compared through a random linear hash in exact arithmetic, of 93 bits, so
    the order in which they are added does not matter.
    """
    rng = numpy.random.default_rng(0)
    residues = [_residues(chain.rates, prime) for prime in _PRIMES]
    starts = numpy.searchsorted(chain.sources, numpy.arange(chain.size + 1))
    block = _numbered([chain.outcome, chain.unexplored])
    while (count := block.max() + 1) < chain.size:
        keys = [block]
        for prime, residue in zip(_PRIMES, residues, strict=True):
            mark = rng.integers(prime, size=count)[block]
            terms = (mark[chain.targets] - mark[chain.sources]) * residue % prime
            keys.append(numpy.diff(numpy.concatenate([[0], terms.cumsum()])[starts]) % prime)
        block = _numbered([keys[0] << 31 | keys[1], keys[2] << 31 | keys[3]])
        if block.max() + 1 == count:
            break
    return block


def _numbered(keys: list[Any]) -> Integers:
    order = numpy.lexsort(keys)
    fresh = numpy.ones(len(order), dtype=bool)
    fresh[1:] = numpy.any([key[order][1:] != key[order][:-1] for key in keys], axis=0)
    block = numpy.empty_like(order)
    block[order] = numpy.argsort(numpy.argsort(order[fresh]))[fresh.cumsum() - 1]
    return block
