"""Checks hold for the inputs that keep the ports' promises, and say so."""

from dataclasses import replace

import pytest
from faults import fails, prove
from hypothesis import given
from hypothesis import strategies as st
from oracles import build, contract, contracts, replay_contract

import xag2qs
from xag2qs import Mod, Oracle, Xag
from xag2qs._arithmetic.words import constant, less_than
from xag2qs._circuit.circuit import CALL, Call, Circuit, Operation
from xag2qs._logic.ports import with_same_inputs
from xag2qs._logic.simulation import all_ones, first_case, projections
from xag2qs._logic.xag import Promise
from xag2qs._replay.algebra import Algebra
from xag2qs._replay.contract import contracts_of_operation
from xag2qs._replay.functions import Callees, Functions
from xag2qs._replay.promises import keep_promises
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof import prover as prover_module
from xag2qs._verify.proof.prover import Prover
from xag2qs._verify.proof.ranges import Ranges


def below(width, bound, promised=None):
    """x < bound, after a free bit."""
    net = Xag("Below")
    net.add_input("free")
    net.add_output("y", less_than(net, net.add_input("x", width), constant(bound, width)))
    if promised:
        net.notes = replace(net.notes, promises=(Promise("x", 1, width, promised),))
    return net


def always_true(width):
    net = Xag("Below")
    net.add_input("free")
    net.add_input("x", width)
    net.add_output("y", 1)
    return build(net)


@given(limit=st.integers(1, 63))
def test_inputs_are_moved_into_range_and_none_is_lost(limit):
    words = keep_promises(projections(7), [Promise("x", 1, 6, limit)], all_ones(7))
    assert {first_case(words, 1 << case) for case in range(128)} == set(range(2 * limit))


@pytest.mark.parametrize(("width", "limit"), [(4, 13), (40, 3**25)])
def test_a_circuit_need_be_right_only_up_to_the_limit(width, limit):
    oracle, net = always_true(width), below(width, limit, limit)
    result = xag2qs.verify(Oracle(net, net, oracle.options, oracle._program))
    assert result.proved
    assert result.assumptions == (f"x < {limit}",)
    assert f"for inputs that keep this promise: x < {limit}" in result.verdict
    wrong_at_the_top = contract(oracle._program.circuit, below(width, limit - 1, limit), "xor")
    assert fails(prove, wrong_at_the_top)
    assert fails(replay_contract, wrong_at_the_top)


@pytest.mark.parametrize("promised", [11, 15])
def test_a_caller_must_keep_the_promise_of_its_block(promised):
    program, block = always_true(4)._program, below(4, 13, 13)
    operation = Operation(block, program.signature, program.circuit, program.circuit)
    net = Xag()
    net.add_output("y", net.add_call(block, net.add_input("x", 5)))
    net.notes = replace(net.notes, promises=(Promise("x", 1, 4, promised),))
    caller = Circuit(5, 1, 0, 0, [(CALL, 0, 0, 0)], calls=[Call(operation, tuple(range(6)))])
    prover = Prover(Watch())
    assert not fails(prover.prove, *contracts_of_operation(operation))
    assert fails(prover.prove, contract(caller, net, "xor")) == (promised > 13)


def test_results_that_are_in_range_serve_as_arguments(monkeypatch):
    def add_twice(a: Mod[1009], b: Mod[1009]) -> Mod[1009]:
        return a + (a + b)

    oracle = xag2qs.compile(add_twice, kind="inplace", update=["b"])
    monkeypatch.setattr(prover_module, "_MOST_INLINED_STEPS", 0)
    prover = Prover(Watch())
    assert len(oracle._program.circuit.calls) > 0
    for each in contracts(oracle._program, oracle.network):
        assert not fails(prover.prove, each)


@pytest.mark.parametrize(("flip", "is_kept"), [(0, True), (1, False)])
def test_a_result_that_may_be_too_large_breaks_a_promise(flip, is_kept):
    block = Xag()
    low, *high = block.add_input("x", 4)
    block.add_output("y", [low ^ flip, *high])
    block.notes = replace(block.notes, promises=(Promise("x", 0, 4, 13),))
    net = with_same_inputs(block)
    net.add_output("y", net.add_call(block, net.add_call(block, net.input_literals)))
    functions = Functions(net, Algebra(), Callees({block: set()}, frozenset([block])), Watch())
    functions.outputs()
    assert Ranges(Watch(), lambda _: False).are_kept(functions, {block}) == is_kept
