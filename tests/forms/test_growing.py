"""In place, with further output bits."""

import pytest
import qdk
from oracles import in_place, with_text
from qdk.test_utils import run_tests

import xag2qs
from xag2qs import Bit, InputError, LimitError, UInt, VerificationError


def add(a: UInt[8], b: UInt[8]) -> UInt[9]:
    return a + b


def subtract(a: UInt[8], b: UInt[8]) -> tuple[UInt[8], Bit]:
    return UInt[8].wrap(b - a), b < a


def sort(a: UInt[8], b: UInt[8]) -> tuple[UInt[8], UInt[8], Bit]:
    return min(a, b), max(a, b), a > b


def times_six(b: UInt[5]) -> UInt[8]:
    return 6 * b


def divide(b: UInt[12]) -> tuple[UInt[10], UInt[3]]:
    return b // 5, b % 5


def undivide(quotient: UInt[10], remainder: UInt[3]) -> UInt[12]:
    return UInt[12].wrap(5 * quotient + remainder)


def lossy(a: UInt[4], b: UInt[4]) -> UInt[5]:
    return (a & b) + 1


@pytest.mark.parametrize(
    "function, update, toffolis",
    [(add, ["b"], 8), (subtract, ["b"], 8), (sort, None, 16), (times_six, None, 8)],
)
def test_each_and_is_paid_once_and_proved(function, update, toffolis):
    oracle = in_place(function, update=update)
    assert oracle.cost.toffoli_count <= toffolis
    report = xag2qs.verify(oracle)
    assert report.proved
    assert all(check.coverage != "not checked" for check in report.checks)


@pytest.mark.parametrize("function, update", [(add, ["b"]), (sort, None)])
@pytest.mark.parametrize("profile", ["adaptive", "base"])
def test_a_cap_is_met(function, update, profile):
    assert in_place(function, update=update, max_qubits=21, profile=profile).cost.qubits <= 21


def test_a_cap_counts_y():
    with pytest.raises(LimitError, match="alone take 17"):
        in_place(add, update=["b"], max_qubits=16)


def test_an_inverse_takes_all_outputs():
    assert in_place(divide, inverse=undivide).cost.toffoli_count < 100


def test_a_function_that_loses_its_input_is_refused():
    with pytest.raises(InputError, match="not reversible"):
        in_place(lossy, update=["b"])


def test_a_missing_phase_correction_in_the_code_is_found():
    oracle = with_text(in_place(add, update=["b"]), "CZ(a, b);", "")
    with pytest.raises(VerificationError, match=r"Q# simulator.*phase"):
        xag2qs.verify(oracle)


def test_the_tests_of_a_project_see_a_wrong_carry(tmp_path):
    def run():
        run_tests(context=qdk.Context(project_root=str(tmp_path)), seed=1)

    in_place(add, update=["b"]).write(tmp_path)
    run()
    code = tmp_path / "src/Oracles/Add.qs"
    text = code.read_text("utf-8")
    code.write_text(text.replace("AddCircuit(x, y);", "AddCircuit(x, y); Z(y[0]);"), "utf-8")
    with pytest.raises(RuntimeError):
        run()


def test_a_program_records_the_updated_port_and_then_y():
    text = in_place(add, update=["b"]).qasm()
    assert "result[7] = measure inputs[15];\nresult[8] = measure outputs[0];" in text
