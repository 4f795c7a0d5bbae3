"""Promises of any form hold in every check, search and comparison, and through copies."""

from dataclasses import replace
from random import Random

import pytest
import qdk
from faults import fails, prove
from hypothesis import given
from hypothesis import strategies as st
from oracles import build, contract, replay_contract
from qdk.test_utils import run_tests
from support import random_network, table

import xag2qs
from xag2qs import Bit, InputError, Mod, Oracle, UInt, UsageError, Xag, search_network
from xag2qs._circuit.circuit import CALL, Call, Circuit, Operation
from xag2qs._logic.ports import with_control, with_reversed_ports
from xag2qs._logic.promises import all_promises_of, broken_promise
from xag2qs._logic.simulation import first_case, random_patterns
from xag2qs._logic.xag import Assumption, Promise
from xag2qs._replay import promises as sampling
from xag2qs._replay.contract import contracts_of_operation
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof.prover import Prover


def traced(rule, width=3):
    def f(a: UInt[width], b: UInt[width]) -> Bit:
        return rule(a, b)

    return xag2qs.from_function(f)


def promising(rule, condition, width=3):
    net = traced(rule, width)
    assumption = Assumption("the condition", "dir/f.py", 7, traced(condition, width))
    net.notes = replace(net.notes, assumptions=(assumption,))
    return net


def right_only_where_promised(width, wrong=False):
    """The circuit gives a's lowest bit, and the network b's. They are promised to be equal."""
    oracle = build(traced(lambda a, b: a[0], width))
    net = promising(lambda a, b: b[wrong], lambda a, b: a == b ^ 0b100, width)
    return Oracle(net, net, oracle.options, oracle._program)


def matches(net):
    return [x for x, value in enumerate(table(net)) if value]


@given(st.randoms(use_true_random=True), st.integers(1, 8))
def test_only_the_cases_that_break_a_promise_are_replaced(rng, limit):
    net = Xag()
    net.add_input("x", 6)
    assumption = Assumption("", None, None, random_network(rng, 6, 8, 1))
    net.notes = replace(net.notes, promises=(Promise("x", 1, 3, limit),), assumptions=(assumption,))
    kept, promises = [x for x in range(64) if not broken_promise(net, x)], all_promises_of(net)
    assert sampling.has_known_inputs(promises, 6) == bool(kept)
    before = random_patterns(6, 64, rng)
    after = sampling.keep_promises(before.copy(), promises, 2**64 - 1)
    for case in range(64 if kept else 0):
        old, new = first_case(before, 1 << case), first_case(after, 1 << case)
        assert new == old if old in kept else new in kept


