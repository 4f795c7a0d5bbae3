"""Quotients and products of two residues in place, exactly and with a failure rate."""

import json
from math import gcd
from random import Random

import pytest
from emitted_kmx import run_emitted
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import in_place
from support import WORKLOADS

import xag2qs
from xag2qs import Bit, Mod, UInt, assume
from xag2qs._cli.main import main
from xag2qs._logic.operation import block_of
from xag2qs._logic.promises import broken_promise
from xag2qs._logic.values import pack
from xag2qs._replay.failures import Failures
from xag2qs._replay.watch import Watch
from xag2qs._verify.emitted import simulate_oracle
from xag2qs._words import division
from xag2qs._words.comparison import CarryOut, Swap
from xag2qs._words.gcd_steps import GcdStep, TapePacking, WalkStep, gcd_widths
from xag2qs._words.half_sum import HalfSum

P = 8191
Field = Mod[P]
Wide = Mod[2**64 - 59]


@pytest.mark.parametrize(
    "operation", [GcdStep(4), WalkStep(4), HalfSum(13), Swap(3), CarryOut((2, 1, 5), 3)], ids=repr
)
def test_the_gates_of_a_step_give_its_value(operation):
    block = block_of(operation)
    for value in range(1 << block.input_count):
        operands = {
            port.name: value >> (port.literals[0] // 2 - 1) & (1 << port.width) - 1
            for port in block.input_ports
        }
        if not broken_promise(block, pack(block.input_ports, operands)):
            assert block.evaluate(value) == operation.value(*operands.values())


def test_three_decisions_fit_five_bits():
    pairs = 0, 1, 3
    tapes = [a | b << 2 | c << 4 for a in pairs for b in pairs for c in pairs]
    assert max(map(TapePacking().value, tapes)) < 32


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(1, 300))
def test_the_steps_and_their_widths_suffice_for_every_unit(half):
    modulus = 2 * half + 1
    for x in (x for x in range(1, modulus, 2) if gcd(x, modulus) == 1):
        u, w = x // 2, half
        for width in gcd_widths(modulus.bit_length()):
            assert u <= w < 1 << width
            w, u = divmod(GcdStep(width).value(u, w, 0) % 4**width, 1 << width)
        assert u == w == 0


@pytest.mark.parametrize(
    ("modulus", "profile"), [(4099, "base"), (3 * 5 * 7 * 11 * 13, "adaptive"), (P, "adaptive")]
)
def test_a_quotient_in_place_for_every_divisor(modulus, profile, tmp_path):
    def divide(a: Mod[modulus], b: Mod[modulus]) -> Mod[modulus]:
        return b / a

    oracle = xag2qs.compile(divide, kind="inplace", update=["b"], profile=profile)
    rng = Random(0)
    inputs = [(a, rng.randrange(modulus)) for a in range(modulus) if gcd(a, modulus) == 1]
    inputs += [(modulus - 1, b) for b in range(modulus)]
    expected = [(a, b * pow(a, -1, modulus) % modulus) for a, b in inputs]
    assert run_emitted(oracle, tmp_path / "f.kmx", inputs) == expected


@pytest.mark.parametrize("modulus", [2, 7, 15, 16, 1000, 65_537, 3 << 20])
def test_every_spelling_of_an_inverse(modulus):
    ring = Mod[modulus]

    def spellings(a: ring, b: ring) -> tuple[ring, ring, ring, ring]:
        return b / a, b * a**-1, b * pow(a, -1, modulus) % modulus, 1 / a * b

    net, rng = xag2qs.from_function(spellings), Random(0)
    for a, b in ((rng.randrange(modulus), rng.randrange(modulus)) for _ in range(12)):
        assert (broken_promise(net, pack(net.input_ports, {"a": a, "b": b})) is None) == (
            is_unit := gcd(a, modulus) == 1
        )
        assert not is_unit or {*net.evaluate(a=a, b=b).values()} == {
            b * pow(a, -1, modulus) % modulus
        }


def test_fermats_power_is_a_division_that_keeps_zero():
    def invert(a: Field) -> Field:
        return a ** (P - 2)

    net = xag2qs.from_function(invert)
    assert [net.evaluate(a) for a in (0, 1, 77)] == [0, 1, pow(77, -1, P)]
    assert net.and_count < 2_500 and not net.notes.assumptions


def added(x, y, qx, qy):
    slope = (qy - y) * pow(qx - x, -1, P) % P
    x3 = (slope * slope - x - qx) % P
    assume(x3 != qx)
    return x3, (slope * (qx - x3) - qy) % P


def second_point_on_qubits(x: Field, y: Field, qx: Field, qy: Field) -> tuple[Field, Field]:
    return added(x, y, qx, qy)


def under_a_branch(on: Bit, x: Field, y: Field) -> tuple[Field, Field]:
    return added(x, y, Field(0), Field(77)) if on else (x, y)


def on_plain_integers(x: UInt[13], y: UInt[13]) -> tuple[UInt[13], UInt[13]]:
    assume((x < P) & (y < P))
    return added(x, y, 1234, 77)


