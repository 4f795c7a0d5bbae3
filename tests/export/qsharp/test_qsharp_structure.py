"""Q# follows the program: sums and products are loops, and a cipher is its rounds."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import WORKLOADS

import xag2qs
from xag2qs import Array, Bit, UInt, concat, lookup, rotate_left
from xag2qs._circuit.calls import operations_of
from xag2qs._export.qsharp.project import project_files


def compiled(spec, **options):
    return xag2qs.compile(xag2qs.read(f"{WORKLOADS}/{spec}"), **options)


def own_file(oracle):
    return project_files([oracle._program])[f"src/Oracles/{oracle.name}.qs"]


def operations_in(source):
    return re.findall(r"^internal operation (\w+)", source, re.M)


def test_an_addition_is_a_within_over_carries_that_all_four_forms_share():
    oracle = compiled("integers.py:add", kind="inplace", update=["b"])
    source = own_file(oracle)
    assert source.count("\n") <= 120
    assert oracle.cost.cnot_count <= 200
    assert operations_in(source) == ["AddCircuit", "AddControlledCircuit"]
    assert "use carries = Qubit[31];" in source
    assert "within {\n        AND(a[0], b[0], carries[0]);\n    } apply {\n        for i" in source
    assert "    } apply {\n        AddCircuit(anc + b);\n    }\n" in source


def test_a_conditional_addition_is_the_same_ripple_inside_a_mask():
    oracle = compiled("integers.py:add_if", kind="inplace", update=["b"])
    assert oracle.cost.cnot_count <= 200
    assert "    } apply {\n        CnotEach(anc[0..31], b);\n        within {" in oracle.qsharp()


def test_a_product_is_a_loop_over_rows():
    oracle = compiled("integers.py:multiply32", kind="fresh")
    assert (oracle.cost.toffoli_count, oracle.cost.qubits) == (1118, 160)
    assert own_file(oracle).count("\n") <= 200
    assert re.search(r"for i in 1\.\.31 \{\s+within \{\s+AddToEach\(b\[i\], a\);", oracle.qsharp())


def test_the_rows_of_a_low_product_are_a_loop_whose_inner_bounds_move():
    def low(a: UInt[20], b: UInt[20]) -> UInt[20]:
        return UInt[20].wrap(a * b)

    oracle = xag2qs.compile(low, kind="fresh")
    assert re.search(r"for j in 0\.\.\d+ - i \{", oracle.qsharp())
    assert xag2qs.verify(oracle).proved


def test_a_wide_comparison_is_a_loop_and_no_table():
    def less(a: UInt[600], b: UInt[600]) -> Bit:
        return a < b

    assert own_file(xag2qs.compile(less, kind="phase")).count("\n") < 150


def test_aes_without_blocks_is_substitutions_and_mixes():
    oracle = compiled("aes128.py:permute", kind="inplace", check=False)
    source = oracle.qsharp()
    assert (oracle.cost.toffoli_count, oracle.cost.qubits) == (5800, 273)
    assert source.count("\n") <= 3000
    assert operations_in(own_file(oracle))[2:] == ["Substitution", "Mix", "XorSubstitution"]
    assert source.count("0..15 {\n        Substitution(state[8 * i..8 * i + 7]);") == 10
    assert source.count("    Mix(") >= 30
    assert "    X(key[0]);\n" in source
    assert "Table" not in source


def test_sums_that_differ_by_round_constants_are_one_operation():
    oracle = compiled("speck32_64.py:permute", kind="inplace")
    assert operations_in(own_file(oracle))[2:] == ["Add"]
    assert oracle.qsharp().count("\n") < 500


def small_cipher(table, turns, constants, is_feistel):
    def cipher(key: UInt[4], state: Array[UInt[4], 3]) -> Array[UInt[4], 3]:
        for constant in constants:
            a, b, c = state
            if is_feistel:
                state = [b ^ lookup(table, a ^ key), c ^ constant, a]
                continue
            word = concat(*(lookup(table, x) for x in (a ^ key, b ^ constant, c)))
            word = word ^ rotate_left(word, turns[0]) ^ rotate_left(word, turns[1])
            state = [word[:4], word[4:8], word[8:]]
        return state

    return cipher


@settings(max_examples=4)
@given(
    table=st.permutations(range(16)),
    turns=st.sampled_from([(3, 6), (3, 9), (1, 4), (2, 5)]),
    constants=st.lists(st.integers(0, 15), min_size=4, max_size=5),
    is_feistel=st.booleans(),
    profile=st.sampled_from(["adaptive", "base"]),
)
def test_rounds_as_written_keep_their_meaning(table, turns, constants, is_feistel, profile):
    cipher = small_cipher(table, turns, constants, is_feistel)
    oracle = xag2qs.compile(cipher, kind="inplace", update=["state"], profile=profile)
    assert xag2qs.verify(oracle).proved


@pytest.mark.parametrize(
    ("is_feistel", "names"), [(False, {"substitution", "mix"}), (True, {"xor_substitution"})]
)
def test_a_fault_in_an_operation_of_a_round_is_found(is_feistel, names):
    table = [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2]
    cipher = small_cipher(table, (1, 4), [1, 2, 3, 4, 5], is_feistel)
    oracle = xag2qs.compile(cipher, kind="inplace", update=["state"])
    operations = operations_of(oracle._program.circuit)
    assert {operation.block.name for operation in operations} == names
    assert xag2qs.verify(oracle).proved
    operations[-1].circuit.steps.pop()
    with pytest.raises(xag2qs.VerificationError):
        xag2qs.verify(oracle)


def test_parts_of_the_compiler_are_named_for_what_they_do():
    net = xag2qs.read(f"{WORKLOADS}/speck32_64.py:permute")
    flat = xag2qs.Xag("flat")
    flat.add_output("y", flat.add_network(net, flat.add_input("x", 96), flatten=True))
    source = xag2qs.compile(flat, kind="inplace", optimize=0, check=False).qsharp()
    assert "CarryChain" in operations_in(source)
    assert "/// A chain of 15 ANDs" in source
