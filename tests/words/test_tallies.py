"""Under a cap, a sum of many small terms is added into one register."""

import random

import pytest

import xag2qs
from xag2qs import Array, Bit, Int, UInt
from xag2qs._logic.blocks import lowered
from xag2qs._logic.ports import with_origin
from xag2qs._words import tallies

PAIRS = [(i, j) for i in range(18) for j in (i - 1, i - 3)]
WEIGHTS = dict(zip(PAIRS, random.Random(1).choices(range(-9, 10), k=len(PAIRS)), strict=True))


def energy(x: Array[Bit, 18]) -> Int[9]:
    return sum(weight * x[i] * x[j] for (i, j), weight in WEIGHTS.items())


def is_low(x: Array[Bit, 18]) -> Bit:
    return energy(x) < -16


def spread(x: Array[UInt[2], 7]) -> UInt[6]:
    return sum(abs(x[i] - x[j]) for i in range(7) for j in range(i))


@pytest.mark.parametrize(
    ("function", "options", "most_toffolis"),
    [
        (energy, {"max_qubits": 40, "kind": "fresh"}, 200),
        (is_low, {"max_qubits": 40, "kind": "phase", "profile": "base"}, 1000),
        (spread, {"max_qubits": 36}, 400),
    ],
)
def test_few_qubits_take_few_toffolis(function, options, most_toffolis):
    oracle = xag2qs.compile(function, optimize=0, **options)
    assert tallies.adds_term_by_term(oracle.network)
    assert oracle.cost.toffoli_count <= most_toffolis
    assert xag2qs.verify(oracle).proved


def test_a_wrong_row_is_found(monkeypatch):
    rows = tallies._rows
    monkeypatch.setattr(tallies, "_rows", lambda *given: (rows(*given)[0][1:], rows(*given)[1]))
    with pytest.raises(xag2qs.VerificationError):
        xag2qs.verify(xag2qs.compile(energy, optimize=0, max_qubits=49, check=False))


def test_sums_that_were_dissolved_are_found_again():
    traced = xag2qs.from_function(energy)
    gates = with_origin(lowered(traced), traced)
    oracle = xag2qs.compile(gates, optimize=0, max_qubits=49)
    assert tallies.adds_term_by_term(oracle.network)
    assert oracle.cost.toffoli_count <= 400
    assert xag2qs.verify(oracle).proved
