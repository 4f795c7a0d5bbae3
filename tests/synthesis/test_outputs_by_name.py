"""In place, an output that is named after an updated port goes to that port."""

from typing import NamedTuple

import pytest
from oracles import in_place

import xag2qs
from xag2qs import Port, UInt, block
from xag2qs._logic.matching import matched_bits

Word = UInt[3]


class Pair(NamedTuple):
    b: Word
    a: Word


def add(a: Word, b: Word) -> Pair:
    return Pair(b=Word.wrap(a + b), a=a)


def subtract(a: Word, b: Word) -> Pair:
    return Pair(b=Word.wrap(b - a), a=a)


def subtract_in_the_order_of_the_outputs(total: Word, first: Word) -> tuple[Word, Word]:
    return first, Word.wrap(total - first)


def table(oracle):
    return [oracle.source.evaluate(x) for x in range(1 << oracle.source.input_count)]


SUM_ON_B = [a | (a + b) % 8 << 3 for b in range(8) for a in range(8)]


@pytest.mark.parametrize("inverse", [None, subtract, subtract_in_the_order_of_the_outputs])
def test_the_sum_goes_to_the_port_that_it_is_named_after(inverse):
    assert table(in_place(add, inverse=inverse)) == SUM_ON_B


def test_the_emitted_operation_puts_it_there(tmp_path):
    def by_position(a: Word, b: Word) -> tuple[Word, Word]:
        return a, Word.wrap(a + b)

    xag2qs.compile(add, kind="inplace").write(tmp_path / "Add.qs")
    for function in (by_position, add):
        net = xag2qs.from_function(function)
        result = xag2qs.verify_qsharp(tmp_path / "Add.qs", net, name="Add", kind="inplace")
        assert [check.coverage for check in result.checks] == ["exhaustive"]


def test_the_inverse_of_a_block_follows_its_outputs():
    oracle = in_place(block(inverse=subtract_in_the_order_of_the_outputs)(add))
    assert table(oracle) == SUM_ON_B
    assert [oracle.source.notes.inverse.evaluate(y) for y in SUM_ON_B] == list(range(64))


def test_a_netlist_names_its_outputs_in_the_same_way(tmp_path):
    (tmp_path / "m.v").write_text(
        "module m(input a, input b, output b_out, output a_out);\n"
        "assign b_out = a ^ b; assign a_out = a;\nendmodule\n"
    )
    assert table(in_place(xag2qs.read(tmp_path / "m.v"))) == [0, 3, 2, 1]


def test_other_outputs_fill_the_other_ports_around_it():
    class Result(NamedTuple):
        b: Word
        rest: UInt[6]

    def f(a: Word, b: Word, c: Word) -> Result:
        return Result(b=b ^ a, rest=xag2qs.concat(a, c))

    net = xag2qs.from_function(f)
    outputs = net.evaluate(a=1, b=2, c=4)
    expected = outputs["rest"] % 8 | 3 << 3 | outputs["rest"] >> 3 << 6
    oracle = in_place(net)
    assert oracle.source.evaluate(1 | 2 << 3 | 4 << 6) == expected
    assert table(in_place(oracle.source)) == table(oracle)


def test_the_further_bits_of_a_named_output_come_last():
    updated = [Port("a", (0, 0)), Port("b", (0, 0))]
    outputs = [Port("b_out", (0, 0, 0)), Port("other", (0, 0))]
    assert matched_bits(updated, outputs, any_width=True) == [3, 4, 0, 1, 2]
