"""What a solver is asked for."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ftx.descriptors import Options
from ftx.model.evaluation import Evaluator
from ftx.uncertainty import Sampling


class JointLaw(NamedTuple):
    """Basic events that are not independent: each one's chance depends on how many of the others
    before it have failed, in whatever order they are taken.

    `chances(order, evaluator)[i][j]` is the probability and the complement of `order[i]` given j
    failures before it, for j below `most` and up to i. After `most` failures there are no more.
    With no `most`, the chance depends on just which have failed: j has a bit for each, the
    earliest highest.
    """

    name: str
    members: tuple[str, ...]
    most: int | None
    chances: Callable[[Sequence[str], Evaluator], Sequence[Sequence[tuple[Any, Any]]]]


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
    measure: str = "state"
    """Whether the target holds at each time ("state"), or has held by then ("first-failure")."""
    mttf: bool = False
    frequency: bool = False
    average: bool = False
    sil: bool = False
    sampling: Sampling | None = None
    """For an uncertainty analysis at the last time."""
    seed: int = 0
    has_fallback: bool = False
    """Whether another solver takes over if this one gives up, as it then should on very long
    work."""
    joint_laws: tuple[JointLaw, ...] = ()
    """These take the place of their members' own probabilities. Importance then covers each
    member, and each law by its name as the event that some member fails."""
    event_sets: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Sets of basic events, by name, whose joint Fussell-Vesely is added to the importance."""
    options: Options = field(default_factory=dict)

    @property
    def time(self) -> float:
        """The last time asked."""
        return self.times[-1]

    @property
    def measures(self) -> frozenset[str]:
        """What a solver must declare to be given this request."""
        flags = (
            "prime_implicants",
            "approximations",
            "importance",
            "gates",
            "mttf",
            "frequency",
            "joint_laws",
            "event_sets",
        )
        wanted = {"probability", *(flag for flag in flags if getattr(self, flag))}
        wanted |= {"first_failure"} if self.measure == "first-failure" else set()
        wanted |= {"uncertainty"} if self.sampling else set()
        return frozenset(wanted if self.cut_sets is None else {*wanted, "cut_sets"})

    def replace(self, **changes: Any) -> Request:
        """A copy with some fields changed."""
        return replace(self, **changes)
