"""Sums in place: the ripple, the narrow adders, and moves that are calls."""

from dataclasses import dataclass
from itertools import accumulate
from random import Random

import pytest
from oracles import in_place

import xag2qs
from xag2qs import Bit, UInt, Xag, block, rotate_left, select
from xag2qs._arithmetic.heap import Number
from xag2qs._circuit.calls import operations_of
from xag2qs._circuit.cost import toffoli_count
from xag2qs._circuit.program import ADJOINT, BODY, CONTROLLED
from xag2qs._circuit.signature import Signature
from xag2qs._logic.gf2 import transposed
from xag2qs._logic.operation import Decomposition, Gates, Operand, WordOperation, block_of
from xag2qs._optimize.hierarchy import distinct_parts
from xag2qs._options import Options
from xag2qs._replay.cases import QUICK, Cases
from xag2qs._replay.concrete import replay_on_cases
from xag2qs._replay.contract import Contract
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
        contract = Contract(circuit, move.net, signature, functors)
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


Word = UInt[16]
# Each update of b, with the ANDs that a control adds.
UPDATES = {
    "sum": (lambda on, a, k, b: b + a, 16),
    "from the other": (lambda on, a, k, b: a - b, 17),
    "constant": (lambda on, a, k, b: b + 1, 1),
    "function": (lambda on, a, k, b: b + ((a | k) ^ 0x55), 16),
    "if": (lambda on, a, k, b: b + select(on, a, 0), 1),
    "feistel": (lambda on, a, k, b: b ^ (a & rotate_left(a, 3)) ^ a ^ k, 16),
    "anything": (lambda on, a, k, b: rotate_left(Word.wrap(b + a), 3) ^ k, 49),
}


@pytest.mark.parametrize("name", UPDATES)
def test_a_control_reaches_only_the_part_that_acts(name):
    update, most = UPDATES[name]

    def step(on: Bit, a: Word, k: Word, b: Word) -> Word:
        return Word.wrap(update(on, a, k, b))

    oracle = in_place(step, update=["b"])
    assert toffoli_count(oracle._program.form(CONTROLLED)) <= oracle.cost.toffoli_count + most


def run_kmx(oracle, path, values):
    """The ports after the emitted circuit, for each tuple of values. The phase must be right."""
    kickmix = pytest.importorskip("kickmix")
    oracle.write(path)
    simulator = kickmix.Simulator(batch_size=len(values), seed=1)
    widths = [port.width for port in oracle.source.input_ports]
    starts = [0, *accumulate(widths)]
    packed = [sum(x << start for x, start in zip(each, starts, strict=False)) for each in values]
    for wire, word in enumerate(transposed(packed, starts[-1])):
        simulator.write_across_shots(kickmix.q(wire), word)
    simulator.do(kickmix.Circuit(path.read_text()))
    assert not simulator.read_phase_flipped_across_shots(out=int)
    words = [simulator.read_across_shots(kickmix.q(w), out=int) for w in range(oracle.cost.qubits)]
    assert not any(words[starts[-1] :])
    return [
        tuple(
            state >> start & (1 << width) - 1 for start, width in zip(starts, widths, strict=False)
        )
        for state in transposed(words, len(values))
    ]


@pytest.mark.parametrize("profile", ["adaptive", "base"])
def test_a_wide_sum_takes_one_and_for_each_bit(profile, tmp_path):
    wide, rng = UInt[1024], Random(0)

    def add(a: wide, b: wide) -> wide:
        return wide.wrap(b + a)

    oracle = xag2qs.compile(add, kind="inplace", update=["b"], profile=profile, optimize=0)
    assert oracle.cost.toffoli_count == 1023 * (1 + (profile == "base"))
    pairs = [(1, 2**1024 - 1), *((rng.getrandbits(1024), rng.getrandbits(1024)) for _ in range(31))]
    assert run_kmx(oracle, tmp_path / "o.kmx", pairs) == [(a, (a + b) % 2**1024) for a, b in pairs]


@pytest.mark.parametrize(("width", "constant"), [(32, 1), (100, -(3**60))])
def test_a_constant_is_added_on_three_ancillas(width, constant, tmp_path):
    word, rng = UInt[width], Random(0)

    def add(b: word) -> word:
        return word.wrap(b + constant)

    oracle = xag2qs.compile(add, kind="inplace", max_qubits=width + 3)
    assert oracle.cost.toffoli_count < 4 * width
    values = [(-constant % 2**width,), *((rng.getrandbits(width),) for _ in range(63))]
    expected = [((b + constant) % 2**width,) for (b,) in values]
    assert run_kmx(oracle, tmp_path / "o.kmx", values) == expected
    assert xag2qs.verify(oracle).proved


def test_the_optimiser_sees_no_signal_that_only_passes_between_calls():
    @block
    def shift(a: Word, b: Word) -> tuple[Word, Word]:
        return b, Word.wrap(a + b)

    def run(a: Word, b: Word) -> Word:
        a &= b
        for _ in range(20):
            a, b = shift(a, b)
        return b

    (glue,) = distinct_parts(xag2qs.from_function(run))
    assert (glue.network.input_count, glue.network.output_count) == (33, 33)