def test_inputs_that_chance_never_gives_are_found_in_variety():
    net = promising(lambda a, b: a[0], lambda a, b: a + b == 0x9E3779B9, 32)
    words = random_patterns(64, 256, Random(0))
    words = sampling.keep_promises(words, all_promises_of(net), 2**256 - 1)
    values = {first_case(words, 1 << case) for case in range(256)}
    assert len(values) > 12
    assert {x % 2**32 + x // 2**32 for x in values} == {0x9E3779B9}


@pytest.mark.parametrize("width", [3, 20])
def test_a_circuit_need_be_right_only_where_the_promises_hold(width):
    result = xag2qs.verify(right_only_where_promised(width))
    assert result.proved and not result.left_open
    assert result.assumptions == ("the condition (f.py:7)",)
    assert "the condition (f.py:7)" in result.verdict
    wrong = right_only_where_promised(width, wrong=True)
    for check in (prove, replay_contract):
        assert fails(check, contract(wrong._program.circuit, wrong.source, "xor"))


@pytest.mark.parametrize("is_kept", [True, False])
def test_a_proof_that_rests_on_a_promise_serves_only_callers_that_keep_it(is_kept):
    oracle = right_only_where_promised(3)
    program, block = oracle._program, oracle.source
    operation = Operation(block, program.signature, program.circuit, program.circuit)
    net = Xag()
    net.add_output("y", net.add_call(block, net.add_input("x", 6)))
    net.notes = replace(net.notes, assumptions=block.notes.assumptions * is_kept)
    caller = Circuit(6, 1, 0, 0, [(CALL, 0, 0, 0)], calls=[Call(operation, tuple(range(7)))])
    prover = Prover(Watch())
    assert not fails(prover.prove, *contracts_of_operation(operation))
    assert fails(prover.prove, contract(caller, net, "xor")) != is_kept


def test_emitted_code_is_tested_only_where_the_promises_hold(tmp_path):
    right, wrong = (right_only_where_promised(20, wrong) for wrong in (False, True))
    right.write(tmp_path)
    run_tests(context=qdk.Context(project_root=str(tmp_path)), seed=1)
    assert xag2qs.verify_qsharp(tmp_path, right.source).assumptions
    with pytest.raises(xag2qs.VerificationError):
        xag2qs.verify_qsharp(tmp_path, wrong.source)
    wrong.write(tmp_path)
    with pytest.raises(RuntimeError, match="wrong output"):
        run_tests(context=qdk.Context(project_root=str(tmp_path)), seed=1)


def test_generated_docs_name_the_promises(tmp_path):
    xag2qs.compile(promising(lambda a, b: a < b, lambda a, b: b != 0)).write(tmp_path)
    for path in ("README.md", "src/Oracles/F.qs"):
        assert "the condition (f.py:7)" in (tmp_path / path).read_text()


@pytest.mark.parametrize(
    "use", [xag2qs.compile, search_network, lambda net: xag2qs.check_equivalence(net, net)]
)
def test_promises_that_leave_no_input_are_refused(use):
    net = promising(lambda a, b: a < b, lambda a, b: (a < b) & (b < a), 12)
    with pytest.raises(InputError, match=r"f\.py:7: no input keeps"):
        use(net)


def test_checks_say_so_if_no_input_is_found(monkeypatch, tmp_path):
    monkeypatch.setattr(sampling, "_MOST_ENCODED_GATES", 0)
    oracle = xag2qs.compile(promising(lambda a, b: a[0], lambda a, b: a == 0x9E3779B9, 32))
    result = xag2qs.verify(oracle)
    assert {"replay", "Q# simulator"} <= {check.name for check in result.left_open}
    oracle.write(tmp_path)
    assert "F has no test" in (tmp_path / "src/OracleTests.qs").read_text()
    qdk.Context(project_root=str(tmp_path))


def test_a_search_marks_no_input_that_breaks_a_promise():
    net = promising(lambda a, b: a < 4, lambda a, b: a > b)
    assert matches(search_network(net, fixed={"b": 1})) == [2, 3]
    assert matches(search_network(net, fixed={"b": [1, 2]})) == [3]
    with pytest.raises(UsageError, match=r"break a promise of f: the condition"):
        search_network(net, fixed={"b": 7})


def residue_is_even(a: Mod[5]) -> Bit:
    return a.bits % 2 == 0


def test_promises_follow_the_bits_of_reversed_ports():
    net = with_reversed_ports(xag2qs.from_function(residue_is_even))
    assert matches(search_network(net)) == [0b000, 0b001, 0b010]
    net = with_reversed_ports(promising(lambda a, b: a[0], lambda a, b: (a < 2) & (b == 1)))
    assert matches(search_network(net)) == [0b100_100]


def test_promises_hold_beside_a_control():
    net = with_control(promising(lambda a, b: a[0], lambda a, b: (a < 2) & (b == 1)))
    assert matches(search_network(net)) == [0b1_001_001]
    assert xag2qs.compile(net).cost.toffoli_count == 1


@pytest.mark.parametrize("use", [Xag.add_network, Xag.add_call])
def test_a_network_built_by_hand_promises_what_its_parts_do(use):
    inner, outer = Xag(), Xag()
    x = inner.add_input("x", 3)
    inner.add_output("y", use(inner, xag2qs.from_function(residue_is_even), [x[0] ^ 1, *x[1:]]))
    outer.add_output("y", use(outer, inner, outer.add_input("z", 3)))
    assert matches(outer) == [1, 3, 5, 7]
    assert matches(search_network(outer)) == [1, 3, 5]


def test_networks_are_compared_where_the_promises_of_both_hold():
    ours = promising(lambda a, b: a >= b, lambda a, b: a != b, 20)
    answer = xag2qs.check_equivalence(traced(lambda a, b: a > b, 20), ours)
    assert (answer.status, answer.assumptions) == ("proved", ("the condition (f.py:7)",))
    answer = xag2qs.check_equivalence(ours, traced(lambda a, b: (a > b) & (a != 12345), 20))
    assert answer.counterexample % 2**20 == 12345 > answer.counterexample >> 20


def test_a_copy_does_not_inherit_the_promise_of_a_call_that_is_guarded():
    guarded, outer = Xag(), Xag()
    guarded.notes = replace(guarded.notes, summary="As if traced, with the call in a branch.")
    x = guarded.add_input("x", 3)
    (even,) = guarded.add_call(xag2qs.from_function(residue_is_even), x)
    guarded.add_output("y", guarded.add_or(x[2], even))
    outer.add_output("y", outer.add_network(guarded, outer.add_input("x", 3)))
    for net in (outer, xag2qs.optimize(outer), xag2qs.compile(outer).network):
        assert matches(search_network(net)) == [0, 2, 4, 5, 6, 7]
