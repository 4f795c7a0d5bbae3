"""Level 1 as a whole: what it reaches on ciphers and netlists, and what it leaves alone."""

import subprocess
import sys
import time
from functools import reduce
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import BENCHMARKS, SAMPLES, WORKLOADS, needs_benchmarks, networks, table

import xag2qs
from xag2qs import Array, UInt, Xag, check_equivalence, rotate_right
from xag2qs._logic.cuts import reconvergent_cut
from xag2qs._optimize.adder_trees.rebuild import rebuild_adder_trees
from xag2qs._optimize.default import rounds as later
from xag2qs._optimize.default.retracing import is_proved_by_retracing
from xag2qs._optimize.default.rounds import optimize_by_default
from xag2qs._optimize.diagrams.budget import Budget
from xag2qs._optimize.resubstitution import shape

PRESENT = [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2]
CHI = [x ^ (~(33 * x) >> 1 & 33 * x >> 2) & 31 for x in range(32)]


@pytest.fixture(scope="module")
def aes_table():
    return table(xag2qs.read(f"{WORKLOADS / 'aes128.py'}:sbox"))


def proved(net, keep_depth=False):
    result = optimize_by_default(net, keep_depth)
    assert check_equivalence(net, result).status == "proved"
    return result


def add_multiplexers(net, inputs, column):
    if not inputs:
        return column[0]
    half = len(column) // 2
    low, high = (
        add_multiplexers(net, inputs[:-1], part) for part in (column[:half], column[half:])
    )
    return net.add_or(net.add_and(inputs[-1], high), net.add_and(inputs[-1] ^ 1, low))


def aiger_xor(net, a, b):
    return net.add_or(net.add_and(a, b ^ 1), net.add_and(a ^ 1, b))


def nand_xor(net, a, b):
    both = net.add_and(a, b) ^ 1
    return net.add_or(net.add_and(a, both), net.add_and(b, both))


def netlist(values, xor, boxes, rounds):
    """A cipher as a synthesis tool might leave it, with each S-box a tree of multiplexers."""
    net, width = Xag(), len(values).bit_length() - 1
    state = net.add_input("block", width * boxes)
    columns = [[value >> bit & 1 for value in values] for bit in range(width)]
    for index in range(rounds):
        key = net.add_input(f"key{index}", len(state))
        state = [xor(net, a, b) for a, b in zip(state, key, strict=True)]
        state = [add_multiplexers(net, state[i::boxes], y) for i in range(boxes) for y in columns]
        state = [xor(net, bit, state[i - width - 1]) for i, bit in enumerate(state)]
    net.add_output("y", state)
    return net


@settings(max_examples=60, deadline=None, derandomize=True)
@given(networks(max_inputs=9, max_gates=60, max_outputs=6), st.booleans())
def test_random_networks_keep_their_function(net, keep_depth):
    result = optimize_by_default(net, keep_depth)
    assert table(result) == table(net)
    assert result.and_count <= net.and_count
    assert not keep_depth or result.and_depth <= net.and_depth


@pytest.mark.parametrize("xor", [Xag.add_xor, aiger_xor, nand_xor])
def test_the_sboxes_of_a_netlist_get_their_best_circuits(xor, aes_table):
    for values, ands in (PRESENT, 4), (CHI, 5), (aes_table, 29):
        assert proved(netlist(values, xor, boxes=3, rounds=2)).and_count <= 6 * ands


def test_a_table_file_gets_what_a_lookup_gets(tmp_path, aes_table):
    rows = [f"{x:08b} {y:08b}\n" for x, y in enumerate(aes_table)]
    (tmp_path / "sbox.pla").write_text("".join([".i 8\n.o 8\n", *rows, ".e\n"]))
    assert proved(xag2qs.read(tmp_path / "sbox.pla")).and_count == 29


def test_majorities_that_share_a_product_take_one_and_each():
    def rounds(state: Array[UInt[8], 3], words: Array[UInt[8], 8]) -> Array[UInt[8], 3]:
        a, b, c = state
        for word in words:
            a, b, c = (a & b ^ a & c ^ b & c) ^ word ^ rotate_right(a, 2), a, b
        return [a, b, c]

    assert proved(xag2qs.from_function(rounds)).and_count <= 8 * 8


