"""Wide products are added row by row where a cap leaves no room for Karatsuba's method."""

import random

import pytest
from oracles import replay

import xag2qs
from xag2qs import Int, UInt, block
from xag2qs._logic.blocks import restyled
from xag2qs._logic.operation import Style

Word = UInt[48]


@block
def product(a: Word, b: Word) -> UInt[96]:
    return a * b


BODIES = {
    "signed": lambda a, b: (a - 2**47) * (b - 2**47),
    "with_addends": lambda a, b: 3 * a * b - (a ^ b) + 5,
    "two_products": lambda a, b: a * b - (a ^ 77) * (b >> 3),
    "nested": lambda a, b: ((a * b) >> 48) * a ^ (a * b) >> 1,
    "square": lambda a, b: (a << 12 | b >> 36) ** 2,
    "block": lambda a, b: (product(a, b) >> 50) * b,
}


@pytest.mark.parametrize("name", BODIES)
def test_the_function_stays(name):
    def function(a: Word, b: Word) -> Int[128]:
        return BODIES[name](a, b)

    net = xag2qs.from_function(function)
    rows, rng = restyled(net, Style.ROWS), random.Random(0)
    assert rows is not net
    for a, b in [(2**48 - 1,) * 2, *((rng.getrandbits(48), rng.getrandbits(48)) for _ in range(9))]:
        expected = net.evaluate(a=a, b=b)
        assert rows.evaluate(a=a, b=b) == expected
        assert (expected["result"] - int(BODIES[name](a, b))) % 2**128 == 0


def test_a_cap_of_five_words_takes_no_recomputing():
    def multiply(a: UInt[40], b: UInt[40]) -> UInt[80]:
        return a * b

    oracle = xag2qs.compile(multiply, kind="fresh", max_qubits=201, optimize=0)
    assert xag2qs.from_function(multiply).and_count < oracle.cost.toffoli_count == 40 * 43 - 2
    replay(oracle)


def test_a_constant_operand_folds_into_a_product_that_is_pasted():
    whole, fixed = xag2qs.from_function(product), xag2qs.Xag()
    fixed.add_output("y", fixed.add_network(whole, [*fixed.add_input("a", 48), 1, *[0] * 47]))
    assert fixed.evaluate(12345) == 12345
    assert not fixed.block_counts()
    assert fixed.and_count < whole.and_count
