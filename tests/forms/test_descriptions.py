"""What generated code says of its ports, and of a circuit that may fail."""

import pytest

import xag2qs
from xag2qs import Array, Fixed, Int, Mod


def typed(gain: Fixed[2, 6], samples: Array[Int[4], 2], key: Mod[13]) -> Int[4]:
    return samples[0] if gain < 0 and key == 3 else samples[1]


def test_doc_comments_give_sign_binary_point_and_limits():
    text = " ".join(xag2qs.compile(typed).qsharp().replace("///", "").split())
    assert "`Fixed[2, 6]`: a two's complement number of 8 bits, 6 of them below the binary" in text
    assert "`Array[Int[4], 2]`: 2 items, the first lowest, each a two's complement number" in text
    assert "`Mod[13]`: an unsigned number of 4 bits. It must be below 13." in text


@pytest.fixture(scope="module")
def approximate():
    oracle = xag2qs.compile(typed)
    vars(oracle._program.circuit)["failure_rate"] = 0.25  # as if it called a division
    return oracle


def test_qiskit_says_that_a_circuit_is_approximate(approximate):
    pytest.importorskip("qiskit")
    circuit = xag2qs.to_qiskit(approximate)
    assert circuit.name == "Typed_approximate"
    assert circuit.metadata["failure_rate"] == approximate.failure_rate > 0


def test_cirq_says_so(approximate):
    pytest.importorskip("cirq")
    tags = [tag for operation in xag2qs.to_cirq(approximate)[0] for tag in operation.tags]
    assert "It is approximate" in tags[0]


def test_qualtran_says_so(approximate):
    pytest.importorskip("qualtran")
    assert "approximate, failure rate" in str(xag2qs.to_bloq(approximate))
