"""The Q# of each way to build an oracle passes in the simulator, and fails with a wrong phase."""

import random
from dataclasses import replace

import numpy as np
import pytest
from oracles import build, repeated_products, with_text

import xag2qs
from xag2qs import GF, Mod, UFixed, UInt, VerificationError, approximate, block, lookup
from xag2qs._circuit.circuit import Z
from xag2qs._circuit.program import ADJOINT, BODY, CONTROLLED, CONTROLLED_ADJOINT
from xag2qs._export.qsharp.project import single_file

Element, Residue = GF[0x13], Mod[13]
ENTRIES = random.Random(0).choices(range(1 << 11), k=128)

every_profile = pytest.mark.parametrize("profile", ["adaptive", "base"])


@block
def substitute(x: UInt[3]) -> UInt[3]:
    return lookup([3, 6, 0, 5, 7, 1, 2, 4], x)


def mix(a: UInt[3], b: UInt[3]) -> UInt[3]:
    return substitute(UInt[3].wrap(a + substitute(b)))


def add(a: UInt[8], b: UInt[8]) -> UInt[8]:
    return UInt[8].wrap(a + b)


def load(address: UInt[7]) -> UInt[11]:
    return lookup(ENTRIES, address)


def affine(a: Residue, b: Residue) -> Residue:
    return 5 * b + a


def quotient(a: Residue, b: Residue) -> Residue:
    return b / a


def product(a: Element, b: Element) -> Element:
    return a * b


def reciprocal(a: Element) -> Element:
    return 1 / a


def root(t: UFixed[0, 8]) -> UFixed[1, 6]:
    return approximate(np.sqrt, t, UFixed[1, 6])


def with_stray_phase(oracle, functors):
    """Only its Q# has the fault, so the replay and the proof do not see it."""
    program = oracle._program
    form = program.form(functors)
    form = replace(form, steps=[*form.steps, (Z, 0, 0, 0)])
    if functors == BODY:
        wrong = replace(program, circuit=form)
    else:
        wrong = replace(program, makers={**program.makers, functors: lambda: form})
    oracle.qsharp = lambda: single_file(wrong)
    return oracle


def assert_wrong_phase(oracle):
    with pytest.raises(VerificationError, match="wrong phase") as caught:
        xag2qs.verify(oracle)
    assert caught.value.check == "Q# simulator"


def assert_that_a_phase_is_caught(oracle):
    assert not xag2qs.verify(oracle).left_open
    if oracle.options.profile == "adaptive":
        assert_wrong_phase(with_text(oracle, "CZ(", "((_, _) => ())("))
    else:
        assert_wrong_phase(with_stray_phase(oracle, BODY))


@every_profile
@pytest.mark.parametrize(
    ("function", "options"),
    [
        (mix, {"kind": "inplace", "update": ["b"]}),
        (add, {"kind": "inplace", "update": ["b"], "max_qubits": 18}),
        (load, {"kind": "fresh", "max_qubits": 25, "optimize": 0}),
        (affine, {"kind": "inplace", "update": ["b"]}),
        (product, {"kind": "fresh"}),
        (reciprocal, {"kind": "inplace"}),
        (root, {}),
        (mix, {"kind": "inplace", "update": ["b"], "strategy": "shallow"}),
        (mix, {"kind": "inplace", "update": ["b"], "strategy": "spacetime"}),
        (add, {"strategy": "shallow"}),
        (add, {"strategy": "spacetime"}),
        (quotient, {"kind": "inplace", "update": ["b"]}),
    ],
)
def test_operations(function, options, profile):
    assert_that_a_phase_is_caught(xag2qs.compile(function, profile=profile, **options))


@every_profile
def test_blocks(profile):
    oracle = build(repeated_products(2), profile=profile)
    assert oracle._program.circuit.calls
    assert_that_a_phase_is_caught(oracle)


@every_profile
def test_narrow(profile):
    oracle = build(repeated_products(3), strategy="narrow", profile=profile)
    assert oracle.cost.qubits < build(repeated_products(3), profile=profile).cost.qubits
    assert_that_a_phase_is_caught(oracle)


@every_profile
@pytest.mark.parametrize("functors", [BODY, ADJOINT, CONTROLLED, CONTROLLED_ADJOINT])
def test_one_form_in_place(functors, profile):
    oracle = xag2qs.compile(mix, kind="inplace", update=["b"], profile=profile)
    assert_wrong_phase(with_stray_phase(oracle, functors))
