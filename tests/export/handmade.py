"""Circuits with calls and circuits in place, made here and not by a strategy."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from xag2qs import Oracle, Xag, compile
from xag2qs._circuit.circuit import (
    AND,
    CALL,
    CNOT,
    COMBINE,
    CZ,
    CZ_IF,
    MEASURE,
    TOFFOLI,
    UNAND,
    Z_IF,
    Call,
    Circuit,
    Operation,
    X,
    Z,
)
from xag2qs._circuit.program import ADJOINT, CONTROLLED, CONTROLLED_ADJOINT, Program
from xag2qs._circuit.signature import Signature
from xag2qs._logic.xag import Notes


def circuit_of(inputs, outputs, ancillas, parts, profile="adaptive", gate="t"):
    """`parts` are steps and calls."""
    calls = [part for part in parts if isinstance(part, Call)]
    numbers = iter(range(len(calls)))
    steps = [(CALL, next(numbers), 0, 0) if isinstance(part, Call) else part for part in parts]
    bits = sum(step[0] in (MEASURE, COMBINE) for step in steps)
    return Circuit(inputs, outputs, ancillas, bits, steps, profile, gate, calls)


def product_block(name="product", ports=("a", "b", "out"), summary=""):
    net = Xag(name)
    net.notes = Notes(summary)
    net.add_output(ports[2], net.add_and(*net.add_input(ports[0]), *net.add_input(ports[1])))
    return net


def toffoli_operation(profile="adaptive", gate="t", block=None):
    """Adds ab into its third qubit by way of an ancilla. It is its own adjoint."""
    block = block or product_block()
    steps = [(AND, 0, 1, 3), (CNOT, 3, 2, 0), (UNAND, 0, 1, 3)]
    circuit = circuit_of(2, 1, 1, steps, profile, gate)
    return Operation(block, Signature.of(block, "xor"), circuit, circuit)


def and_operation(profile="adaptive", gate="t", block=None):
    """Computes ab into zero. Where it may, its adjoint measures, so Q# cannot generate that."""
    block = block or product_block()
    undo = [(UNAND, 0, 1, 2)] if profile == "base" else [(MEASURE, 2, 0, 0), (CZ_IF, 0, 1, 0)]
    forms = (circuit_of(2, 1, 0, steps, profile, gate) for steps in ([(AND, 0, 1, 2)], undo))
    return Operation(block, Signature.of(block, "fresh"), *forms)


def sign_operation(gate="t"):
    """Negates the phase where both its qubits are one. It has no y."""
    block, circuit = product_block("sign"), circuit_of(2, 0, 0, [(CZ, 0, 1, 0)], gate=gate)
    return Operation(block, Signature.of(block, "phase"), circuit, circuit)


def every_step(gate="t"):
    """On the inputs a, b and c: y ^= ab ^ c ^ 1, with the sign (-1)^(a ^ bc)."""
    toffoli, product = toffoli_operation(gate=gate), and_operation(gate=gate)
    parts = [
        *[(AND, 0, 1, 4), (CNOT, 4, 3, 0), (UNAND, 0, 1, 4), (CNOT, 2, 3, 0), (X, 3, 0, 0)],
        *[(AND, 0, 2, 4), (CNOT, 4, 5, 0), (CNOT, 1, 5, 0), (MEASURE, 4, 0, 0)],
        # The calls add bc into y four times, while a measurement's result is still needed.
        *[Call(product, (1, 2, 4)), (CNOT, 4, 3, 0), Call(product, (1, 2, 4), adjoint=True)],
        *[Call(toffoli, (2, 1, 3)), (TOFFOLI, 1, 2, 3), Call(toffoli, (1, 2, 3))],
        *[(MEASURE, 5, 1, 0), (COMBINE, 0, 1, 2), (CZ_IF, 0, 2, 2), (Z_IF, 1, 1, 0)],
        *[(Z, 0, 0, 0), (CZ, 1, 2, 0), Call(sign_operation(gate), (2, 0)), (CZ, 0, 2, 0)],
    ]
    return circuit_of(3, 1, 2, parts, gate=gate)


def every_step_model(state):
    """The state and the sign that `every_step` leaves, with wire i as bit i."""
    a, b, c = (state >> wire & 1 for wire in range(3))
    return state ^ (a & b ^ c ^ 1) << 3, (-1) ** (a ^ b & c)


