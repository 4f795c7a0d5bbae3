"""The user's circuit as a candidate in place."""

import random
from pathlib import Path

import pytest
from read.test_read_awkward_inputs import qsharp_gives

import xag2qs
from xag2qs import UInt

INPUTS = Path(__file__).parent / "awkward"
PROFILES = [("adaptive", "t"), ("base", "ccz"), ("base", "t")]


def random_gates(rng, names, count, most=2):
    lines = (rng.sample(names, rng.randint(1, most + 1)) for _ in range(count))
    return [[x + "'" * (rng.random() < 0.3) for x in gate[:-1]] + gate[-1:] for gate in lines]


def tfc(header, gates):
    return "\n".join([header, "BEGIN", *(f"t{len(x)} {','.join(x)}" for x in gates), "END"])


def toffolis(gates, profile):
    """Without measurement, the ANDs of a ladder count twice."""
    sizes = [len(gate) - 1 for gate in gates if len(gate) > 2]
    return sum(k - 1 if profile == "adaptive" else 2 * k - 3 for k in sizes)


def assert_proved(oracle):
    assert xag2qs.verify(oracle).proved


@pytest.mark.parametrize(("profile", "and_gate"), PROFILES)
@pytest.mark.parametrize("most", [2, 4])
def test_a_random_circuit_keeps_its_toffolis_under_a_cap(read_text, most, profile, and_gate):
    names = list("abcdefghijklmn")
    gates = random_gates(random.Random(most), names, 30, most)
    net = read_text("f.tfc", tfc(f".v {','.join(names)}", gates))
    cap = len(names) + most - 2
    oracle = xag2qs.compile(net, kind="inplace", profile=profile, and_gate=and_gate, max_qubits=cap)
    assert oracle.cost.toffoli_count <= toffolis(gates, profile)
    assert_proved(oracle)


@pytest.mark.parametrize("profile", ["adaptive", "base"])
def test_constant_lines_and_garbage_that_is_clean_or_kept(read_text, profile):
    rng = random.Random(1)
    mixing = random_gates(rng, list("abcdefuvw"), 16, 3)
    gates = [*mixing, ["u", "v", "x"], ["w", "y"], *mixing[::-1], ["x", "y", "z"], ["u"], ["v"]]
    header = ".v a,b,c,d,e,f,u,v,w,x,y,z\n.i a,b,c,d,e,f,x,y,z\n.o z,x,y\n.c 1,0,1"
    net = xag2qs.optimize(read_text("f.tfc", tfc(header, gates)))
    options = {"profile": profile, "and_gate": "ccz", "max_qubits": 14}
    oracle = xag2qs.compile(net, kind="inplace", update=["x", "y", "z"], **options)
    assert oracle.cost.toffoli_count <= toffolis(gates, profile)
    assert_proved(oracle)
    pairs = [(x, net.evaluate(x)) for x in rng.sample(range(512), 6)]
    pairs = [(x, y >> 1 | (y & 1) << 2) for x, y in pairs]
    assert qsharp_gives(oracle.qsharp(), oracle.name, net, pairs, "inplace", ["x", "y", "z"])


def test_garbage_on_one_input_in_a_trillion_is_not_left_behind(read_text):
    names = [f"q{at}" for at in range(40)]
    header = f".v {','.join(names)},g\n.i {','.join(names)}\n.o {','.join(names)}"
    net = read_text("f.tfc", tfc(header, [[*names, "g"], ["g", "q0"], ["q1", "q2", "q3"]]))
    with pytest.raises(xag2qs.InputError):
        xag2qs.compile(net, kind="inplace", optimize=0)


def test_a_circuit_is_followed_with_its_bits_reversed(read_text):
    gates = random_gates(random.Random(3), [f"q[{at}]" for at in range(14)], 30)
    text = tfc(".v " + ",".join(f"q[{at}]" for at in range(14)), gates)
    oracle = xag2qs.compile(read_text("f.tfc", text, msb_first=True), kind="inplace", max_qubits=14)
    assert oracle.cost.toffoli_count <= toffolis(gates, "adaptive")


def test_our_own_kickmix_costs_no_more_when_it_is_read_back(tmp_path):
    def look_up(x: UInt[5], y: UInt[4]) -> UInt[4]:
        return UInt[4].wrap(y + [(k * k * 7 + k // 3) % 16 for k in range(32)][x])

    first = xag2qs.compile(look_up, kind="inplace", update=["y"])
    first.write(tmp_path / "f.kmx")
    cap = first.cost.qubits
    second = xag2qs.compile(xag2qs.read(tmp_path / "f.kmx"), kind="inplace", max_qubits=cap)
    assert second.cost.toffoli_count <= first.cost.toffoli_count
    assert_proved(second)


def test_a_hand_built_adder_is_proved_against_python(read_text):
    def add(carry: UInt[1], a: UInt[4], b: UInt[4]) -> tuple[UInt[1], UInt[4], UInt[4]]:
        return carry, a, UInt[4].wrap(a + b + carry)

    text = (Path(__file__).parents[2] / "samples" / "cuccaro.qasm").read_text()
    function = xag2qs.from_function(add)
    assert xag2qs.check_equivalence(read_text("f.qasm", text), function).status == "proved"
    broken = read_text("f.qasm", text + "ccx a[0], a[1], b[3];")
    assert xag2qs.check_equivalence(broken, function).status == "refuted"


@pytest.mark.parametrize("count", [12, 900])
def test_every_output_takes_a_toffoli_without_a_spare_qubit(read_text, count):
    names = list("abcdefghijklmnop")
    gates = random_gates(random.Random(5), names, count)
    net = read_text("f.tfc", tfc(f".v {','.join(names)}", gates))
    oracle = xag2qs.compile(net, kind="inplace", max_qubits=16, optimize=0, time_limit=1)
    assert oracle.cost.ccz_count == oracle.cost.toffoli_count <= toffolis(gates, "base")
    pairs = [(x, net.evaluate(x)) for x in (0, 0xBEEF, 0x1234)]
    assert qsharp_gives(oracle.qsharp(), oracle.name, net, pairs, "inplace")
    for back in (
        read_text("f.qasm", oracle.qasm(library=True)),
        xag2qs.from_qiskit(xag2qs.to_qiskit(oracle)),
    ):
        assert [(x, back.evaluate(x)) for x, _ in pairs] == pairs
    assert "ccx__body" in oracle.qir_text()
