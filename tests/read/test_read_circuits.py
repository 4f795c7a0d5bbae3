"""Reversible circuits in each format: what they compute, and what is refused."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit import library
from qiskit.quantum_info import Operator

import xag2qs
from xag2qs import Bit, InputError, UInt

QC = ".v a b c\nBEGIN\nGATES\nEND\n"
QASM = 'OPENQASM 3;\ninclude "stdgates.inc";\nqubit[3] q;\nGATES\n'
KMX = "APPEND_TO_REGISTER q0 r0\nAPPEND_TO_REGISTER q1 r0\nGATES\n"
SAMPLES = {
    "qc": ".v a b c d\n.i a b c\n.o a c\nBEGIN up(p q)\ntof p q\nX p\nEND up\n"
    "BEGIN\nH d\nZ a b' d\nH d\nup^3 d c\nswap a b\nEND\n",
    "real": ".variables a b c\n.module up\n.variables p q\n.begin\nt2 p q\nt1 p\n.end\n"
    ".begin\nup -c a b\nf3 a b c\n.end\n",
    "kmx": 'REGISTER r0 "x"\nAPPEND_TO_REGISTER q0 r0\nAPPEND_TO_REGISTER q1 r0\n'
    "APPEND_TO_REGISTER q2 r0\nR q3\nCCX q0 q1 q3\nCX q3 q2\nHMR q3 b0\nBIT_STORE0 b1\n"
    "BIT_INVERT b1 if b0\nPUSH_CONDITION if b1\nCZ q0 q1\nPOP_CONDITION\nSWAP q0 q1\n",
    "qasm": 'OPENQASM 3;\ninclude "stdgates.inc";\nconst int n = 3;\nqubit[n] q;\nqubit r;\n'
    "gate up a, b { cx a, b; x a; }\nlet low = q[0:1];\nreset r;\n"
    "for int i in [0:n - 2] { negctrl @ inv @ up r, q[i], q[i + 1]; }\n"
    "ccx q[0], q[1], q[2];\nctrl(2) @ x q[2], q[1], q[0];\ncx low, r;\nbit[n] c = measure q;\n",
}


def table(net):
    return [net.evaluate(x) for x in range(2**net.input_count)]


def permutation(circuit):
    return abs(Operator(circuit).data).argmax(axis=0).tolist()


def random_circuit(seed):
    rng, circuit = random.Random(seed), QuantumCircuit(*map(QuantumRegister, (2, 4), "ab"))
    for _ in range(8):
        count = rng.randrange(5)
        gate = rng.choice([library.XGate(), library.SwapGate(), library.ZGate()])
        qubits = rng.sample(range(6), count + gate.num_qubits)
        turned = qubits[-1:] * (gate.name == "z")
        gate = (
            gate.control(count, ctrl_state=rng.randrange(2**count), annotated=False)
            if count
            else gate
        )
        for qubit in turned:
            circuit.h(qubit)
        circuit.append(gate, qubits)
        for qubit in turned:
            circuit.h(qubit)
    return circuit


@pytest.mark.parametrize("seed", range(3))
def test_qiskit_and_its_openqasm_agree_with_the_unitary(read_text, seed):
    circuit = random_circuit(seed)
    nets = [read_text("f.qasm", form.dumps(circuit)) for form in (qasm2, qasm3)]
    for net in (xag2qs.from_qiskit(circuit), *nets):
        assert table(net) == permutation(circuit)
        assert [(port.name, port.width) for port in net.output_ports] == [("a", 2), ("b", 4)]


@pytest.mark.parametrize(
    "gate",
    [
        library.FullAdderGate(2),
        library.HalfAdderGate(2).control(1, annotated=True).inverse(annotated=True),
        library.PermutationGate([2, 0, 3, 1]),
        library.LinearFunction([[1, 1], [0, 1]]),
        library.CCXGate().definition.to_gate(),
        library.OrGate(3),
    ],
    ids=lambda gate: gate.name,
)
def test_the_gates_of_qiskits_library(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    expected = permutation(circuit)
    circuit.measure_all()
    assert table(xag2qs.from_qiskit(circuit)) == expected


def test_qiskit_is_told_which_gate_is_not_classical():
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    circuit.t(1)
    with pytest.raises(InputError, match=r"'t' is not classical.*circuit.data\[1\]"):
        xag2qs.from_qiskit(circuit)
    with pytest.raises(xag2qs.UsageError, match="QuantumCircuit"):
        xag2qs.from_qiskit("cx")


@pytest.mark.parametrize(
    ("suffix", "same"),
    [
        ("qc", "t3 a,b',d\n" + "t2 d,c\nt1 d\n" * 3 + "f2 a,b"),
        ("real", "t3 c',a,b\nt2 c',a\nf3 a,b,c"),
        ("kmx", "t3 a,b,c\nf2 a,b"),
        ("qasm", "t1 a\nt2 a,b\nt1 b\nt2 b,c\nt3 a,b,c\nt3 c,b,a\nt2 a,d\nt2 b,d"),
    ],
)
@pytest.mark.parametrize("named", [True, False])
def test_modules_loops_and_measurements_come_to_their_gates(read_text, suffix, same, named):
    outputs = {"qc": "a,c", "qasm": "a,b,c,d"}.get(suffix, "a,b,c")
    expected = read_text("f.tfc", f".v a,b,c,d\n.i a,b,c\n.o {outputs}\nBEGIN\n{same}\nEND")
    assert table(read_text(f"f.{suffix if named else 'txt'}", SAMPLES[suffix])) == table(expected)


def test_openqasm_includes_files_and_skips_comments(read_text):
    gates = "x q[0];\n/*\nx q[1];\nx q[1];\nx q[1];\n*/\nfor int i in {0, 1}\nx q[2];\nx q[2];"
    with pytest.raises(InputError, match="no outputs"):
        read_text("mine.inc", "gate flip a { x a; }", format="qasm")
    net = read_text("f.qasm", QASM.replace("GATES", f'include "mine.inc";\n{gates}\nflip q[0];'))
    assert net.evaluate(0) == 4


def cube(x: UInt[4], y: UInt[2]) -> UInt[4]:
    return UInt[4].wrap(x + [5, 9, 14, 3][y] * y)


def is_small(x: UInt[4], y: UInt[2]) -> Bit:
    return x * y < 11


@pytest.mark.parametrize("profile", ["adaptive", "base"])
@pytest.mark.parametrize("kind", ["xor", "fresh", "inplace", "phase"])
def test_our_own_kickmix_reads_back(tmp_path, kind, profile):
    source = xag2qs.from_function(is_small if kind == "phase" else cube)
    update = ["x"] if kind == "inplace" else None
    xag2qs.compile(source, kind=kind, profile=profile, update=update).write(tmp_path / "f.kmx")
    net = xag2qs.read(tmp_path / "f.kmx")
    for x, y in enumerate(table(source)):
        assert net.evaluate(x) == {"phase": y, "inplace": x & 48 | y}.get(kind, x | y << 6)
    if profile == "adaptive":
        text = (tmp_path / "f.kmx").read_text()
        (tmp_path / "f.kmx").write_text(re.sub("CZ .* if .*", "", text))
        with pytest.raises(InputError, match="leaves a phase"):
            xag2qs.read(tmp_path / "f.kmx")


@pytest.mark.parametrize(
    ("suffix", "gates", "line", "cause"),
    [
        ("qc", "tof a b\nH a", 4, "'H' leaves a superposition"),
        ("qc", "H a\ntof a b\nH a", 3, "'H' leaves a superposition"),
        ("qc", "X a\nT a", 4, "'T' is not classical"),
        ("qc", "P* a", 3, "'P*' is not classical"),
        ("qc", "X a\nZ a b c", 4, "'Z' leaves a phase"),
        ("qc", "H a b\nH a b", 3, "'H' is not classical"),
        ("qc", "tof a d", 3, "'d' is not a line"),
        ("qc", "up a b", 3, "found 'up'"),
        ("qasm", "x q[0];\nx q[0];\n\nh q[1];", 7, "'h' leaves a superposition"),
        ("qasm", "t q[0];", 4, "'t' is not classical"),
        ("qasm", "rz(0.3) q[0];", 4, "'rz' is not classical"),
        ("qasm", "cz q[0], q[1];", 4, "'cz' leaves a phase"),
        ("qasm", "gate g a {\ns a;\n}\ng q[0];", 5, "'s' is not classical"),
        ("qasm", "gate g a { gphase(1); }\nctrl @ g q[0], q[1];", 4, "'gphase' is not"),
        ("qasm", "pow(0.5) @ x q[0];", 4, "is not classical"),
        ("qasm", "rccx q[0], q[1], q[2];", 4, "no classical gate 'rccx'"),
        ("qasm", "x q[0];\ncx q[0], q[0];", 5, "2 different qubits"),
        ("qasm", "x q[0];\nx q[3];", 5, "outside the 3 qubits"),
        ("qasm", "x q[0];\nx p[0];", 5, "'p' is no register"),
        ("qasm", "x q[0];\nreset q;", 5, "not reversible"),
        ("qasm", "bit c = measure q[0];\nx q[0];", 5, "was measured"),
        ("qasm", "bit c = measure q[0];\nif (c) x q[1];", 5, "known before the circuit runs"),
        ("qasm", "x q[0]\nx q[1];", 5, "expected"),
        ("qasm", "gate g a { g a; }\ng q[0];", None, "contains itself"),
        ("qasm", "for int i in [0:9999] for int j in [0:9999] x q[0];", 4, "the limit is"),
        ("qasm", "x q[" + "(" * 30_000 + "0" + ")" * 30_000 + "];", 4, "the limit is"),
        ("qasm", "x q[" + "0+" * 100_000 + "0];", 4, "the limit is"),
        ("kmx", "CCX q0 q1 q2\nHMR q2 b0", 4, "'HMR q2' leaves a phase"),
        ("kmx", "CX q0 q2\nR q2", 4, "'R q2' leaves a phase"),
        ("kmx", "CZ q0 q1", 3, "'CZ' leaves a phase"),
        ("kmx", "Z_POW q0 0.25", 3, "'Z_POW' is not classical"),
        ("kmx", "HMR q2 b0\nX q0 if b0", 4, "depends on a measurement"),
        ("kmx", "CX q0 q00", 3, "expected operands"),
        ("kmx", "CX q0 q2", None, "'q2' is in no register"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_refusals(assert_refused, suffix, gates, line, cause):
    text = {"qc": QC, "qasm": QASM, "kmx": KMX}[suffix].replace("GATES", gates)
    assert_refused(f"f.{suffix}", text, line, cause)


def test_a_phase_on_one_input_in_a_trillion_is_found(assert_refused):
    lines = " ".join(f"q{at}" for at in range(40))
    assert_refused("f.qc", f".v {lines}\nBEGIN\nZ {lines}\nEND", 3, "leaves a phase")


@pytest.mark.parametrize("suffix", SAMPLES)
@settings(max_examples=150, derandomize=True, deadline=None)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused(read_text, suffix, data):
    words = re.findall(r"\w+|\W", SAMPLES[suffix])
    places = st.integers(0, len(words) - 1)
    for _ in range(data.draw(st.integers(1, 4))):
        words[data.draw(places)] = data.draw(st.sampled_from([*words, "", "9" * 30, "é", "-"]))
    try:
        assert read_text(f"damaged.{suffix}", "".join(words)).output_count
    except InputError as error:
        assert error.file
