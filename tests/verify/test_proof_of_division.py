"""Formulas with divisions are proved as identities of fractions."""

from dataclasses import replace

import pytest
from oracles import contracts

import xag2qs
from xag2qs import Bit, Mod, assume
from xag2qs._circuit.circuit import CZ_IF, Z_IF
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof.formulas import FormulaLifting
from xag2qs._verify.proof.optimization import RewriteProver

Field = Mod[2**20 - 3]
QX, QY = 0x12345, 0x9ABCD


def add_point(x: Field, y: Field) -> tuple[Field, Field]:
    slope = (y - QY) / (x - QX)
    x3 = slope * slope - x - QX
    assume(x3 != QX)
    return x3, slope * (x - x3) - y


def without_the_promise(x: Field, y: Field) -> tuple[Field, Field]:
    slope = (y - QY) / (x - QX)
    x3 = slope * slope - x - QX
    return x3, slope * (x - x3) - y


def with_another_sign(x: Field, y: Field) -> tuple[Field, Field]:
    slope = (y - QY) / (x - QX)
    x3 = slope * slope - x - QX
    assume(x3 != QX)
    return x3, slope * (x - x3) + y


@pytest.fixture(scope="module")
def forms():
    oracle = xag2qs.compile(add_point, kind="inplace", optimize=0, check=False)
    every = contracts(oracle._program, oracle.network)
    return [each for each in every if each.net is oracle.network]


def is_proved(contract):
    prover = RewriteProver(Watch(), 0)
    with prover.in_time_for(contract.net):
        lifting = FormulaLifting(contract.net, (), prover.words)
        return all(lifting.proves(contract, control) for control in contract.control_values)
    raise AssertionError("the time ran out")


def test_the_moves_add_points_in_all_four_forms(forms):
    assert [is_proved(form) for form in forms] == [True] * 4


@pytest.mark.parametrize("other", [without_the_promise, with_another_sign])
def test_the_same_moves_are_not_proved_for_another_formula(forms, other):
    assert not is_proved(replace(forms[0], net=xag2qs.from_function(other)))


def test_a_formula_with_a_division_is_proved(monkeypatch):
    monkeypatch.setattr("xag2qs._verify.emitted.simulate_oracle", lambda *_: [])

    def divide(a: Mod[251], b: Mod[251]) -> Mod[251]:
        return b / a + 1

    result = xag2qs.verify(xag2qs.compile(divide, kind="inplace", update=["b"]))
    assert result.proved and not result.left_open


def every_contract(function):
    oracle = xag2qs.compile(function, kind="inplace", update=["b"], optimize=0, check=False)
    return list(contracts(oracle._program, oracle.network))


def test_an_inverse_in_place_where_most_residues_have_none():
    def invert(b: Mod[15_015]) -> Mod[15_015]:
        return 1 / b

    assert is_proved(next(x for x in every_contract(invert) if x.net.name == "invert_mod"))


def test_a_flag_that_is_measured_among_the_calls_needs_its_fix_up():
    def divide_if(on: Bit, a: Field, b: Field) -> Field:
        return b / a if on else b

    body, prover = every_contract(divide_if)[-4], RewriteProver(Watch(), 0)
    steps = [step for step in body.circuit.steps if step[0] not in (Z_IF, CZ_IF)]
    faulty = replace(body, circuit=replace(body.circuit, steps=steps))
    with prover.in_time_for(body.net):
        lifting = FormulaLifting(body.net, ((0, 1),), prover.words)
        answers = [lifting.proves(each, 1) for each in (body, faulty)]
    assert answers == [True, False]
