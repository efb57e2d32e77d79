"""The compiled state explorer. It takes the numbers of a `network.Network`, and trusts them."""

from collections.abc import Sequence

Entries = tuple[bytes, bytes, bytes]
"""Rows and columns as 32-bit numbers, and values as doubles."""

class Explorer:
    def __init__(
        self,
        outputs: Sequence[int],
        reduce: bool,
        stop_at_output: bool,
        try_all_orders: bool,
        horizon: float,
        /,
    ) -> None: ...
    def add_node(
        self,
        kind: int,
        low: int,
        high: int,
        inputs: Sequence[int],
        needs: Sequence[int],
        claims: Sequence[tuple[int, int]],
        probability: float,
        /,
    ) -> None: ...
    def add_cause(
        self,
        events: Sequence[int],
        rate: float,
        repair_rate: float,
        active: int,
        dormancy: float,
        rules: Sequence[tuple[int, bool, float]],
        /,
    ) -> None: ...
    def add_effect(self, dependency: int, event: int, sensitive: bool, /) -> None: ...
    def add_restriction(self, mutex: bool, members: Sequence[int], /) -> None: ...
    def add_symmetry(self, blocks: Sequence[Sequence[int]], /) -> None: ...
    def start(self, failed_causes: Sequence[int], probability: float, /) -> None: ...
    def advance(self, count: int, most_states: int, /) -> bool:
        """Expand up to `count` more states. True once none is left."""
    @property
    def size(self) -> int: ...
    @property
    def had_choice(self) -> bool:
        """Whether two dependent failures whose order could matter were ever due at once."""
    @property
    def gave_up_on_orders(self) -> bool: ...
    @property
    def raced(self) -> bool:
        """Whether two gates wanted one spare at the same instant."""
    def states(self) -> bytes:
        """For each state, 16 bits for each node; the low three are its status."""
    def expanded(self) -> bytes: ...
    def initial(self) -> Entries: ...
    def rates(self) -> Entries: ...
    def doubts(self) -> Entries:
        """Each row is the outcome of some other order, less that of the declared one."""
