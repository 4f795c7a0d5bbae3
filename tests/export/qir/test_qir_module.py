"""The emitted QIR, run in qirrunner, which shares no code with the emitter."""

import random
import re
from dataclasses import replace

import pyqir
import pytest
import qirrunner
from handmade import (
    EVERY_STEP,
    counter_network,
    counter_program,
    every_step,
    every_step_program,
    nested_network,
)
from hypothesis import given, settings
from support import BENCHMARKS, SAMPLES, needs_benchmarks, networks, random_network, table

import xag2qs
from xag2qs._circuit import circuit as steps
from xag2qs._circuit.calls import inlined
from xag2qs._circuit.circuit import AND, CZ, CZ_IF, UNAND, Z_IF, Z
from xag2qs._circuit.program import Program
from xag2qs._circuit.signature import Signature
from xag2qs._export import gates
from xag2qs._export.gates import Gate
from xag2qs._export.qir import module
from xag2qs._export.qir.module import qir_bitcode, qir_text

SHOTS = 24

every_variant = pytest.mark.parametrize(
    ("kind", "profile", "and_gate"),
    [
        (kind, profile, and_gate)
        for kind in ("xor", "fresh", "phase")
        for profile in ("adaptive", "base")
        for and_gate in ("t", "ccz")
    ],
)


def program_of(circuit):
    return Program("Test", Signature("xor", (), ()), circuit)


def outcomes(qir, shots=1):
    """The recorded values, each with the first result as bit 0."""
    handler = qirrunner.OutputHandler()
    qirrunner.run_bytes(qir, shots=shots, rng_seed=1, output_fn=handler.handle)
    runs = handler.get_output().split("START")[1:]
    assert len(runs) == shots
    bits = [re.findall(r"OUTPUT\tRESULT\t([01])", run) for run in runs]
    return {int("".join(reversed(shot)), 2) for shot in bits}


def interfere(build, before, after, qubits):
    """Outcomes on all qubits when the gates that `build` emits stand between two others."""

    def run(program, prepare):
        circuit = inlined(program.circuit)
        circuit = replace(circuit, ancillas=circuit.ancillas + qubits - circuit.qubits)
        operations = [*before, *gates.lower(circuit), *after]
        return gates.Run("Test", [], circuit, operations, list(range(qubits)))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "run_on_input", run)
        return outcomes(build(), SHOTS)


def layer(name, wires):
    return [Gate(name, (wire,)) for wire in wires]


def every_step_outcomes(circuit):
    """Zero alone if `circuit` acts as EVERY_STEP should, on all inputs at once."""
    spread = layer("h", range(3))
    undo = [Gate("ccx", (0, 1, 3)), Gate("cx", (2, 3)), Gate("x", (3,))]
    undo += [Gate("z", (0,)), Gate("cz", (1, 2))]
    return interfere(lambda: qir_bitcode(program_of(circuit), 0), spread, undo + spread, 7)


@pytest.mark.parametrize("and_gate", ["t", "ccz"])
def test_every_kind_of_step_keeps_bits_and_phases(and_gate):
    assert {step[0] for step in EVERY_STEP.steps} == set(range(len(steps.NAMES)))
    assert every_step_outcomes(every_step(and_gate)) == {0}


@pytest.mark.parametrize("kind", [UNAND, Z, CZ, Z_IF, CZ_IF])
def test_a_missing_step_is_noticed(kind):
    faulty = [step for step in EVERY_STEP.steps if step[0] != kind]
    assert every_step_outcomes(replace(EVERY_STEP, steps=faulty)) != {0}


@pytest.mark.parametrize("and_gate", ["t", "ccz"])
def test_base_unand_inverts_and_on_any_target(and_gate):
    body = [(AND, 0, 1, 2), (Z, 2, 0, 0), (UNAND, 0, 1, 2)]
    program = program_of(steps.Circuit(3, 0, 0, 0, body, "base", and_gate))
    spread = layer("h", range(3))
    undo = [Gate("z", (2,)), Gate("cz", (0, 1))]
    assert interfere(lambda: qir_bitcode(program, 0), spread, undo + spread, 3) == {0}


@every_variant
@settings(max_examples=4)
@given(net=networks(max_inputs=3, max_outputs=1))
def test_entry_point_records_the_function(kind, profile, and_gate, net):
    offset = net.evaluate(0) if kind == "phase" else 0
    for x, y in enumerate(table(net)):
        oracle = xag2qs.compile(
            net, optimize=0, kind=kind, profile=profile, and_gate=and_gate, prepare=x
        )
        assert outcomes(oracle.qir(), shots=4) == {y ^ offset}


def monomial_gates(net, kind):
    """The oracle of a function of three inputs, from its algebraic normal form."""
    terms = table(net)
    for bit in (1, 2, 4):
        terms = [term ^ terms[x ^ bit] if x & bit else term for x, term in enumerate(terms)]
    spare, minus = 3 + net.output_count, 3
    body = []
    for x, term in enumerate(terms):
        controls = [wire for wire in range(3) if x >> wire & 1]
        product = [Gate("ccx", (0, 1, spare))] if x == 7 else []
        controls = [spare, 2] if x == 7 else controls
        name = "c" * len(controls) + "x"
        targets = [3 + bit for bit in range(net.output_count) if term >> bit & 1]
        body += [*product, *(Gate(name, (*controls, target)) for target in targets), *product]
    kickback = [Gate("x", (minus,)), Gate("h", (minus,))] if kind == "phase" else []
    return [*kickback, *body, *reversed(kickback)]


