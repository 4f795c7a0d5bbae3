"""Formulas on residues run in place, by moves that are found from their values."""

from random import Random

import pytest
from emitted_kmx import run_emitted
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import in_place
from support import WORKLOADS

import xag2qs
from xag2qs import Bit, Mod, UInt, assume

FORMULAS = {
    "inverse_butterfly": lambda k, a, b: (a + b, (a - b) * 1753),
    "fibonacci": lambda k, a, b: (b, a + b),
    "matrix": lambda k, a, b: (2 * a + 3 * b, 5 * a + 7 * b - k),
    "keyed_cube": lambda k, a, b: (a + (a - b + k) ** 3, b + (a - b + k) ** 3),
    "henon": lambda k, a, b: (1 - 14 * a * a + b, 23 * a),
    "shear": lambda k, a, b: (a + k * k * b, -b / 8),
}


def compiled(body, modulus, **options):
    ring = Mod[modulus]

    def function(k: ring, a: ring, b: ring) -> tuple[ring, ring]:
        return body(k, a, b)

    return xag2qs.compile(function, kind="inplace", update=["a", "b"], optimize=0, **options)


def check_emitted(oracle, body, modulus, path):
    rng, ring = Random(0), Mod[modulus]
    ends = [0, 1, modulus - 1, modulus // 2]
    inputs = [
        [rng.choice([*ends, *[rng.randrange(modulus)] * 4]) for _ in "kab"] for _ in range(64)
    ]
    expected = [(each[0], *map(int, body(*map(ring, each)))) for each in inputs]
    assert run_emitted(oracle, path / "f.kmx", inputs) == expected


@pytest.mark.parametrize(
    ("name", "modulus", "profile"),
    [
        ("inverse_butterfly", 8_380_417, "adaptive"),
        ("fibonacci", 255_255, "base"),
        ("matrix", 2**31 - 1, "adaptive"),
        ("keyed_cube", 65_521, "base"),
        ("henon", 100_000, "adaptive"),
        ("shear", 2**20 - 3, "adaptive"),
    ],
)
def test_the_emitted_circuit_gives_the_formula(name, modulus, profile, tmp_path):
    oracle = compiled(FORMULAS[name], modulus, profile=profile)
    check_emitted(oracle, FORMULAS[name], modulus, tmp_path)


@settings(max_examples=3, deadline=None, derandomize=True)
@given(st.integers(2**17 + 1, 2**26), st.integers(2, 2**17))
def test_any_modulus_takes_a_product(tmp_path_factory, modulus, factor):
    def body(k, a, b):
        return a + factor * (k * b), b - k * k

    oracle = compiled(body, modulus, max_qubits=9 * modulus.bit_length() + 30)
    check_emitted(oracle, body, modulus, tmp_path_factory.mktemp("kmx"))


@pytest.mark.parametrize(
    ("name", "ands"), [("butterfly", 250), ("lai_massey", 650), ("double", 520)]
)
def test_the_workloads(name, ands):
    assert in_place(xag2qs.read(f"{WORKLOADS}/residues.py:{name}")).cost.toffoli_count <= ands


def test_a_word_that_is_a_constant_on_nearly_all_points_is_not_taken_for_one():
    def fermat(k: Mod[251], b: Mod[251]) -> Mod[251]:
        return b + k**250

    in_place(fermat, update=["b"], optimize=0)


def test_a_branch_on_few_qubits():
    ring = Mod[2**48 - 59]

    def scale_if(on: Bit, b: ring) -> ring:
        return b * 0x9E3779B97F4B if on else b

    assert in_place(scale_if, update=["b"], max_qubits=200).cost.toffoli_count < 2_600


def test_plain_integers_below_the_modulus_are_residues():
    def guarded(on: Bit, b: UInt[24]) -> UInt[24]:
        return b * 1234 % 1_000_003 if on and b < 1_000_003 else b

    def promised(b: UInt[31]) -> UInt[31]:
        assume(b < 2**31 - 1)
        return (48_271 * b + 11) % (2**31 - 1)

    assert in_place(guarded, update=["b"]).cost.toffoli_count < 550
    assert in_place(promised).cost.toffoli_count < 800


def test_a_sum_that_has_wrapped_is_no_residue():
    def wrapped(a: UInt[8], b: UInt[8]) -> UInt[8]:
        assume(a < 251)
        assume(b < 251)
        return UInt[9].wrap(a - b) % 251

    assert xag2qs.from_function(wrapped).evaluate(a=0, b=1) == {"result": 511 % 251}


def test_promises_leave_room_for_a_permutation():
    def double(a: UInt[32]) -> UInt[32]:
        assume(a < 2**31)
        return UInt[32](2 * a)

    def square(a: UInt[5]) -> UInt[5]:
        assume((a >= 1) & (a < 6))
        return UInt[5].wrap(a * a + 3)

    assert in_place(double).cost.toffoli_count == 0
    assert in_place(square).cost.qubits < 20


def test_a_collision_keeps_the_promises():
    def double(a: UInt[8]) -> UInt[8]:
        assume((a > 0) & (a < 130))
        return UInt[8].wrap(2 * a)

    def square(a: Mod[2**61 - 1]) -> Mod[2**61 - 1]:
        return a * a

    with pytest.raises(xag2qs.InputError, match="a=0x1 and a=0x81 give the same output"):
        in_place(double)
    with pytest.raises(xag2qs.InputError, match="square is not reversible: a=0x") as caught:
        in_place(square, optimize=0, time_limit=20)
    assert caught.value.file == __file__
