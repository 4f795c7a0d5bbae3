"""A product that is a whole function runs row by row."""

from itertools import product
from random import Random

import pytest

import xag2qs
from xag2qs import Int, UInt
from xag2qs._circuit.circuit import CNOT
from xag2qs._circuit.cost import toffoli_count
from xag2qs._circuit.program import ADJOINT, BODY, Program
from xag2qs._circuit.signature import Signature
from xag2qs._circuit.task import Task
from xag2qs._replay.cases import QUICK, Cases
from xag2qs._replay.concrete import replay_on_cases
from xag2qs._replay.contract import contracts_of_program
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.planners.row_products import by_rows, product_in


def multiplier(first, second, result):
    def multiply(a: first, b: second) -> result:
        return result.wrap(a * b)

    return xag2qs.from_function(multiply)


@pytest.mark.parametrize("kind", ["fresh", "xor", "compute"])
@pytest.mark.parametrize("profile", ["adaptive", "base"])
def test_rows_multiply_words_of_any_sign_and_width(kind, profile):
    words = [UInt[2], UInt[5], Int[3], Int[4]]
    tried = 0
    for first, second, width in product(words, words, (4, 5, 7, 10)):
        net = multiplier(first, second, UInt[width])
        if not (found := product_in(net)):
            continue
        signature = Signature.of(net, kind)
        task = Task(net, signature.meaning.outputs, profile)
        rows, body, makers = by_rows(found, net, signature, task)
        assert all(rows.evaluate(x) == net.evaluate(x) for x in range(0, 1 << net.input_count, 7))
        signature = signature.with_garbage(body.outputs - signature.y_width)
        for contract in contracts_of_program(Program("Rows", signature, body, makers), net):
            contract.check_form()
            replay_on_cases(contract, Cases.of(contract, QUICK), Random(0), Watch())
        tried += 1
    assert tried >= 30


@pytest.mark.parametrize(
    ("words", "toffolis", "qubits"),
    [((UInt[10], UInt[10], UInt[20]), 128, 50), ((Int[7], UInt[12], Int[19]), 101, 50)],
)
def test_rows_are_chosen_and_proved(words, toffolis, qubits):
    oracle = xag2qs.compile(multiplier(*words), kind="fresh")
    assert (oracle.cost.toffoli_count, oracle.cost.qubits) == (toffolis, qubits)
    assert toffoli_count(oracle._program.form(ADJOINT)) < toffolis
    assert xag2qs.verify(oracle).proved
    steps = oracle._program.form(BODY).steps
    steps.remove(next(step for step in steps[len(steps) // 2 :] if step[0] == CNOT))
    with pytest.raises(xag2qs.VerificationError):
        xag2qs.verify(oracle)
