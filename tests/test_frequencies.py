"""A frequency is never called a probability, nor lost on its way into a result."""

import csv

import pytest

import ftx
from ftx import BasicEvent, Gate

pytestmark = pytest.mark.filterwarnings("ignore::ftx.FtxWarning")
A, B, C = BasicEvent("a", 0.1), BasicEvent("b", 0.2), BasicEvent("c", 0.4)
LEAK = BasicEvent("leak", frequency=25)
MIXED = Gate("top", LEAK & A | B & C)


def words(outcome):
    return " ".join(str(outcome).split())


def test_a_cut_set_over_an_initiator(tmp_path):
    found = ftx.analyze(MIXED, cut_sets=5, approximations=True, importance=True)
    [result] = found.to_dict()["results"]
    assert result["cut_sets"]["listed"] == [
        {"events": ["leak", "a"], "probability": 0.1, "frequency": 2.5},
        {"events": ["b", "c"], "probability": pytest.approx(0.08)},
    ]
    assert result["approximations"]["rare_event"] == pytest.approx(0.08)
    assert result["frequency_approximations"]["rare_event"] == pytest.approx(2.5)
    for part in (
        "rank probability frequency order events 1 2.5 2 leak & a 2 0.08 2 b & c",
        "frequency, rare event 2.5",
        "Importance for the frequency of top",
    ):
        assert part in words(found)
    found.save_cut_sets(tmp_path / "sets.csv")
    rows = csv.DictReader((tmp_path / "sets.csv").read_text("utf-8-sig").splitlines())
    assert [(row["event 1"], row["frequency"]) for row in rows] == [("leak", "2.5"), ("b", "")]


def test_a_crosscheck_knows_an_approximate_frequency(tmp_path):
    (path := tmp_path / "theirs.csv").write_text("target,value\ntop,7.50000\n")
    _, theirs = ftx.crosscheck(Gate("top", LEAK & (A | B)), against=path).opinions
    assert (theirs.quantity, theirs.convention) == ("frequency", "rare-event approximation")
