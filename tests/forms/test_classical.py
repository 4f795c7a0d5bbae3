"""Ports that are classical arguments at run time."""

import pytest
import qdk
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import random_design, replay, with_text
from qdk.qsharp import QSharpError
from qdk.test_utils import run_tests

import xag2qs
from xag2qs import Array, Bit, Int, Mod, UInt, UsageError, VerificationError, Xag, lookup
from xag2qs._circuit.circuit import CNOT, TOFFOLI, WIRE_COUNTS


def below(threshold: UInt[32], x: UInt[32]) -> Bit:
    return x < threshold


def load(data: Array[UInt[8], 64], address: UInt[6]) -> UInt[8]:
    return lookup(data, address)


def accumulate(data: Array[UInt[4], 16], address: UInt[4], total: UInt[6]) -> UInt[6]:
    return UInt[6].wrap(total + lookup(data, address))


def above_square(x: Int[8], root: Int[4]) -> Bit:
    return x > root * root - 3


def mixed(on: Bit, x: UInt[3], wide: UInt[70], steps: Array[Int[3], 2], r: Mod[5]) -> UInt[3]:
    return UInt[3].wrap(x + steps[0] - steps[1] + (wide >> 68) + r.bits) if on else x


def assert_is_proved_and_run(oracle):
    report = xag2qs.verify(oracle)
    assert report.proved
    assert all(check.coverage != "not checked" for check in report.checks)


@pytest.mark.parametrize(
    "function, port, toffolis, qubits", [(below, "threshold", 31, 65), (load, "data", 62, 19)]
)
def test_a_threshold_and_a_table_take_no_qubits(function, port, toffolis, qubits):
    oracle = xag2qs.compile(function, classical=[port])
    assert (oracle.cost.toffoli_count, oracle.cost.qubits) == (toffolis, qubits)
    assert xag2qs.estimate(oracle, machine=None).qubits == qubits
    assert_is_proved_and_run(oracle)


@pytest.mark.parametrize("kind", ["xor", "fresh", "compute", "inplace"])
def test_a_table_within_a_function_costs_about_an_and_for_each_entry(kind):
    update = ["total"] if kind == "inplace" else None
    oracle = xag2qs.compile(accumulate, classical=["data"], kind=kind, update=update)
    assert oracle.cost.toffoli_count <= 2 * 16 + 5
    assert_is_proved_and_run(oracle)


def test_logic_on_the_arguments_alone_is_free():
    oracle = xag2qs.compile(above_square, classical=["root"], kind="phase")
    assert oracle.cost.toffoli_count <= 7
    assert_is_proved_and_run(oracle)


def test_a_cap_counts_only_qubits():
    oracle = xag2qs.compile(below, classical=["threshold"], max_qubits=40)
    assert oracle.cost.qubits <= 40
    replay(oracle)


@settings(max_examples=40)
@given(
    st.randoms(use_true_random=True),
    st.sampled_from(["xor", "fresh", "compute", "phase"]),
    st.sampled_from(["adaptive", "base"]),
)
def test_a_classical_bit_only_ever_decides_on_a_gate(rng, kind, profile):
    design = random_design(rng, 6, 1 if kind == "phase" else 3, rng.randint(0, 2))
    net = Xag("design")
    bits = net.add_input("a", 2) + net.add_input("c", 3) + net.add_input("b", 1)
    net.add_output("y", net.add_network(design, bits))
    oracle = xag2qs.compile(net, classical=["c"], kind=kind, profile=profile)
    replay(oracle)
    for _, circuit in oracle._program.forms():
        inner, count = circuit.steering.circuit, circuit.steering.bit_count
        assert all(min(call.wires) >= count for call in inner.calls)
        for step, *wires in inner.steps:
            wires = wires[step in (CNOT, TOFFOLI) : WIRE_COUNTS[step]]
            assert min(wires, default=count) >= count