def every_step_program(gate="t"):
    net = Xag("sample")
    a, b, c = net.add_input("x", 3)
    net.add_output("y", net.add_xor(net.add_and(a, b), c ^ 1))
    return Program("Sample", Signature.of(net, "xor"), every_step(gate))


def counter_network():
    """Adds the bit `step` to `count`, modulo four."""
    net = Xag("counter")
    (step,), (low, high) = net.add_input("step"), net.add_input("count", 2)
    net.add_output("next", [net.add_xor(low, step), net.add_xor(high, net.add_and(low, step))])
    return net


def counter_model(state, by=1):
    return state & ~6 | ((state >> 1) + by * (state & 1) & 3) << 1, 1


def counter_program(profile="adaptive", gate="t"):
    """`counter_network` in place, with all four forms."""
    toffoli = toffoli_operation(profile, gate)
    plain = [Call(toffoli, (0, 1, 2)), (CNOT, 0, 1, 0)]
    masked = [Call(toffoli, (4, 1, 2)), (CNOT, 4, 1, 0)]

    def controlled(parts):
        return circuit_of(4, 0, 1, [(AND, 0, 3, 4), *parts, (UNAND, 0, 3, 4)], profile, gate)

    body = circuit_of(3, 0, 0, plain, profile, gate)
    makers = {
        ADJOINT: lambda: replace(body, steps=body.steps[::-1]),
        CONTROLLED: lambda: controlled(masked),
        CONTROLLED_ADJOINT: lambda: controlled(masked[::-1]),
    }
    return Program("Counter", Signature.of(counter_network(), "inplace", ["count"]), body, makers)


def counter_operation(profile="adaptive", gate="t"):
    program = counter_program(profile, gate)
    return Operation(counter_network(), program.signature, program.circuit, program.form(ADJOINT))


EVERY_STEP = every_step()


def oracle_of(program):
    """What the functions for other toolkits take. They read only its program."""
    return Oracle(None, None, None, program)


def without_phase_corrections():
    """An oracle that differs from `every_step_model` in its phases alone."""
    program = every_step_program()
    steps = [step for step in program.circuit.steps if step[0] != CZ_IF]
    return oracle_of(replace(program, circuit=replace(program.circuit, steps=steps)))


def nested_network():
    """Blocks within a block, on three input bits."""
    inner, outer, net = product_block(), Xag("both"), Xag("nested")
    a, b, c = outer.add_input("bits", 3)
    (first,) = outer.add_call(inner, [a, b ^ 1])
    outer.add_output("out", outer.add_call(inner, [outer.add_xor(first, a), c]))
    (a,), (b, c) = net.add_input("a"), net.add_input("b", 2)
    (first,) = net.add_call(outer, [a, b, c])
    net.add_output("y", net.add_call(outer, [net.add_xor(first, c), a ^ 1, b]))
    return net


def model_of_kind(net, kind):
    """The state and the sign that an oracle leaves, with wire i as bit i."""

    def model(state):
        value = net.evaluate(state % (1 << net.input_count))
        return (state, (-1) ** value) if kind == "phase" else (state ^ value << net.input_count, 1)

    return model


def superposition(width, qubits, model=lambda state: (state, 1)):
    """What `model` makes of a random state of the first `width` wires, with wire i as bit i."""
    amplitudes = np.random.default_rng(0).normal(size=(1 << width, 2)) @ [1, 1j]
    vector = np.zeros(1 << qubits, complex)
    for start, amplitude in enumerate(amplitudes / np.linalg.norm(amplitudes)):
        end, sign = model(start)
        vector[end] = sign * amplitude
    return vector


def toolkit_cases():
    """By name: an oracle, how many wires may hold anything at the start, and its model."""
    cases = {"every step": lambda: (oracle_of(every_step_program()), 4, every_step_model)}
    for profile in ("adaptive", "base"):
        cases[f"inplace {profile}"] = partial(_counter_case, profile)
        for kind, gate in (("xor", "t"), ("fresh", "ccz"), ("phase", "t")):
            cases[f"{kind} {profile}"] = partial(_nested_case, kind, profile, gate)
    return pytest.mark.parametrize("case", cases.values(), ids=cases)


def _counter_case(profile):
    return oracle_of(counter_program(profile)), 3, counter_model


def _nested_case(kind, profile, gate):
    net = nested_network()
    oracle = compile(net, kind=kind, profile=profile, and_gate=gate, optimize=0)
    assert oracle._program.circuit.calls
    return oracle, 3 + (kind == "xor"), model_of_kind(net, kind)
