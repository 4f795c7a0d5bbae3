"""The word builders against Python's integers, on every input, with their AND counts."""

from itertools import product
from math import isqrt

import pytest

from xag2qs import Xag
from xag2qs._arithmetic import words
from xag2qs._words.sum import multiply

each_width = pytest.mark.parametrize("n", [1, 2, 3, 4, 5])


def ands(build, expected, *widths):
    """Check `build` on every input, and return its AND count."""
    net = Xag()
    net.add_output("y", build(net, *(net.add_input(f"x{i}", w) for i, w in enumerate(widths))))
    for values in product(*(range(1 << width) for width in widths)):
        packed = sum(value << sum(widths[:i]) for i, value in enumerate(values))
        if (answer := expected(*values)) is not None:
            assert net.evaluate(packed) == answer % (1 << net.output_count), values
    return net.and_count


def signed(value, n):
    return value - (value >> n - 1 << n)


@each_width
def test_sums(n):
    assert ands(words.add, lambda a, b: a + b, n, n) == n
    assert ands(lambda t, a, b: words.add(t, a, b)[:n], lambda a, b: a + b, n, n) == n - 1
    assert ands(lambda t, a, b, c: words.add(t, a, b, *c), lambda *v: sum(v), n, n, 1) == n
    assert ands(words.subtract, lambda a, b: a - b, n, n) == n
    assert ands(words.negate, lambda a: -a, n) == max(n - 2, 0)


@each_width
def test_comparisons_and_select(n):
    def less(a, b):
        return signed(a, n) < signed(b, n)

    assert ands(words.less_than, lambda a, b: a < b, n, n) == n
    assert ands(lambda t, a, b: words.less_than(t, a, b, True), less, n, n) == n
    assert ands(words.equal, lambda a, b: a == b, n, n) == n - 1
    assert ands(lambda t, c, *v: words.select(t, *c, *v), lambda c, *v: v[1 - c], 1, n, n) == n


@pytest.mark.parametrize("n", range(1, 10))
def test_reductions(n):
    assert ands(words.popcount, int.bit_count, n) == n - n.bit_count()
    assert ands(words.all_of, lambda a: a == (1 << n) - 1, n) == n - 1
    assert ands(words.any_of, bool, n) == n - 1
    assert ands(words.parity, int.bit_count, n) == 0


@each_width
def test_products(n):
    def signed_product(net, a, b):
        return multiply(net, *(words.resize(x, 2 * n, True) for x in (a, b)), 2 * n)

    full = min(2 * n * n - n, n * n + 3 * n - 1)
    assert ands(lambda t, a, b: multiply(t, a, b, 2 * n), int.__mul__, n, n) <= full
    assert ands(lambda t, a, b: multiply(t, a, b, n), int.__mul__, n, n) <= n * n - n + 1
    assert ands(signed_product, lambda a, b: signed(a, n) * signed(b, n), n, n) <= full
    assert ands(lambda t, a: multiply(t, a, a, 2 * n), lambda a: a * a, n) <= n * n - n


def test_constant_factors():
    def cost(k):
        return ands(lambda t, a: multiply(t, a, words.constant(k, 7), 12), k.__mul__, 5)

    costs = [cost(k) for k in range(128)]
    assert costs[64] == 0
    assert costs[127] <= 10


@pytest.mark.parametrize(("n", "m"), list(product([1, 2, 4, 5], repeat=2)))
def test_division(n, m):
    def unsigned_answer(a, b):
        return a // b | a % b << n if b else (1 << n) - 1 | a << n

    def signed_answer(a, b):
        a, b = signed(a, n), signed(b, m)
        return int(a / b) % (1 << n) | a - b * int(a / b) << n if b else None

    cost = ands(lambda *v: sum(words.divide(*v), []), unsigned_answer, n, m)
    assert n != m or cost <= (n * n + 9 * n) // 2
    ands(lambda *v: sum(words.divide(*v, True), []), signed_answer, n, m)


@pytest.mark.parametrize(("n", "m"), list(product([1, 2, 3, 6, 8], [1, 3, 4])))
def test_shifts(n, m):
    assert ands(words.shift_left, int.__lshift__, n, m) <= n * m
    assert ands(words.shift_right, int.__rshift__, n, m) <= n * m
    ands(lambda t, a, k: words.shift_right(t, a, k, a[-1]), lambda a, k: signed(a, n) >> k, n, m)
    assert ands(words.rotate, lambda a, k: a << k % n | a >> n - k % n, n, m) <= (n - 1) * m


@pytest.mark.parametrize("n", range(1, 10))
def test_square_root(n):
    assert ands(words.square_root, isqrt, n) <= (n + 1) * (n + 3) // 8
