"""The oracle for groups and dependencies, which the conformance tests share."""

from ftx.testing.coupled_brute_force import CoupledTruth, subevent_probability, subevents

__all__ = ["CoupledTruth", "subevent_probability", "subevents"]
