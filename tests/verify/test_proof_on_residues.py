"""Circuits of calls are proved on whole words, and never where they are wrong."""

import random
from dataclasses import replace

import pytest
from faults import damaged, fails
from oracles import contracts, replay_contract

import xag2qs
from xag2qs import Bit, Mod, UInt
from xag2qs._arithmetic import modular, words
from xag2qs._circuit.circuit import AND, CNOT, UNAND
from xag2qs._logic import operation
from xag2qs._logic.operation import block_of
from xag2qs._logic.ports import with_outputs
from xag2qs._logic.promises import promises_of
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof.diagrams import is_zero_by_diagram
from xag2qs._verify.proof.formulas import FormulaLifting
from xag2qs._verify.proof.lifting import can_be_lifted
from xag2qs._verify.proof.optimization import RewriteProver
from xag2qs._verify.proof.prover import Prover
from xag2qs._words.residue_multiple import ResidueMultiple
from xag2qs._words.residue_product import ResidueProduct
from xag2qs._words.residue_sum import ResidueSum

PRIME = 2**40 - 87
Wide, Small = Mod[PRIME], Mod[59]


def scale(b: Wide) -> Wide:
    return b * 0x9E3779B97F


def halve(b: Wide) -> Wide:
    return b / 2


def scale_if(on: Bit, b: Wide) -> Wide:
    return 3 * b if on else b


def multiply_add(u: Mod[251], v: Mod[251], b: Mod[251]) -> Mod[251]:
    return b + u * v


def butterfly(a: Small, b: Small) -> tuple[Small, Small]:
    return a + 17 * b, a - 17 * b


def in_place(function, **options):
    update = None if function is butterfly else ["b"]
    oracle = xag2qs.compile(function, kind="inplace", update=update, **options)
    return list(contracts(oracle._program, oracle.network))


def is_proved_on_words(contract):
    prover = RewriteProver(Watch(), 0)
    with prover.in_time_for(contract.net):
        lifting = FormulaLifting(contract.net, (), prover.words)
        return all(lifting.proves(contract, control) for control in contract.control_values)
    raise AssertionError("the time ran out")


@pytest.mark.parametrize("function", [scale, halve, scale_if, butterfly, multiply_add])
def test_formulas_in_place_are_proved(function):
    prover, options = Prover(Watch()), {"max_qubits": 56} if function is multiply_add else {}
    checks = [prover.prove(each) for each in in_place(function, **options)]
    assert {check.coverage for check in checks} == {"proved"}
    assert any("identities of words" in check.detail for check in checks)


def test_a_damaged_circuit_is_never_proved():
    rng, wrong = random.Random(0), 0
    for contract in in_place(butterfly):
        if contract.circuit.calls and can_be_lifted(contract):
            assert is_proved_on_words(contract)
            for _ in range(4):
                faulty = replace(contract, circuit=damaged(contract.circuit, rng))
                if fails(replay_contract, faulty):
                    wrong += 1
                    assert not is_proved_on_words(faulty)
    assert wrong > 8


def test_a_fault_on_one_input_in_a_billion_is_never_proved():
    (contract,) = (x for x in in_place(scale) if x.suffix == " of scale_mod")
    circuit = contract.circuit
    spare = range(circuit.wire_count, circuit.wire_count + 29)
    chain = list(zip([1, *spare], range(2, 31), spare, strict=False))
    steps = [(AND, *each) for each in chain]
    steps += [(CNOT, spare[-1], 0, 0), *((UNAND, *each) for each in reversed(chain))]
    faulty = replace(circuit, ancillas=circuit.ancillas + 29, steps=circuit.steps + steps)
    assert is_proved_on_words(contract)
    assert not is_proved_on_words(replace(contract, circuit=faulty))


@pytest.mark.parametrize("fault", [None, "value", "range"])
@pytest.mark.parametrize(
    "each", [ResidueSum(PRIME), ResidueMultiple(PRIME, 0x9E3779B97F), ResidueProduct(PRIME, True)]
)
def test_the_lemma_of_an_operation_fails_with_its_gates(each, fault, monkeypatch):
    """A result of zero becomes one, or the modulus, which is congruent to it."""

    def add_either(net, *given, right=modular.add_either):
        bits = right(net, *given)
        is_zero = words.any_of(net, bits) ^ 1
        return right(net, bits, is_zero, PRIME if fault == "range" else 1, 0) if fault else bits

    monkeypatch.setattr(operation, "_BLOCKS", {})
    monkeypatch.setattr(modular, "add_either", add_either)
    assert RewriteProver(Watch(), 0).gives_its_value(block_of(each)) == (fault is None)


@pytest.mark.parametrize("limit", [PRIME, PRIME + 1])
def test_a_diagram_shows_a_claim_only_where_it_is_promised(limit):
    def beyond(a: Mod[limit], b: UInt[40]) -> Bit:
        return a.bits + b >= PRIME + 2**40 - 1

    net = xag2qs.from_function(beyond)
    claims = with_outputs(net, net.output_literals)
    assert is_zero_by_diagram(claims, promises_of(net), [40, 40], float("inf")) == (limit == PRIME)
