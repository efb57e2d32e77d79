"""Fault trees: load or build a model, analyse it exactly, and move it between tools.

This module is the whole public API, for users and for plugins alike; `ftx.cli` adds the parts
that a plugin's command needs.
"""

from typing import TYPE_CHECKING

from ftx.analysis import analyze
from ftx.conversion import Conversion
from ftx.descriptors import Command, Format, Option, Options, Review, Solver, Transform
from ftx.diagnostics import (
    Diagnostic,
    FtxError,
    FtxWarning,
    LimitError,
    ModelError,
    PluginError,
    Source,
    closest,
    did_you_mean,
)
from ftx.files import InputFile, Origin, open_atomic
from ftx.flat import FlatGate, fitted_names, flat_gates
from ftx.hookspecs import hookimpl
from ftx.loading import load, loads
from ftx.lowering import lower
from ftx.model.couplings import CCF_MODELS, CcfGroup, Coupling, Dependency, ExclusiveGroup
from ftx.model.draft import Draft
from ftx.model.dynamic_elements import Mutex, RateRule, Restriction, SequenceEnforcer
from ftx.model.dynamics import Dynamics, Lifetime, Shock
from ftx.model.elements import (
    Attribute,
    BasicEvent,
    Container,
    Details,
    Element,
    Event,
    Gate,
    HouseEvent,
    Parameter,
)
from ftx.model.evaluation import Evaluator
from ftx.model.event_trees import (
    Alignment,
    Branch,
    EventPath,
    EventSequence,
    EventTree,
    FunctionalEvent,
    Phase,
    Rule,
)
from ftx.model.expressions import (
    TIME,
    UNSET,
    Expression,
    Operation,
    ParameterReference,
    active,
    exponential,
    glm,
    in_state,
    initiated_by,
    latent,
    lognormal,
    lognormal_life,
    periodic_test,
    weibull,
)
from ftx.model.features import DYNAMIC_FEATURES, FEATURES, RAM_FEATURES, STATIC_FEATURES
from ftx.model.formulas import Connective, Formula, Reference, all_of, any_of, atleast, cardinality
from ftx.model.instructions import (
    ApplyRule,
    CollectExpression,
    CollectFormula,
    If,
    Instruction,
    Link,
    SetBasicEvent,
    SetGate,
    SetHouseEvent,
    SetParameter,
)
from ftx.model.intensities import intensities
from ftx.model.model import Model
from ftx.model.operators import OPERATOR_NAMES
from ftx.model.plant import Plant, SequenceGate
from ftx.model.plant_elements import (
    Consequence,
    ConsequenceGroup,
    InitiatingEvent,
    InitiatingEventGroup,
    Substitution,
)
from ftx.model.terms import fold, leaves, substitute, subterms
from ftx.model.truth import truth
from ftx.model.walk import children_first
from ftx.registry import Registry, plugins
from ftx.request import JointLaw, Request
from ftx.results import Analysis, Average, CutSet, CutSets, Importance, Node, Point, Result, Sil
from ftx.saving import convert, save
from ftx.solving import choose_solver, solve
from ftx.tables import Table, as_cell, printable
from ftx.uncertainty import Bin, Sampling, Uncertainty
from ftx.values import parse_boolean, parse_choice, parse_integer, parse_number, parse_size

__version__ = "0.1.0"

# These load on first use, so that solving a small tree does not wait for them.
_LAZY = {
    "ftx.batching": ("BatchItem", "batch"),
    "ftx.comparison": ("Comparison", "diff"),
    "ftx.crosschecking": ("Crosscheck", "Opinion", "crosscheck"),
    "ftx.parallel": ("open_executor",),
    "ftx.sweeping": ("Sweep", "sweep"),
    "ftx.variants": ("Variants",),
}

if TYPE_CHECKING:
    from ftx.batching import BatchItem, batch
    from ftx.comparison import Comparison, diff
    from ftx.crosschecking import Crosscheck, Opinion, crosscheck
    from ftx.parallel import open_executor
    from ftx.sweeping import Sweep, sweep
    from ftx.variants import Variants
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        for module, names in _LAZY.items():
            if name in names:
                globals()[name] = found = getattr(import_module(module), name)
                return found
        raise AttributeError(f"module 'ftx' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "CCF_MODELS",
    "DYNAMIC_FEATURES",
    "FEATURES",
    "OPERATOR_NAMES",
    "RAM_FEATURES",
    "STATIC_FEATURES",
    "TIME",
    "UNSET",
    "Alignment",
    "Analysis",
    "ApplyRule",
    "Attribute",
    "Average",
    "BasicEvent",
    "BatchItem",
    "Bin",
    "Branch",
    "CcfGroup",
    "CollectExpression",
    "CollectFormula",
    "Command",
    "Comparison",
    "Connective",
    "Consequence",
    "ConsequenceGroup",
    "Container",
    "Conversion",
    "Coupling",
    "Crosscheck",
    "CutSet",
    "CutSets",
    "Dependency",
    "Details",
    "Diagnostic",
    "Draft",
    "Dynamics",
    "Element",
    "Evaluator",
    "Event",
    "EventPath",
    "EventSequence",
    "EventTree",
    "ExclusiveGroup",
    "Expression",
    "FlatGate",
    "Format",
    "Formula",
    "FtxError",
    "FtxWarning",
    "FunctionalEvent",
    "Gate",
    "HouseEvent",
    "If",
    "Importance",
    "InitiatingEvent",
    "InitiatingEventGroup",
    "InputFile",
    "Instruction",
    "JointLaw",
    "Lifetime",
    "LimitError",
    "Link",
    "Model",
    "ModelError",
    "Mutex",
    "Node",
    "Operation",
    "Opinion",
    "Option",
    "Options",
    "Origin",
    "Parameter",
    "ParameterReference",
    "Phase",
    "Plant",
    "PluginError",
    "Point",
    "RateRule",
    "Reference",
    "Registry",
    "Request",
    "Restriction",
    "Result",
    "Review",
    "Rule",
    "Sampling",
    "SequenceEnforcer",
    "SequenceGate",
    "SetBasicEvent",
    "SetGate",
    "SetHouseEvent",
    "SetParameter",
    "Shock",
    "Sil",
    "Solver",
    "Source",
    "Substitution",
    "Sweep",
    "Table",
    "Transform",
    "Uncertainty",
    "Variants",
    "active",
    "all_of",
    "analyze",
    "any_of",
    "as_cell",
    "atleast",
    "batch",
    "cardinality",
    "children_first",
    "choose_solver",
    "closest",
    "convert",
    "crosscheck",
    "did_you_mean",
    "diff",
    "exponential",
    "fitted_names",
    "flat_gates",
    "fold",
    "glm",
    "hookimpl",
    "in_state",
    "initiated_by",
    "intensities",
    "latent",
    "leaves",
    "load",
    "loads",
    "lognormal",
    "lognormal_life",
    "lower",
    "open_atomic",
    "open_executor",
    "parse_boolean",
    "parse_choice",
    "parse_integer",
    "parse_number",
    "parse_size",
    "periodic_test",
    "plugins",
    "printable",
    "save",
    "solve",
    "substitute",
    "subterms",
    "sweep",
    "truth",
    "weibull",
]
