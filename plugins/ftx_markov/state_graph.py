"""A target's one Markov chain, to look at or to take elsewhere."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy

import ftx
from ftx_markov import FEATURES
from ftx_markov.exploration import Settings, explore
from ftx_markov.network import Network
from ftx_markov.partition import whole
from ftx_markov.plan import Plan

if TYPE_CHECKING:
    import networkx


class StateGraph:
    """States are numbered from 0. Where states were merged, `failed` is that of one of them, and
    leaves out events that no longer matter; `markov.reduce=false` gives every state as it is."""

    def __init__(
        self,
        model: ftx.Model,
        top: str | None = None,
        *,
        measure: str = "state",
        options: Mapping[str, object] | None = None,
    ) -> None:
        if top is None and len(model.tops) != 1:
            raise ftx.FtxError(f"the model has {len(model.tops)} tops; name one")
        parsed = ftx.plugins().parse_options(options)
        first_failure = ftx.parse_choice("state", "first-failure")(measure) == "first-failure"
        top = model.event(top or model.tops[0]).name
        model, _ = ftx.lower(model.subtree([top]), FEATURES, parsed)
        [target] = model.tops
        plan = Plan(model, target, {**parsed, "markov.reduce": False})
        request = ftx.Request(targets=(target,), times=(0.0,), measure=measure, options=parsed)
        lacking = [ftx.FEATURES[feature] for feature in sorted(model.features - FEATURES)]
        if reason := f"it has {' and '.join(lacking)}" if lacking else plan.objection(request):
            raise ftx.FtxError(f"{top!r} has no Markov chain: {reason}")
        network = Network(plan.dynamics, *whole(plan.dynamics, target))
        self._chain, holds, _ = explore(network, Settings.of(parsed, first_failure))
        if self._chain.unexplored.any():
            raise ftx.LimitError(
                f"{top!r} has more states than markov.states and markov.memory allow; raise them"
            )
        names = sorted(plan.dynamics.lifetimes)
        columns = holds[:, [network.node_of[name] for name in names]]
        self.failed = [tuple(names[i] for i in numpy.flatnonzero(row)) for row in columns]
        """The basic events that have failed in each state."""
        self.initial: list[float] = self._chain.initial.tolist()
        self.top: list[bool] = (self._chain.outcome == 1).tolist()
        """Whether the top holds in each state."""

    def generator(self) -> Any:
        """The infinitesimal generator, as a scipy sparse array whose rows sum to 0."""
        from scipy import sparse

        return (self._chain.sparse() - sparse.diags_array(self._chain.leaving)).tocsr()

    def _transitions(self) -> list[tuple[int, int, float]]:
        chain = self._chain
        return list(
            zip(chain.sources.tolist(), chain.targets.tolist(), chain.rates.tolist(), strict=True)
        )

    def to_networkx(self) -> networkx.DiGraph[int]:
        """Nodes have `failed`, `top` and `initial`; edges have `rate`."""
        import networkx

        graph: networkx.DiGraph[int] = networkx.DiGraph()
        for state, failed in enumerate(self.failed):
            graph.add_node(state, failed=failed, top=self.top[state], initial=self.initial[state])
        graph.add_weighted_edges_from(self._transitions(), weight="rate")
        return graph

    def to_dot(self) -> str:
        """For Graphviz. States in which the top holds are shaded, and initial ones are bold."""
        lines = ["digraph states {", "  rankdir=LR;", "  node [shape=box, style=rounded];"]
        for state, failed in enumerate(self.failed):
            names = ftx.printable(", ".join(failed)) or (
                "top" if self.top[state] else "none failed"
            )
            label = names.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
            style = "rounded" + ",filled" * self.top[state] + ",bold" * bool(self.initial[state])
            lines.append(f'  {state} [label="{state}: {label}", style="{style}"];')
        lines += [f'  {a} -> {b} [label="{rate:.6g}"];' for a, b, rate in self._transitions()]
        return "\n".join([*lines, "}", ""])