def test_the_proof_finds_a_fault_for_one_value_in_billions():
    def faulty(threshold: UInt[32], x: UInt[32]) -> Bit:
        return (x < threshold) ^ (threshold == 0x9E3779B9)

    right = xag2qs.compile(below, classical=["threshold"])
    right._program = xag2qs.compile(faulty, classical=["threshold"], name="Below")._program
    with pytest.raises(VerificationError, match="proof") as caught:
        xag2qs.verify(right)
    assert caught.value.counterexample % 2**32 == 0x9E3779B9


@pytest.mark.parametrize(
    "old, new", [("CZ(a, b);", ""), ("if condition {", "if not condition {"), (" and ", " or ")]
)
def test_a_fault_in_the_code_is_found(old, new):
    oracle = with_text(xag2qs.compile(above_square, classical=["root"]), old, new)
    with pytest.raises(VerificationError, match="Q# simulator"):
        xag2qs.verify(oracle)


def test_the_tests_of_a_project_pass_and_see_a_fault(tmp_path):
    def run():
        run_tests(context=qdk.Context(project_root=str(tmp_path)), seed=1)

    def less(limit: Int[2], x: UInt[2]) -> Bit:
        return x < limit + 2

    xag2qs.compile(less, classical=["limit"], kind="compute").write(tmp_path)
    run()
    xag2qs.verify_qsharp(tmp_path, xag2qs.from_function(less), kind="compute", classical=["limit"])
    code = tmp_path / "src/Oracles/Less.qs"
    code.write_text(code.read_text("utf-8").replace("if condition", "if not condition"), "utf-8")
    with pytest.raises(RuntimeError):
        run()


@pytest.fixture(scope="module")
def call_mixed():
    oracle = xag2qs.compile(mixed, kind="inplace", classical=["r", "on", "wide", "steps"])
    head = "Mixed(on : Bool, wide : BigInt, steps : Int[], r : Int, x : Qubit[]) : Unit"
    assert head in oracle.qsharp()
    oracle.load(context := qdk.Context())
    return lambda given: context.eval(
        f"{{ use x = Qubit[3]; Mixed({given}, x); MeasureInteger(x) }}"
    )


def test_arguments_come_first_in_their_declared_order(call_mixed):
    assert call_mixed("true, 1L <<< 69, [-4, -3], 4") == 5
    assert call_mixed("false, 1L <<< 69, [-4, -3], 4") == 0


@pytest.mark.parametrize(
    "given, message",
    [
        ("true, -1L, [0, 0], 0", "Mixed: wide must be from 0 to"),
        ("true, 0L, [0], 0", "Mixed: steps must have length 2, but has length 1"),
        ("true, 0L, [0, 4], 0", "must be from -4 to 3, but is 4"),
        ("true, 0L, [0, 0], 5", "Mixed: r must be from 0 to 4, but is 5"),
    ],
)
def test_a_value_that_does_not_fit_fails_with_a_message(call_mixed, given, message):
    with pytest.raises(QSharpError, match=message):
        call_mixed(given)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"classical": ["limit"]}, "no input port 'limit'; the input ports are threshold, x"),
        ({"classical": ["x"], "kind": "inplace", "update": ["x"]}, "both classical and updated"),
        ({"classical": ["x"], "fixed": {"x": 1}}, "both fixed and classical"),
        ({"classical": ["x", "threshold"], "kind": "phase"}, "needs an input to act on"),
        ({"classical": ["x"], "failure_rate": 0.1}, "--fix"),
    ],
)
def test_options_that_do_not_go_together_get_one_message(options, message):
    with pytest.raises(UsageError, match=message):
        xag2qs.compile(below, **options)


@pytest.mark.parametrize("suffix", [".ll", ".bc", ".qasm", ".kmx"])
@pytest.mark.parametrize("library", [False, True])
def test_other_outputs_refuse_and_name_the_way_out(tmp_path, suffix, library):
    oracle = xag2qs.compile(above_square, classical=["root"])
    with pytest.raises(UsageError, match="--fix"):
        oracle.write(tmp_path / f"oracle{suffix}", library=library and suffix != ".kmx")
    assert not list(tmp_path.iterdir())
