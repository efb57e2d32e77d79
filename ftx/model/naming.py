"""Names for what a transform or a solver adds to a model."""

from __future__ import annotations

from collections.abc import Container


def fresh_name(name: str, *taken: Container[str]) -> str:
    """The name, with as many primes as it takes to be in none of `taken`.

    >>> fresh_name("pump", {"pump"}, ["pump'"])
    "pump''"
    """
    while any(name in names for names in taken):
        name += "'"
    return name
