"""Sums in place: the ripple, the narrow adders, and moves that are calls."""

from dataclasses import dataclass
from random import Random

import pytest

import xag2qs
from xag2qs import Xag
from xag2qs._arithmetic.heap import Number
from xag2qs._circuit.calls import operations_of
from xag2qs._circuit.program import ADJOINT, BODY
from xag2qs._circuit.signature import Signature
from xag2qs._logic.operation import Decomposition, Gates, Operand, WordOperation, block_of
from xag2qs._options import Options
from xag2qs._replay.cases import QUICK, Cases
from xag2qs._replay.concrete import replay_on_cases
from xag2qs._replay.contract import contract_of_form
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.chooser import Chooser
from xag2qs._words.adders import add_bits, bit_on
from xag2qs._words.sum import Addend, add_sum, adding_move

GATES = [("adaptive", "t"), ("base", "t"), ("base", "ccz")]


def checked_move(move, ancillas, profile="adaptive", and_gate="t"):
    chooser = Chooser(Options(profile=profile, and_gate=and_gate), Watch())
    updated = range(len(move.kept), move.net.input_count)
    routine = chooser.in_place(move.net, updated, ancillas)
    signature = Signature.of(move.net, "inplace", [move.net.input_ports[-1].name])
    for functors, circuit in ((BODY, routine.body), (ADJOINT, routine.adjoint)):
        contract = contract_of_form(circuit, move.net, signature, functors)
        contract.check_form()
        replay_on_cases(contract, Cases.of(contract, QUICK), Random(0), Watch())
    return routine


@pytest.mark.parametrize(("profile", "and_gate"), GATES)
def test_any_row_is_added_within_any_cap(profile, and_gate):
    for seed in range(60):
        rng = Random(seed)
        width = rng.randint(1, 20)
        own, shared = rng.choice([0, 0.5, 1]), [0, 1, bit_on(50), bit_on(50) ^ 1, bit_on(51)]
        shared = shared[: rng.choice([2, 4, 5])]
        carry, *bits = (
            bit_on(20 + place) ^ rng.getrandbits(1) if rng.random() < own else rng.choice(shared)
            for place in range(1 + rng.choice([width, rng.randint(1, width)]))
        )
        move = adding_move(range(width), bits, carry, subtracts=rng.random() < 0.5)
        ancillas = rng.randint(0, width)
        routine = checked_move(move, ancillas, profile, and_gate)
        assert routine.ancillas <= max(ancillas, 3), seed
        assert profile == "base" or routine.toffolis <= 4 * width, seed


@pytest.mark.parametrize(("ancillas", "toffolis"), [(31, 31), (30, 32), (16, 46), (1, 61)])
def test_each_ancilla_saves_an_and(ancillas, toffolis):
    routine = checked_move(adding_move(range(32), [bit_on(32 + i) for i in range(32)]), ancillas)
    assert (routine.ancillas, routine.toffolis) == (ancillas, toffolis)


@dataclass(frozen=True)
class AddTwiceOrSubtractTwice(WordOperation):
    name, summary, result_width = "twice", "", 8
    operands = (Operand("on", 1), Operand("a", 8), Operand("b", 8))

    def gates(self, net, operands, style):
        (on,), a, b = operands
        b = [net.add_xor(bit, on) for bit in b]
        return [
            net.add_xor(x, on) for x in add_sum(net, [Addend(Number(a), 2), Addend(Number(b))], 8)
        ]

    def candidates(self, updated):
        def flip(executor, ancillas, backward):
            for wire in range(1, 9):
                add_bits(executor, wire, bit_on(0))

        add = adding_move(updated, [bit_on(wire) for wire in range(1, 9)])
        flips = Gates(flip, [0, *updated])
        yield Decomposition([flips, add, add, add._replace(backward=True), add, flips])


def test_moves_of_one_operation_call_one_circuit():
    net = Xag()
    ports = [net.add_input(name, width) for name, width, _ in AddTwiceOrSubtractTwice.operands]
    block = block_of(AddTwiceOrSubtractTwice())
    routine = Chooser(Options(), Watch()).in_place(block, range(9, 17))
    assert len(operations_of(routine.body)) == 1
    assert (routine.toffolis, routine.ancillas) == (4 * 7, 7)
    net.add_output("y", net.add_call(block, [bit for port in ports for bit in port]))
    assert xag2qs.verify(xag2qs.compile(net, kind="inplace", update=["b"])).proved
