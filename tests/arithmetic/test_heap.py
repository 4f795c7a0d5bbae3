"""The bit heap and the products on it, against Python's integers."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xag2qs import Xag
from xag2qs._arithmetic.heap import Heap, Number
from xag2qs._words import products
from xag2qs._words.products import add_product

literals = st.integers(0, 11)
terms = st.tuples(st.sampled_from("b^&*"), literals, literals, st.integers(-70, 70))


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.lists(terms, max_size=12), st.integers(-99, 99), st.integers(1, 9))
def test_any_weighted_bits_add_up(listed, offset, width):
    net = Xag()
    net.add_input("x", 5)
    heap = Heap(net, width)
    heap.add_constant(offset)
    for kind, a, b, weight in listed:
        if kind == "b":
            heap.add_bit(a, weight)
        elif kind != "*":
            (heap.add_xor if kind == "^" else heap.add_and)(a, b, weight)
    heap.add_partial_products({(a, b): weight for kind, a, b, weight in listed if kind == "*"})
    counted = [term for term in listed if term[0] != "*"]
    counted += {(term[1], term[2]): term for term in listed if term[0] == "*"}.values()
    net.add_output("y", heap.total())
    assert net.and_count <= heap.and_count()
    for x in range(32):
        expected = offset
        for kind, a, b, weight in counted:
            left, right = (2 * x >> (literal >> 1) & 1 ^ literal & 1 for literal in (a, b))
            expected += weight * {"b": left, "^": left ^ right}.get(kind, left & right)
        assert net.evaluate(x) == expected % (1 << width)


def product_network(n, m, signs, width, weight=1):
    """`m = 0` asks for a square."""
    net = Xag()
    a = Number(net.add_input("a", n), signs[0])
    b = Number(net.add_input("b", m), signs[1]) if m else a
    heap = Heap(net, width)
    add_product(heap, a, b, weight)
    net.add_output("y", heap.total())
    return net


def check_product(n, m, signs, width, weight=1, rounds=8):
    net = product_network(n, m, signs, width, weight)
    rng = random.Random(n * m)

    def draw(bits, signed):
        code = rng.choice([rng.getrandbits(bits)] * 3 + [(1 << bits) - 1, 1 << bits - 1])
        return code, code - (signed and code >> bits - 1 << bits)

    for _ in range(rounds):
        a_code, a = draw(n, signs[0])
        b_code, b = draw(m, signs[1]) if m else (0, a)
        assert net.evaluate(a_code | b_code << n) == a * b * weight % (1 << width)
    return net


@pytest.mark.parametrize(
    ("n", "m", "width", "most"),
    [(8, 8, 16, 87), (32, 32, 64, 1119), (32, 32, 32, 560), (32, 0, 64, 541), (64, 64, 128, 3440)],
)
def test_the_cost_of_products(n, m, width, most):
    assert check_product(n, m, (False, False), width).and_count <= most


def test_every_way_to_split_a_product(monkeypatch):
    monkeypatch.setattr(products, "_TUNING", products.Tuning(5, 5, 5, 8))
    rng = random.Random(1)
    for _ in range(80):
        n, m = rng.randint(1, 24), rng.choice([0, rng.randint(1, 24), rng.randint(12, 24)])
        signs = rng.random() < 0.5, rng.random() < 0.5
        width = rng.choice([n + (m or n) + 3, rng.randint(1, 48)])
        check_product(n, m, signs, width, rng.choice([1, 1, -1, 6]), rounds=6)


def test_a_wide_product_is_a_few_blocks():
    net = check_product(512, 512, (False, False), 1024, rounds=1)
    assert net.and_count < 110_000
    assert net.node_count < 20_000
