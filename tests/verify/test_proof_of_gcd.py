"""The induction proves that a binary GCD divides, and fails where one does not."""

from contextlib import suppress
from dataclasses import replace
from math import gcd
from random import Random

import pytest
from faults import damaged, fails
from oracles import replay_contract

import xag2qs
from xag2qs import Mod, VerificationError
from xag2qs._arithmetic import words
from xag2qs._circuit.calls import operations_of
from xag2qs._circuit.circuit import AND, CALL, CNOT, CZ_IF, UNAND, Z_IF, Z
from xag2qs._logic import operation
from xag2qs._logic.operation import block_of
from xag2qs._logic.xag import Xag
from xag2qs._replay.concrete import fault_on
from xag2qs._replay.contract import contracts_of_operation
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof.division.induction import largest_integers
from xag2qs._verify.proof.division.integers import Integer
from xag2qs._verify.proof.optimization import RewriteProver
from xag2qs._verify.proof.prover import Prover
from xag2qs._words import division, residue_quotient
from xag2qs._words.gcd_steps import GcdStep
from xag2qs._words.half_sum import HalfSum
from xag2qs._words.residue_quotient import ResidueInverse, ResidueQuotient

PRIME = 2**24 - 3


def parts(modulus, **options):
    """The contracts of the blocks of a quotient in place, callees first."""

    def divide(a: Mod[modulus], b: Mod[modulus]) -> Mod[modulus]:
        return b / a

    options |= {"kind": "inplace", "update": ["b"], "optimize": 0, "check": False}
    circuit = xag2qs.compile(divide, **options)._program.circuit
    return [each for called in operations_of(circuit) for each in contracts_of_operation(called)]


def quotient_in(contracts):
    return next(each for each in contracts if each.net.name == "divide_mod")


@pytest.fixture(scope="module")
def quotient():
    return quotient_in(parts(PRIME))


@pytest.fixture(scope="module")
def narrow():
    """Its replay takes all inputs."""
    return parts(255)


@pytest.fixture
def new_blocks(monkeypatch):
    monkeypatch.setattr(operation, "_BLOCKS", {})


def assert_refuted(contract):
    with pytest.raises(VerificationError) as caught:
        Prover(Watch()).prove(contract)
    value = caught.value.counterexample
    assert fault_on(contract, value, 0, Watch())
    return value


def with_calls(contract, name, change):
    """`change` takes the list of the calls of that block, each once, and alters it."""
    calls = list(contract.circuit.calls)
    places = [i for i, call in enumerate(calls) if call.operation.block.name == name]
    change(chosen := [calls[place] for place in places])
    for place, call in zip(places, chosen, strict=True):
        calls[place] = call
    return replace(contract, circuit=replace(contract.circuit, calls=calls))


@pytest.mark.parametrize("modulus", [3, 5, 9, 15, 17, 31, 33, 105, 127, 129, 255, 257, 1023])
def test_the_trusted_rules_hold_on_every_walk(modulus):
    half, y = (modulus + 1) // 2, modulus // 3
    for x in range(modulus):
        u, w, r, s = (x, modulus, y, 0) if x % 2 else (modulus - x, modulus, -y, 0)
        for bound in largest_integers(modulus, is_unit=gcd(x, modulus) == 1):
            assert w <= bound and (r * x - u * y) % modulus == (s * x - w * y) % modulus == 0
            sign = 1 if (w + u) % 4 else -1
            w, s = (w + sign * u) // 2, (s + sign * r) * half % modulus
            if w < u:
                assert sign < 0
                u, w, r, s = w, u, s, r
        assert u == w == gcd(x, modulus)


