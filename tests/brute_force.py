"""The oracle for static trees, which the conformance tests share."""

from ftx.testing.brute_force import MEANING, Truth, events_under, holds, ratio, subsets

__all__ = ["MEANING", "Truth", "events_under", "holds", "ratio", "subsets"]
