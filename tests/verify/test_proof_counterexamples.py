"""A proof reports only a counterexample that the circuit really fails on."""

import numpy as np
import pytest
from faults import prove
from oracles import build, contract, contracts

import xag2qs
from xag2qs import Fixed, UFixed, UInt, VerificationError, Xag, approximate, block
from xag2qs._arithmetic.words import all_of
from xag2qs._circuit.circuit import AND, CNOT, UNAND, Circuit
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof.prover import Prover


@block
def square(a: UInt[6]) -> UInt[12]:
    return a * a


def calls_square(a: UInt[6]) -> UInt[12]:
    return square(a)


def sine(x: UFixed[1, 7]) -> Fixed[2, 7]:
    return approximate(np.sin, x, Fixed[2, 7])


@pytest.mark.parametrize("function", [calls_square, sine])
def test_an_adjoint_that_makes_none_of_the_calls_of_its_body_is_proved(function):
    oracle, prover = xag2qs.compile(function, kind="fresh"), Prover(Watch())
    for each in contracts(oracle._program, oracle.network):
        assert prover.prove(each).coverage == "proved"


def test_a_fault_that_needs_one_value_of_y_is_replayed_on_that_value():
    width = 30
    net = Xag()
    net.add_input("x")
    net.add_output("y", [0] * width)
    held = [1, *range(width + 1, 2 * width)]  # held[i] is the AND of y[0..i]
    ands = [(AND, held[i - 1], i + 1, held[i]) for i in range(1, width)]
    steps = [*ands, (CNOT, held[-1], 0, 0), *[(UNAND, *step[1:]) for step in reversed(ands)]]
    with pytest.raises(VerificationError, match="input 0 is not restored"):
        prove(contract(Circuit(1, width, width - 1, 0, steps), net, "xor"))


def test_a_counterexample_names_the_input_that_fails():
    right, wrong = Xag(), Xag()
    right.add_output("y", all_of(right, right.add_input("x", 40)))
    wrong.add_input("x", 40)
    wrong.add_output("y", 0)
    with pytest.raises(VerificationError) as failure:
        prove(contract(build(wrong)._program.circuit, right, "xor"))
    assert failure.value.counterexample == 2**40 - 1
