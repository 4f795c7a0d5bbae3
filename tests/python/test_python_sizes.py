"""Annotations in quotes that name a plain parameter."""

import pytest

import xag2qs
from xag2qs import InputError, UInt, block

SOURCE = """from xag2qs import UInt
def product(a: "UInt[n]", b: "UInt[n]", n: int{default}) -> "UInt[2 * n]":
    return a * b
"""


def test_the_default_or_the_setting_gives_the_widths(tmp_path):
    path = tmp_path / "product.py"
    path.write_text(SOURCE.format(default=" = 4"))
    assert xag2qs.read(path).input_count == 8
    net = xag2qs.read(path, parameters={"n": "5"})
    assert net.evaluate(a=31, b=30) == {"result": 930}


def test_a_width_without_a_value_names_the_option(tmp_path):
    path = tmp_path / "product.py"
    path.write_text(SOURCE.format(default=""))
    assert xag2qs.read(path, parameters={"n": "3"}).output_count == 6
    with pytest.raises(InputError, match=r"product.py:2.*--set n="):
        xag2qs.read(path)


def test_a_block_has_a_network_for_each_width():
    @block
    def square(a: "UInt[n]", n: int) -> "UInt[2 * n]":  # noqa: F821
        return a * a

    def both(a: UInt[3], b: UInt[3], c: UInt[4]) -> UInt[10]:
        return square(a, 3) + square(b, n=3) + square(c, 4)

    net = xag2qs.from_function(both)
    assert sorted(net.block_counts().values()) == [1, 2]
    assert net.evaluate(a=7, b=2, c=15) == {"result": 278}
