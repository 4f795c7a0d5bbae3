"""A large table is a block, and pays only for the bits that are read."""

import random

from xag2qs import Xag
from xag2qs._arithmetic.tables import tables_of
from xag2qs._words.lookup import add_lookup, without_unread_columns

VALUES = [random.Random(index).getrandbits(12) for index in range(512)]


def looked_up(bits):
    net = Xag()
    net.add_output("y", add_lookup(net, net.add_input("x", 9), tables_of(VALUES, 12))[:bits])
    return without_unread_columns(net)


def test_unread_bits_cost_nothing():
    whole, cut = looked_up(12), looked_up(2)
    assert len(whole.block_counts()) == len(cut.block_counts()) == 1
    assert cut.and_count < whole.and_count / 2
    for address in range(0, 512, 29):
        assert (whole.evaluate(address), cut.evaluate(address)) == (
            VALUES[address],
            VALUES[address] % 4,
        )


def test_an_address_with_constant_or_equal_bits_makes_no_block():
    net = Xag()
    x = net.add_input("x", 8)
    for extra in (1, x[0] ^ 1):
        add_lookup(net, [*x, extra], tables_of(VALUES, 12))
    assert not net.calls