@pytest.mark.parametrize("function", [second_point_on_qubits, under_a_branch, on_plain_integers])
def test_adding_points_takes_two_divisions(function):
    assert in_place(function, update=["x", "y"], optimize=0).cost.toffoli_count < 8_000


def test_the_small_curve(tmp_path):
    oracle = xag2qs.compile(xag2qs.read(f"{WORKLOADS}/elliptic.py:small"), kind="inplace")
    assert oracle.cost.toffoli_count <= 41_000 and oracle.cost.qubits <= 210
    prime, qx, qy, rng = 2**32 - 5, 0x12345678, 0x9ABCDEF0, Random(0)
    inputs, expected = [(rng.randrange(prime), rng.randrange(prime)) for _ in range(256)], []
    for x, y in inputs:
        slope = (y - qy) * pow(x - qx, -1, prime)
        x3 = (slope**2 - x - qx) % prime
        expected.append((x3, (slope * (x - x3) - y) % prime))
    assert run_emitted(oracle, tmp_path / "f.kmx", inputs) == expected


def test_a_product_in_the_qdk():
    def multiply(a: Mod[131], b: Mod[131]) -> Mod[131]:
        assume(a.bits > 0)
        return a * b

    oracle = xag2qs.compile(multiply, kind="inplace", update=["b"], optimize=0)
    checks = simulate_oracle(oracle, 0, Watch())
    assert checks and all(check.coverage != "not checked" for check in checks)


def test_a_factor_that_can_be_zero_is_named():
    def careless(x: Field, y: Field) -> tuple[Field, Field]:
        slope = (y - 77) / (x - 1234)
        x3 = slope * slope - x - 1234
        return x3, slope * (x - x3) - y

    with pytest.raises(xag2qs.InputError, match="result0 - 1234, which can be zero") as caught:
        in_place(careless)
    assert (caught.value.file, caught.value.line) == (
        __file__,
        careless.__code__.co_firstlineno + 3,
    )


def wide_quotient(a: Wide, b: Wide) -> Wide:
    return b / a


@pytest.fixture(scope="module")
def approximate():
    return xag2qs.compile(wide_quotient, kind="inplace", update=["b"], failure_rate=0.05)


def test_failures_stay_below_the_rate(approximate, tmp_path):
    prime, rng = 2**64 - 59, Random(0)
    inputs = [(rng.randrange(1, prime), rng.randrange(prime)) for _ in range(4000)]
    results = run_emitted(approximate, tmp_path / "f.kmx", inputs)
    pairs = zip(inputs, results, strict=True)
    assert 0 < sum(each != (a, b * pow(a, -1, prime) % prime) for (a, b), each in pairs) < 200
    assert approximate.cost.toffoli_count < 40_000
    assert "approximate" in (tmp_path / "f.kmx").read_text().splitlines()[0]


def test_an_approximate_circuit_says_so_and_is_never_proved(approximate):
    assert "approximate, and may fail on a share of 0.05" in approximate.qsharp()
    assert approximate.summary()["failure_rate"] == 0.05
    report = xag2qs.verify(approximate)
    assert not report.proved and not report.left_open and "proved" not in str(report).lower()
    assert (
        report.failure_rate.failed / report.failure_rate.inputs < report.failure_rate.bound < 0.05
    )


def test_a_circuit_that_fails_too_often_is_caught(monkeypatch):
    right = division.walk_widths
    monkeypatch.setattr(division, "walk_widths", lambda *given: right(*given)[:-30])
    with pytest.raises(xag2qs.VerificationError, match="random inputs fail, where a share of 0.01"):
        xag2qs.compile(wide_quotient, kind="inplace", update=["b"], failure_rate=0.01)


def test_the_confidence_bound():
    assert Failures(0, 1000).bound == pytest.approx(1 - 0.05**0.001)
    assert Failures(5, 100).bound == pytest.approx(0.1023, abs=1e-4)


def test_a_rate_that_gains_nothing_leaves_the_circuit_exact(tmp_path, capsys):
    flags = [f"{WORKLOADS}/residues.py:double", "--kind", "inplace", "-o", str(tmp_path / "f.kmx")]
    assert main(["compile", *flags, "--json", "--failure-rate", "0.1"]) == 0
    assert "failure_rate" not in json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("rate", [1, -0.1, float("nan"), "0.1"])
def test_a_rate_out_of_range(rate):
    with pytest.raises(xag2qs.UsageError, match="at least 0 and below 1"):
        xag2qs.compile(wide_quotient, failure_rate=rate)


def test_a_division_under_a_branch_needs_an_inverse_only_there(tmp_path):
    def divide_if(on: Bit, a: Mod[1001], b: Mod[1001]) -> Mod[1001]:
        return b / a if on else b

    oracle = xag2qs.compile(divide_if, kind="inplace", update=["b"], optimize=0)
    results = run_emitted(oracle, tmp_path / "f.kmx", [(0, 7, 10), (1, 5, 10)])
    assert results == [(0, 7, 10), (1, 5, 2)]