def test_integers_on_signals_are_pythons():
    net = Xag()
    a, b = Integer(net, net.add_input("a", 3)), Integer.unsigned(net, net.add_input("b", 2))
    for index, value in enumerate([a + b, a - b, -a, a.doubled - 5, a.where(b.bits[0], b + 7)]):
        net.add_output(f"y{index}", value.resized(6))
    net.add_output("tests", [a.is_below(b), a.equals(b), a.equals(-4), a.is_centred(5)])
    for x, y in ((x, y) for x in range(-4, 4) for y in range(4)):
        values = [each % 64 for each in (x + y, x - y, -x, 2 * x - 5, x if y % 2 else y + 7)]
        tests = (x < y) + 2 * (x == y) + 4 * (x == -4) + 8 * (abs(x) <= 2)
        assert [*net.evaluate(a=x, b=y).values()] == [*values, tests]


@pytest.mark.parametrize(
    ("modulus", "options"),
    [
        (PRIME, {}),
        (2**13 + 1, {"profile": "base"}),
        (3 * 5 * 7 * 11, {}),
        (8191, {"max_qubits": 84}),
    ],
)
def test_every_part_of_a_quotient_in_place_is_proved(modulus, options):
    prover = Prover(Watch())
    checks = [prover.prove(each) for each in parts(modulus, **options)]
    assert {check.coverage for check in checks} == {"proved"}
    assert sum("induction" in check.detail for check in checks) == 2


@pytest.mark.parametrize("modulus", [3, 251, 1001, 2**13 - 1, 2**20 + 1, 2**32 - 5])
@pytest.mark.parametrize("kind", [ResidueQuotient, ResidueInverse])
def test_the_gates_of_a_division_give_its_value(kind, modulus):
    assert RewriteProver(Watch(), 0).gives_its_value(block_of(kind(modulus)))


@pytest.mark.parametrize(
    "fault",
    [lambda x: x[:-1], lambda x: [*x[:24], x[24] - 1, *x[25:]]],
    ids=["a step too few", "a width too narrow"],
)
def test_a_short_walk_is_refuted(fault, monkeypatch, new_blocks):
    """Random inputs hardly ever need the last steps or the full widths."""
    right = division.gcd_widths
    monkeypatch.setattr(division, "gcd_widths", lambda bits: fault(right(bits)))
    assert_refuted(quotient_in(parts(PRIME)))
    assert not RewriteProver(Watch(), 0).gives_its_value(block_of(ResidueQuotient(PRIME)))


@pytest.mark.parametrize(("name", "places"), [("gcd_step", (-1, -2)), ("pack_decisions", (1, 3))])
def test_two_swapped_tape_wires_are_refuted(quotient, name, places):
    def swap(calls):
        wires, (a, b) = list(calls[1].wires), places
        wires[a], wires[b] = wires[b], wires[a]
        calls[1] = calls[1]._replace(wires=tuple(wires))

    assert_refuted(with_calls(quotient, name, swap))


def test_a_dropped_step_is_refuted(quotient):
    circuit = quotient.circuit
    halving = [
        step
        for step in circuit.steps
        if step[0] == CALL and circuit.calls[step[1]].operation.block.name == "half_sum_mod"
    ]
    steps = list(circuit.steps)
    steps.remove(halving[5])
    assert_refuted(replace(quotient, circuit=replace(circuit, steps=steps)))


def test_steps_modulo_another_number_are_refuted(monkeypatch):
    def update(step, *registers, right=division.update):
        return right(HalfSum(PRIME - 2) if isinstance(step, HalfSum) else step, *registers)

    monkeypatch.setattr(division, "update", update)
    assert_refuted(quotient_in(parts(PRIME)))


def test_gates_modulo_another_number_are_refuted(monkeypatch, new_blocks):
    monkeypatch.setattr(division, "HalfSum", lambda modulus: HalfSum(modulus - 2))
    with pytest.raises(VerificationError, match="the quotient is wrong"):
        RewriteProver(Watch(), 0).gives_its_value(block_of(ResidueQuotient(PRIME)))


