"""The emitted kickmix circuit, parsed and run by kickmix."""

import random
import sys
from dataclasses import replace

import pytest
from handmade import (
    counter_model,
    counter_program,
    every_step,
    every_step_model,
    every_step_program,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import KINDS, adder, build
from support import networks

import xag2qs
from xag2qs._circuit.circuit import CZ_IF, UNAND, Z_IF
from xag2qs._export.kmx import kmx_text, run_in_kickmix
from xag2qs._logic.simulation import projections

kickmix = pytest.importorskip("kickmix")

SHOTS = 256


def acts_as(circuit, width, model):
    """Each basis state of the first wires occurs in many shots."""
    outcome = run_in_kickmix(circuit, projections(8)[:width], SHOTS)
    for shot in range(SHOTS):
        state = sum((word >> shot & 1) << wire for wire, word in enumerate(outcome.wires))
        if (state, (-1) ** (outcome.negated >> shot & 1)) != model(shot % (1 << width)):
            return False
    return True


def test_every_kind_of_step_keeps_bits_and_phases():
    assert acts_as(every_step(), 4, every_step_model)


@pytest.mark.parametrize("lost", [CZ_IF, Z_IF, UNAND])
def test_a_lost_step_is_seen(lost):
    circuit = every_step()
    steps = [step for step in circuit.steps if step[0] != lost]
    assert not acts_as(replace(circuit, steps=steps), 4, every_step_model)


@pytest.mark.parametrize("profile", ["adaptive", "base"])
def test_in_place(profile):
    assert acts_as(counter_program(profile).circuit, 3, counter_model)


@settings(max_examples=30)
@given(networks(), st.sampled_from(KINDS), st.sampled_from(["adaptive", "base"]))
def test_the_registers_of_a_file_are_the_ports(net, kind, profile):
    oracle = build(net, kind=kind, profile=profile)
    circuit, rng = kickmix.Circuit(kmx_text(oracle._program)), random.Random(0)
    simulator = kickmix.Simulator(batch_size=SHOTS, seed=1)
    simulator.use_same_registers_as(circuit)
    x = [rng.getrandbits(SHOTS) for _ in range(net.input_count)]
    simulator.write_across_shots("x", x)
    simulator.do(circuit)
    values, negated = net.simulate(x, (1 << SHOTS) - 1), 0
    if kind == "phase":
        (negated,) = values
    else:
        assert simulator.read_across_shots("y", out=int) == values
    assert simulator.read_across_shots("x", out=int) == x
    assert simulator.read_phase_flipped_across_shots(out=int) == negated
    assert 4 * circuit.operation_statistics().num_toffoli_like == oracle.cost.t_count


def test_names_stay_text_and_stay_apart():
    net = xag2qs.Xag("odd")
    (a,), (b,), _ = (net.add_input(name) for name in ('a"#\\é\nX q0', "y", ""))
    net.add_output("y", net.add_and(a, b))
    circuit = kickmix.Circuit(kmx_text(build(net)._program))
    assert list(circuit.register_data) == ['a"#\\\\xe9\\nX q0', "y", "port", "y_1"]
    assert circuit.operation_statistics()["X"] == 0


@settings(max_examples=30)
@given(st.lists(st.text() | st.sampled_from(["é", r"\xe9", "y", "y_1"]), min_size=1, unique=True))
def test_any_names_follow_the_specifications(names):
    net = xag2qs.Xag(names[0])
    bits = [net.add_input(name)[0] for name in names]
    net.add_output("y", net.add_and(bits[0], bits[-1]))
    oracle = xag2qs.compile(net, optimize=0)
    text = kmx_text(oracle._program)
    registers = list(kickmix.Circuit(text).register_data)
    assert len(registers) == len(names) + 1
    for name, register in zip(names, registers, strict=False):
        assert register == name or not (name and name.isascii() and name.isprintable())
    for code in (text, oracle.qasm(), oracle.qir_text(), oracle.qir_text(library=True)):
        assert code.isascii() and code.replace("\n", "").isprintable()


def test_writing_needs_no_package_and_running_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "kickmix", None)
    assert "HMR" in kmx_text(every_step_program())
    with pytest.raises(xag2qs.UsageError, match=r"pip install 'xag2qs\[kickmix\]'"):
        run_in_kickmix(build(adder(1))._program.circuit, [], 1)
