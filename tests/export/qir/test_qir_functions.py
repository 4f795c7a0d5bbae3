"""QIR that keeps operations as functions and repeats as loops, and libraries of several oracles."""

import re

import pytest
from handmade import every_step_program
from oracles import adder, build
from qdk import Result
from qdk.simulation import run_qir
from support import SAMPLES, WORKLOADS
from test_qir_library import run_linked, small_oracle
from test_qir_module import every_variant, layer, monomial_gates, outcomes
from test_qir_profiles import parse

import xag2qs
from xag2qs import UInt, block, rotate_left
from xag2qs._cli.main import main
from xag2qs._export.gates import Gate
from xag2qs._export.qir.module import qir_bitcode

Word = UInt[4]


@block
def turn(x: Word, key: Word) -> Word:
    return rotate_left(Word.wrap(x + key), 3)


def turns(key: Word, x: Word) -> Word:
    for _ in range(5):
        x = turn(x, key)
    return x


def values(qir, shots=1):
    runs = run_qir(qir, shots=shots, seed=1, type="cpu")
    return {sum((bit == Result.One) << i for i, bit in enumerate(run)) for run in runs}


def between_hadamards(qir, qubits):
    """A permutation keeps the equal superposition, unless it leaves a phase."""
    gates = "".join(
        f"  call void @__quantum__qis__h__body(ptr inttoptr (i64 {wire} to ptr))\n"
        for wire in range(qubits)
    )
    qir += "declare void @__quantum__qis__h__body(ptr)\n" * ("qis__h__body" not in qir)
    return re.sub(r".*\(ptr @qubits.*\n", lambda call: gates + call[0] + gates, qir)


@pytest.mark.parametrize("profile", ["adaptive", "base"])
@pytest.mark.parametrize("and_gate", ["t", "ccz"])
def test_a_chain_runs_in_the_qdk_with_the_right_bits_and_phases(profile, and_gate):
    options = {"kind": "inplace", "update": ["x"], "profile": profile, "and_gate": and_gate}
    oracle = xag2qs.compile(turns, prepare=0xB6, **options)
    text = oracle.qir_text(functions=True)
    assert text.count("call void @xag2qs.Turn(") == 1
    assert values(text) == values(oracle.qir(functions=True)) == {turns(6, 11)}
    spread = between_hadamards(xag2qs.compile(turns, **options).qir_text(functions=True), 8)
    assert values(spread, 10) == {0}
    if profile == "adaptive":
        assert values(re.sub(r".*call.*qis__cz.*\n", "", spread), 10) != {0}


def test_a_wrong_count_of_rounds_is_seen():
    text = xag2qs.compile(turns, kind="inplace", update=["x"], prepare=0xB6).qir_text(
        functions=True
    )
    assert values(text.replace(".next, 5\n", ".next, 4\n")) != {turns(6, 11)}


def test_five_hundred_turns_are_small():
    net = xag2qs.read(f"{WORKLOADS}/chains.py:turns")
    oracle = xag2qs.compile(net, kind="inplace", update=["x"], check=False)
    assert len(oracle.qir_text(functions=True)) < 100_000
    assert '"backwards_branching"' in oracle.qir_text(version=1, functions=True)


def test_loops_whose_bounds_move_give_a_product():
    def low(a: UInt[12], b: UInt[12]) -> UInt[12]:
        return UInt[12].wrap(a * b)

    oracle = xag2qs.compile(low, kind="fresh", prepare=0xABC_DEF)
    for version in (1, 2):
        text = oracle.qir_text(version=version, functions=True)
        assert re.search(r"icmp slt i64 %i\.\d+\.next, %n", text)
        assert outcomes(parse(text).bitcode) == {low(0xDEF, 0xABC)}


def test_a_sign_is_shown_by_interference():
    net = xag2qs.read(SAMPLES / "majority.v")
    for prepare in (0b100, 0b110):
        oracle = xag2qs.compile(net, kind="phase", prepare=prepare)
        assert values(oracle.qir_text(functions=True), 4) == {net.evaluate(prepare)}


@pytest.mark.parametrize("gate", ["t", "ccz"])
def test_every_kind_of_step_keeps_bits_and_phases(gate):
    spread = layer("h", range(3))
    undo = [Gate("ccx", (0, 1, 3)), Gate("cx", (2, 3)), Gate("x", (3,))]
    undo += [Gate("z", (0,)), Gate("cz", (1, 2))]
    program = every_step_program(gate)
    qir, qubits = qir_bitcode(program, 0, library=True, functions=True), program.circuit.qubits
    assert run_linked(qir, [*spread, "Sample__body", *undo, *spread], range(qubits), qubits) == {0}


@every_variant
def test_a_linked_oracle_keeps_phases_and_cleans_ancillas(kind, profile, and_gate):
    oracle = small_oracle(kind, profile=profile, and_gate=and_gate, name="sin")
    spread, qubits = layer("h", range(3)), max(oracle.cost.qubits, 6)
    items = [*spread, "sin__body", *monomial_gates(oracle.source, kind), *spread]
    assert run_linked(oracle.qir(library=True, functions=True), items, range(qubits), qubits) == {0}


@pytest.mark.parametrize("suffix", [".ll", ".bc"])
@pytest.mark.parametrize("functions", [False, True])
def test_several_oracles_share_a_module(tmp_path, suffix, functions):
    first = build(adder(2), kind="fresh", name="Add")
    second = build(adder(2), name="AddAgain", profile="base")
    xag2qs.write_library([first, second], path := tmp_path / f"logic{suffix}", functions=functions)
    qir = path.read_text() if suffix == ".ll" else path.read_bytes()
    qubits, spread = max(first.cost.qubits, second.cost.qubits), layer("h", range(4))
    for items in (["Add__body", "AddAgain__body"], ["AddAgain__body", "Add__adj"]):
        assert run_linked(qir, [*spread, *items, *spread], range(qubits), qubits) == {0}
    assert run_linked(qir, [*spread, "Add__body", *spread], range(qubits), qubits) != {0}
    with pytest.raises(xag2qs.UsageError, match="cannot both be named 'Add'"):
        xag2qs.write_library([first, first], path, functions=functions)


def test_the_command_line_names_the_way_out(tmp_path, capsys):
    files = [str(SAMPLES / "adder4.v"), str(SAMPLES / "majority.v")]
    output = tmp_path / "logic.ll"
    assert main(["compile", *files, "-o", str(output)]) == 2
    assert "add --qir-library" in capsys.readouterr().err
    assert main(["compile", files[0], "--qir-functions", "-o", str(tmp_path / "a.qasm")]) == 2
    assert "use .bc or .ll" in capsys.readouterr().err
    assert main(["compile", *files, "--qir-library", "--qir-functions", "-o", str(output)]) == 0
    assert re.findall(r"^define void @(\w+)", output.read_text(), re.M) == [
        *("Adder4__body", "Majority__body")
    ]
