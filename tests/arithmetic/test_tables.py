"""Truth tables become right networks with few ANDs."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import table

import xag2qs
from xag2qs._read.table import from_table


@given(st.integers(1, 8), st.integers(1, 9), st.integers(0, 1 << 32), st.floats(0.02, 1))
def test_any_table_is_reproduced(inputs, outputs, seed, density):
    rng = random.Random(seed)
    values = [rng.getrandbits(outputs) * (rng.random() < density) for _ in range(1 << inputs)]
    net = from_table(values, outputs=outputs)
    assert (table(net), net.output_count) == (values, outputs)


def test_a_random_byte_permutation_costs_under_250_t():
    values = random.Random(0).sample(range(256), 256)
    oracle = xag2qs.compile(from_table(values), optimize=0)
    assert oracle.cost.t_count <= 248
    xag2qs.verify(oracle)


def test_structure_is_found():
    assert from_table(lambda x: x % 64 + x // 64, inputs=12).and_count <= 11
    assert from_table(lambda x: x.bit_count() % 2, inputs=10).and_count == 0


def test_numpy_arrays_are_tables():
    assert table(from_table(np.arange(8) > 4)) == [0] * 5 + [1] * 3
    assert table(from_table(np.arange(4, dtype=np.uint8))) == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, 2, 3],), "this one has 3"),
        (([],), "this one has 0"),
        (([1, -2],), "negative"),
        (([1, 2.5],), "not an integer"),
        (([1, 4], 1, 2), "does not fit 2 bits"),
        (([1, 4], 2), "need 4 values"),
        ((abs,), "inputs="),
        ((abs, 64), "where 20 fit"),
        ((lambda x: 1 // x, 2), "failed for input 0"),
        (("0110",), "not str"),
        (({0: 1, 1: 0},), "not dict"),
    ],
)
def test_bad_tables_are_refused(arguments, cause):
    with pytest.raises(xag2qs.InputError, match=cause):
        from_table(*arguments)


@pytest.mark.parametrize(
    "text",
    ["7 4 5 0", "# S\n[0x7, 0x4,\n 0b101, 0]", "7\n4\n5\n0\n", 'x;y\n0;"7"\n1;4\n2;5\n3;0'],
)
def test_files_of_values(tmp_path, text):
    (tmp_path / "s.csv").write_text(text)
    assert table(xag2qs.read(tmp_path / "s.csv")) == [7, 4, 5, 0]


@pytest.mark.parametrize("text", ["1 2\n3 7c", "1 2\n3 011", "1 2\n3"])
def test_a_bad_file_names_the_line(tmp_path, text):
    (tmp_path / "s.table").write_text(text)
    with pytest.raises(xag2qs.InputError, match=r"s\.table:2:"):
        xag2qs.read(tmp_path / "s.table")