def test_a_well_built_cipher_is_looked_at_in_few_places_and_keeps_its_order(monkeypatch):
    net, roots = xag2qs.read(WORKLOADS / "ascon.py"), []

    def counted(graph, root, *limits):
        roots.append(root)
        return reconvergent_cut(graph, root, *limits)

    monkeypatch.setattr(shape, "reconvergent_cut", counted)
    result = optimize_by_default(net)
    assert 0 < len(roots) < net.and_count // 4
    assert [result.kinds[x] for x in result.gates()] == [net.kinds[x] for x in net.gates()]


def test_one_wasteful_spot_in_a_large_cipher_is_still_found():
    cipher, net = xag2qs.read(WORKLOADS / "ascon.py"), Xag()
    a, b, c, *rest = net.add_network(cipher, net.add_input("x", cipher.input_count))
    majority = net.add_or(net.add_and(a, b), net.add_and(c, net.add_or(a, b)))
    net.add_output("y", [a, b, c, *rest, majority])
    assert optimize_by_default(net).and_count == cipher.and_count + 1


def test_the_result_is_always_the_same():
    net = netlist(Random(0).sample(range(64), 64), aiger_xor, boxes=2, rounds=1)
    first, second = proved(net), optimize_by_default(net)
    assert (first.lefts, first.rights) == (second.lefts, second.rights)


def synthesised(name):
    return xag2qs.read(WORKLOADS / "netlists" / f"{name}.aig")


def test_the_default_goes_on_until_a_second_run_gains_nothing():
    result = proved(synthesised("hamming"))
    assert optimize_by_default(result).and_count == result.and_count <= 68


@pytest.mark.parametrize("other_start", ["_with_words_lifted", "_with_sums_rebuilt"])
def test_a_synthesised_multiplier_is_rebuilt_and_proved(monkeypatch, other_start):
    for name in "_later_round", other_start:
        monkeypatch.setattr(later, name, lambda net, *_: net)
    net = synthesised("mullow")
    result = optimize_by_default(net)
    assert result.and_count <= 152
    assert is_proved_by_retracing(net, result, time.monotonic() + 600)


def test_the_search_for_adder_trees_ends_with_its_work():
    net = synthesised("mullow")
    assert rebuild_adder_trees(net, Budget(1000)) is net


@pytest.mark.parametrize(("kept", "rounds"), [(0.98, 1), (0.9, 3)])
def test_once_the_work_is_spent_only_a_large_gain_earns_a_round(monkeypatch, kept, rounds):
    def chain(ands):
        net = Xag()
        net.add_output("y", reduce(net.add_and, net.add_input("x", ands + 1)))
        return net

    def one_round(net, *_):
        sizes.append(net.and_count)
        return chain(max(int(kept * net.and_count), 81))

    sizes = []
    monkeypatch.setattr(later, "TUNING", later.RoundTuning(work=0))
    for name in "run_default_passes", "_later_round":
        monkeypatch.setattr(later, name, one_round)
    optimize_by_default(chain(100))
    assert len(sizes) == rounds


def test_samples_load_no_heavy_package():
    files = [SAMPLES / "adder4.v", SAMPLES / "alu.v", f"{WORKLOADS / 'aes128.py'}:sbox"]
    code = (
        "import sys, xag2qs\n"
        "for file in sys.argv[1:]: xag2qs.optimize(xag2qs.read(file))\n"
        "print(*{'numpy', 'numba', 'pysat'} & set(sys.modules), end='')"
    )
    assert subprocess.check_output([sys.executable, "-c", code, *files], text=True) == ""


@needs_benchmarks
@pytest.mark.parametrize(
    ("file", "ands"),
    [
        ("paper/DES-expanded.v", 2500),
        ("paper/cavlc.v", 140),
        ("paper/comparator_32bit_signed_lt.v", 32),
        ("nist/aes-sbox-fwd-g115-a32-d28-ad6.slp", 29),
    ],
)
def test_quality_on_benchmarks(file, ands):
    assert proved(xag2qs.read(BENCHMARKS / file)).and_count <= ands


@needs_benchmarks
def test_the_low_end_of_an_adder_is_not_rebuilt_as_a_table():
    assert proved(xag2qs.read(BENCHMARKS / "epfl" / "adder.aig")).and_count == 128
