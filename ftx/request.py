"""What a solver is asked for."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from ftx.descriptors import Options


@dataclass(frozen=True, eq=False, kw_only=True)
class Request:
    """The checked arguments of `analyze`. Cut sets and importance are for the last of `times`."""

    targets: tuple[str, ...]
    times: tuple[float, ...]
    cut_sets: int | None = None
    """How many to list. With `None`, cut sets are not wanted at all."""
    cutoff: float | None = None
    max_order: int | None = None
    prime_implicants: bool = False
    approximations: bool = False
    importance: bool = False
    gates: bool = False
    options: Options = field(default_factory=dict)

    @property
    def time(self) -> float:
        """The last time asked."""
        return self.times[-1]

    @property
    def measures(self) -> frozenset[str]:
        """What a solver must declare to be given this request."""
        flags = ("prime_implicants", "approximations", "importance", "gates")
        wanted = {"probability", *(flag for flag in flags if getattr(self, flag))}
        return frozenset(wanted if self.cut_sets is None else {*wanted, "cut_sets"})

    def replace(self, **changes: Any) -> Request:
        """A copy with some fields changed."""
        return replace(self, **changes)