def test_a_constant_that_is_wrong_for_one_dividend_is_refuted(monkeypatch):
    def carry_move(flag, word, addend, right=division.carry_move):
        return right(flag, word, addend if all(addend) else words.constant(-(PRIME // 2), 24))

    monkeypatch.setattr(division, "carry_move", carry_move)
    assert_refuted(quotient_in(parts(PRIME)))


def test_a_fault_on_one_divisor_is_refuted(quotient):
    circuit, last = quotient.circuit, quotient.circuit.wire_count + 21
    spare = range(circuit.wire_count, last + 1)
    chain = list(zip([1, *spare], [0, *range(3, 24)], spare, strict=False))
    steps = [*((AND, *x) for x in chain), (CNOT, last, 2, 0), *((UNAND, *x) for x in chain[::-1])]
    faulty = replace(circuit, ancillas=circuit.ancillas + 22, steps=steps + circuit.steps)
    assert assert_refuted(replace(quotient, circuit=faulty)) % 2**24 == 2**24 - 5


@pytest.mark.parametrize("step", [GcdStep, HalfSum])
def test_gates_of_a_step_that_are_wrong_on_one_argument_are_never_proved(
    step, monkeypatch, new_blocks
):
    def gates(self, net, operands, style, right=step.gates):
        first, *rest = right(self, net, operands, style)
        is_rare = words.equal(net, operands[1], words.constant(0x123456, len(operands[1])))
        return [net.add_xor(first, is_rare * (len(rest) > 20)), *rest]

    monkeypatch.setattr(step, "gates", gates)
    assert not RewriteProver(Watch(), 0).gives_its_value(block_of(ResidueQuotient(PRIME)))


@pytest.mark.parametrize("modulus", [1001, 2**20 + 1])
def test_a_promise_that_allows_a_divisor_without_an_inverse_is_not_enough(
    modulus, monkeypatch, new_blocks
):
    def assumption(self, net, operands):
        return "the divisor is not zero", words.any_of(net, operands[0])

    monkeypatch.setattr(residue_quotient.Dividing, "assumption", assumption)
    assert not RewriteProver(Watch(), 0).gives_its_value(block_of(ResidueQuotient(modulus)))


def rewired(circuit, rng):
    """One call gets another wire, or runs the other way."""
    place = rng.choice([i for i, step in enumerate(circuit.steps) if step[0] == CALL])
    call = circuit.calls[circuit.steps[place][1]]
    a, b = rng.choice(call.wires), rng.randrange(circuit.wire_count)
    wires = tuple({a: b, b: a}.get(wire, wire) for wire in call.wires)
    call = call._replace(wires=wires, adjoint=call.adjoint ^ (a == b))
    steps = [*circuit.steps[:place], (CALL, len(circuit.calls), 0, 0), *circuit.steps[place + 1 :]]
    return replace(circuit, steps=steps, calls=[*circuit.calls, call])


@pytest.mark.parametrize("name", ["divide_mod", "half_sum_mod", "gcd_step"])
def test_no_damaged_circuit_is_proved_that_fails_on_some_input(narrow, name, trials=16):
    right = [each for each in narrow if each.net.name == name][:2]
    rng, prover, wrong = Random(0), Prover(Watch()), 0
    assert [prover.prove(each).coverage for each in right] == ["proved"] * 2
    for _ in range(trials):
        contract = rng.choice(right)
        faulty = replace(contract, circuit=rng.choice([damaged, rewired])(contract.circuit, rng))
        if fails(replay_contract, faulty):
            wrong += 1
            with suppress(VerificationError):
                assert prover.prove(faulty).coverage != "proved"
    assert wrong > trials // 2


def test_a_dropped_phase_fix_up_is_refuted():
    adder = next(x for x in parts(8191, max_qubits=84) if x.net.name == "add" and x.circuit.bits)
    steps = list(adder.circuit.steps)
    steps.remove(next(step for step in steps if step[0] in (Z_IF, CZ_IF)))
    assert_refuted(replace(adder, circuit=replace(adder.circuit, steps=steps)))


def test_a_stray_sign_between_the_calls_is_refuted(quotient):
    steps = [(Z, 3, 0, 0), *quotient.circuit.steps]
    assert_refuted(replace(quotient, circuit=replace(quotient.circuit, steps=steps)))