@every_variant
@pytest.mark.parametrize("seed", [1, 2])
def test_oracle_is_coherent_and_leaves_ancillas_clean(kind, profile, and_gate, seed):
    rng = random.Random(seed)
    nets = (random_network(rng, 3, 20, 1 if kind == "phase" else 2) for _ in range(1000))
    net = next(net for net in nets if net.and_count >= 4)
    oracle = xag2qs.compile(net, optimize=0, kind=kind, profile=profile, and_gate=and_gate)
    spread = layer("h", range(3))
    # For xor, y[0] starts as the minus state and y[1] as one.
    spread += [*layer("x", (3, 4)), Gate("h", (3,))] if kind == "xor" else []
    qubits = max(oracle.cost.qubits, 6)  # Room for the spare wire of `undo`.
    undo = [*monomial_gates(net, kind), *reversed(spread)]
    assert interfere(oracle.qir, spread, undo, qubits) == {0}


@pytest.mark.parametrize("profile", ["adaptive", "base"])
def test_module_follows_its_profile(profile):
    oracle = xag2qs.compile(xag2qs.read(SAMPLES / "adder4.v"), profile=profile)
    parsed = pyqir.Module.from_bitcode(pyqir.Context(), oracle.qir())
    assert parsed.verify() is None
    (entry,) = filter(pyqir.is_entry_point, parsed.functions)
    assert entry.attributes.func["qir_profiles"].string_value == f"{profile}_profile"
    assert pyqir.required_num_qubits(entry) == oracle.cost.qubits
    outputs = oracle.network.output_count
    assert pyqir.required_num_results(entry) == oracle.cost.measurements + outputs
    assert pyqir.qir_major_version(parsed) == 2
    assert pyqir.dynamic_qubit_management(parsed) is False
    blocks = [
        [call.callee.name for call in block.instructions if isinstance(call, pyqir.Call)]
        for block in entry.basic_blocks
    ]
    assert blocks[0] == ["__quantum__rt__initialize"]
    assert blocks[-2] == ["__quantum__qis__mz__body"] * outputs
    assert all(name.endswith("record_output") for name in blocks[-1])
    assert sum("__t__" in name for block in blocks for name in block) == oracle.cost.t_count
    assert (len(blocks) == 4) == (profile == "base")


def test_integer_computations_are_asked_for_only_when_used():
    assert "int_computations" in qir_text(program_of(EVERY_STEP), 0)
    plain = replace(EVERY_STEP, steps=EVERY_STEP.steps[:5])
    assert "int_computations" not in qir_text(program_of(plain), 0)


def test_text_runs_in_qirrunner_and_in_the_qdk():
    from qdk import Result
    from qdk.simulation import run_qir

    text = qir_text(every_step_program(), 0b111)
    assert outcomes(text.encode()) == {1}
    assert run_qir(text, shots=1, type="cpu") == [[Result.One]]


@pytest.mark.parametrize("prepare", [-1, 8])
def test_prepared_value_must_fit(prepare):
    with pytest.raises(xag2qs.UsageError, match="3 input bits"):
        qir_bitcode(program_of(EVERY_STEP), prepare)


@needs_benchmarks
@pytest.mark.parametrize(("x", "y"), [(0x00, 0x63), (0x01, 0x7C), (0x53, 0xED), (0xFF, 0x16)])
@pytest.mark.parametrize("profile", ["adaptive", "base"])
def test_aes_sbox(profile, x, y):
    net = xag2qs.read(BENCHMARKS / "nist/aes-sbox-fwd-g115-a32-d28-ad6.slp", msb_first=True)
    oracle = xag2qs.compile(net, optimize=0, profile=profile, prepare=x)
    assert outcomes(oracle.qir(), shots=2) == {y}


@pytest.mark.parametrize("profile", ["adaptive", "base"])
def test_a_program_in_place_records_the_updated_wires(profile):
    program = counter_program(profile)
    for x in range(8):
        assert outcomes(qir_bitcode(program, x)) == {counter_network().evaluate(x)}


@pytest.mark.parametrize("profile", ["adaptive", "base"])
@pytest.mark.parametrize("feature", ["in place", "blocks"])
def test_phases_in_place_and_with_blocks(feature, profile):
    if feature == "blocks":
        oracle = xag2qs.compile(nested_network(), optimize=0, profile=profile)
        undo = monomial_gates(oracle.source, "xor")
    else:
        oracle = xag2qs.compile(
            counter_network(), kind="inplace", update=["count"], profile=profile
        )
        undo = [Gate("cx", (0, 1)), Gate("ccx", (0, 1, 2))]
    spread, qubits = layer("h", range(3)), max(oracle.cost.qubits, 6)
    assert interfere(oracle.qir, spread, [*undo, *spread], qubits) == {0}
    circuit = oracle._program.circuit
    circuit = replace(circuit, steps=[*circuit.steps, (Z, 0, 0, 0)])
    wrong = replace(oracle._program, circuit=circuit)
    assert interfere(lambda: qir_bitcode(wrong, 0), spread, [*undo, *spread], qubits) == {1}
