"""The kind `compute`, and `With<Name>`."""

import pytest
import qdk
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import adder, designs, multiplier, repeated_products, replay, with_text
from qdk.test_utils import run_tests

import xag2qs
from xag2qs import VerificationError
from xag2qs._circuit.cost import toffoli_count
from xag2qs._circuit.program import ADJOINT

PROFILES = ["adaptive", "base"]


def computed(net, **options):
    return xag2qs.compile(net, kind="compute", optimize=0, **options)


def toffolis(oracle):
    return oracle.cost.toffoli_count, toffoli_count(oracle._program.form(ADJOINT))


@pytest.mark.parametrize("net", [multiplier(4), repeated_products(3)])
def test_each_and_is_paid_once_and_the_adjoint_is_free(net):
    assert toffolis(computed(net)) == (net.and_count, 0)


@settings(max_examples=25)
@given(designs, st.sampled_from(PROFILES))
def test_any_design_is_computed_and_cleared(net, profile):
    replay(computed(net, profile=profile))


@pytest.mark.parametrize("profile", PROFILES)
def test_verify_proves_it_and_runs_its_code(profile):
    report = xag2qs.verify(computed(multiplier(3), profile=profile))
    assert report.proved
    assert all(check.coverage != "not checked" for check in report.checks)


def test_a_cap_gives_up_garbage_for_toffolis():
    net = repeated_products(3)
    free = computed(net)
    tight = computed(net, max_qubits=free.cost.qubits - 6)
    assert tight.cost.qubits <= free.cost.qubits - 6
    assert sum(toffolis(tight)) > sum(toffolis(free))
    replay(tight)


def test_without_room_for_garbage_the_signature_stays():
    oracle = computed(multiplier(3), max_qubits=16)
    context = qdk.Context()
    oracle.load(context)
    assert context.eval("(MultiplierInputSize(), MultiplierOutputSize())") == (6, 6)
    assert context.eval("MultiplierGarbageSize()") == 0
    assert xag2qs.verify(oracle).proved


def test_a_missing_phase_correction_in_the_code_is_found():
    oracle = with_text(computed(multiplier(3)), "CZ(a, b);", "")
    with pytest.raises(VerificationError, match="Q# simulator.*phase"):
        xag2qs.verify(oracle)


def test_the_tests_of_a_project_run_with_name_and_see_a_fault(tmp_path):
    def run():
        run_tests(context=qdk.Context(project_root=str(tmp_path / "P")), seed=1)

    computed(multiplier(2)).write(tmp_path / "P")
    assert "Controlled Oracles.Multiplier.WithMultiplier" in (
        tmp_path / "P/src/OracleTests.qs"
    ).read_text(encoding="utf-8")
    run()
    assert xag2qs.verify_qsharp(tmp_path / "P", multiplier(2), kind="compute").checks[0].name
    runtime = tmp_path / "P/src/OracleRuntime.qs"
    runtime.write_text(runtime.read_text("utf-8").replace("CZ(a, b);", ""), "utf-8")
    with pytest.raises(RuntimeError):
        run()


def test_other_outputs_have_a_register_named_garbage(tmp_path):
    oracle = computed(multiplier(3), prepare=0o35)
    size = oracle._program.signature.garbage_width
    assert f"qubit[{size}] garbage;" in oracle.qasm()
    assert "bit[6] result;" in oracle.qasm()
    assert f'"xag2qs_garbage"="{size}"' in oracle.qir_text(library=True)
    oracle.write(tmp_path / "m.kmx")
    assert '"garbage"' in (tmp_path / "m.kmx").read_text()
    assert xag2qs.estimate(oracle, machine=None).t_count == oracle.cost.t_count


def test_toolkits_have_a_register_named_garbage():
    pytest.importorskip("qiskit")
    circuit = xag2qs.to_qiskit(computed(multiplier(3)))
    assert "garbage" in [register.name for register in circuit.qregs]


@pytest.mark.parametrize("kind, outputs", [("xor", 4), ("fresh", 4), ("compute", 4)])
def test_the_sizes_are_functions(kind, outputs):
    context = qdk.Context()
    xag2qs.compile(adder(3), kind=kind).load(context)
    assert context.eval("(AdderInputSize(), AdderOutputSize())") == (6, outputs)


def test_a_front_would_hide_the_adjoint_and_is_refused():
    with pytest.raises(xag2qs.UsageError, match="explore kind 'xor'"):
        xag2qs.explore(adder(3), kind="compute")


def test_a_unitary_sum_of_products_leaves_no_stray_sign():
    @xag2qs.block
    def products(x: xag2qs.UInt[4]) -> xag2qs.Bit:
        return x[0] & x[1] ^ x[2] & x[3]

    def both(a: xag2qs.UInt[4], b: xag2qs.UInt[4]) -> xag2qs.Bit:
        return products(a) & products(b)

    replay(computed(products, profile="base"))
    replay(xag2qs.compile(both, profile="base"))
