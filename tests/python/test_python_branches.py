"""Branches, loops and builtins on traced values, against plain Python."""

from random import Random

import pytest
from programs import assert_as_in_python, program, refusal, traced

from xag2qs._logic.simulation import random_patterns

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.usefixtures("unguarded"),
]


@pytest.mark.parametrize(
    "expression",
    [
        "a if a < b else b - 9",
        "(a and b) + 8 * (a or b) + 64 * (not a)",
        "a > 1 and b or a == 0 and 7",
        "(1 < a < b <= 6) + 2 * (a == b != 3)",
        "(a in (1, b, 5)) + 2 * (a not in [2, 2, 7]) + 4 * (3 in [a, b]) + 8 * (a in {1: 0, 4: 0})",
        "(a in range(1, 7, 2)) + 2 * (b in range(6, 0, -3)) + 4 * (a in range(0))",
        "a in b'\\1\\5'",
        "((a, b) in {(1, 2), (3, 3)}) + 2 * (a in (b + i for i in range(2)))",
        "all([a, b]) + 2 * any(x > 5 for x in (a, b)) + 4 * all([]) + 8 * bool(a)",
        "all(x < 3 and [1, 0, 1][x] for x in (a, b))",
        "min(a, b, 5) + 8 * max([a, b]) + 64 * max(a - b, 0)",
        "min([a, b, 4], key=lambda x: x % 3) + 8 * max([a, b, 4], key=lambda x: x & 1)",
        "max((a % 2, b), (b % 2, a))[1]",
        "sum(x << 3 * i for i, x in enumerate(sorted([a, 3, b, a ^ b, 6])))",
        "sum(x << i for i, x in enumerate(sorted([a, b, 5], key=lambda x: x & 1, reverse=True)))",
        "sorted([(a, 1), (b, 0), (3, 2)])[1][1]",
        "([a, b] == [b, 3]) + 2 * ([a] != [a, b]) + 4 * ((a, [b]) == (1, [2])) + 8 * ([a] == (a,))",
        "((a, b) < (b, 3)) + 2 * ([a, 1] >= [b]) + 4 * ((a, b) <= (3, 4)) + 8 * ((a, 2) > (b, 2))",
        "({1: a} == {1: b}) + 2 * ({1: a} == {2: a})",
        "[3, 1, 4, 1, 5, 9, 2, b][a] + b'abcdefgh'[b]",
        "[[1, 2], [b, 4]][a & 1][b >> 2]",
        "[5, 6, 7][a] if a < 3 else -1",
        "list(range(8))[a - b]",
        "{0: 5, 1: 7}[a & 1] + {3: 9, 100: 1}.get(a, b) + {(1, 2): 30}.get((a, b), 0)",
        "[a, b, 3].count(3) + 4 * [7, 2, b, a].index(a)",
        "sum(i for i in range(8) if i < a if i != b) + 32 * len([x for x in (a, b) if x])",
        "any(x > 5 for x in (a, b) if x & 1) + 2 * all(x > 2 for x in (a, b) if x & 1)",
        "max((x for x in (a, b, 2) if x & 1), default=-1) + 16 * min(x for x in (a, 6) if x > 2)",
        "next((i for i in range(3) if a >> i & 1), -1) + 8 * next(i for i in range(8) if i == b)",
        "functools.reduce(max, [a, b, 2]) + 8 * sum(map(min, [a, b], [3, 4]))",
        "(a - b).bit_length() + 8 * (a * b).bit_length() + 64 * int(a)",
        "int.from_bytes((a * 999).to_bytes(2, 'little')[::-1], 'little', signed=True)",
        "int.from_bytes(bytes([a, b]), 'big') + ((a * b).to_bytes(2, 'big') == b'\\0\\6')",
        "pow(7, a, 15) + 2**a + 4 ** (b & 3) + round(a) + __import__('math').isqrt(a * b)",
        "(a in {b, 3}) + 2 * (a in (None, 1)) + 4 * sum(map((5, 3).__getitem__, [a & 1, b & 1]))",
        "d if (s := a + b) > 7 and (d := a - b) > 0 else s",
        "1 << a - b if a >= b else a // b",
        "((a < b) is True) + 2 * ((a == 3) is not False) + 4 * (a is None)",
        "(lambda x: x if x > b else 0)(a)",
    ],
)
def test_expressions(tmp_path, expression):
    assert_as_in_python(tmp_path, program(f"return {expression}"))


STATEMENTS = {
    "early returns": """
        if a == b:
            return 1
        elif a < b:
            if a == 2:
                return 2
            b = b - a
        else:
            return 3
        return b + 10""",
    "break, continue and else": """
        total = 0
        for i in range(6):
            if i == a:
                continue
            for j in range(3):
                if i + j == b + 2:
                    break
                total += j
            else:
                if total > 7:
                    break
                continue
            if total == 5:
                return -i
        else:
            total += 100
        return total * 8 + i""",
    "a while on plain values": """
        i = 0
        while i < 3:
            if a >> i & 1:
                break
            i += 1
        return i""",
    "lists change in place": """
        items = [0, 0, [1]]
        alias = items
        if a > b:
            items[0], items[2][0] = a, b
        counts = [0] * 8
        counts[a] += 2
        counts[b] += 1
        return alias[0] + 8 * alias[2][0] + 64 * counts[3]""",
    "lists are swapped and then changed": """
        p, q = [a, 1], [b, 2]
        for i in range(3):
            if a >> i & 1:
                p, q = q, p
            p[0] += i
        return p[0] + 16 * q[0] + 256 * p[1]""",
    "a list grows between returns": """
        seen = []
        for x in (a, b, 3):
            if x in seen:
                return len(seen)
            seen.append(x)
        return 9""",
    "a dict": """
        cells = {0: 0, 1: 0}
        cells[a & 1] = b
        if a > 3:
            cells[0] += 1
        return cells[0] + 16 * cells[1]""",
    "a closure with a side effect": """
        total = 0
        def add(x):
            nonlocal total
            if x == 2:
                return
            total += x
        a > 3 and add(b)
        add(a)
        return total""",
    "temporaries need not merge": """
        if a:
            label, only = "one", b
        else:
            label = [1, 2]
        return only if a else 9""",
    "cases that cover everything": """
        result = None
        if a < 4:
            result = 1
        elif a >= 4:
            result = 2
        if b & 1 == 0:
            return result
        if b & 1 == 1:
            return -result""",
    "an error that no input reaches": """
        assert a + b >= a
        if a < b:
            return 1
        elif b <= a:
            return 2
        raise AssertionError""",
    "match": """
        match a:
            case 0 | 7:
                return b
            case 3 if b > 2:
                b += 10
            case _:
                b -= 1
        return 2 * b""",
    "match on a tuple": """
        match a & 1, b:
            case (0, 0) | (1, 7):
                return 5
            case 1, _:
                return a
        return b""",
    "a generator": """
        def parts():
            for x in (a, b):
                if x > 3:
                    x -= 3
                yield x
        pairs = zip(parts(), (1, 2))
        for x, y in pairs:
            if x == y:
                return y
        return 0""",
    "try and with on plain values": """
        import contextlib
        try:
            if a > b:
                return 1
            {}[0]
        except KeyError:
            with contextlib.nullcontext():
                if a == 1:
                    return 2
        else:
            return 7
        return 3""",
    "numpy": """
        import numpy as np
        table = np.arange(16).reshape(8, 2)
        column = np.array([[1, 2], [3, 4]]) @ np.array([a, b])
        if a > b:
            column[0] = 0
        return np.dot([a, b], [b, 3]) + table[a, b & 1] + table[b][1] + (column * a + b).sum()""",
    "numpy's choices": """
        import numpy as np
        pair = np.maximum(np.array([a, b]), [2, 5]) + np.where([a > b, b > 2], a, [1, b])
        return pair[0] - 16 * pair[1] + np.minimum(a, b) + np.clip(a - b, -2, 3)""",
    "the complement of a sum": """
        total = (a + b) & 7
        return (~total & b) + 8 * ((a ^ (b | ~total)) & 15) + 128 * ~(a - b) + (~(a * 0) >> 1)""",
    "sorting in place": """
        items = [a, b, 4]
        items.sort(reverse=True)
        return items[0] - 8 * items[2]""",
}


@pytest.mark.parametrize("name", STATEMENTS)
def test_statements(tmp_path, name):
    assert_as_in_python(tmp_path, program(STATEMENTS[name]))


def test_classes_and_helpers(tmp_path):
    above = """
    class Base:
        def size(self):
            return self.x if self.x > self.y else self.y

    @dataclasses.dataclass(order=True)
    class Point(Base):
        x: int
        y: int
        __step = 2

        def __add__(self, other):
            if self == other:
                return Point(0, 0)
            return Point(self.x + other.x, self.y + self.__step)

        @property
        def sign(self):
            if super().size() > 4:
                return -1
            return 1

    @dataclasses.dataclass(frozen=True, slots=True)
    class Pair:
        low: int
        high: int

    def logged(function):
        @functools.wraps(function)
        def wrapper(*args):
            return function(*args)
        return wrapper

    @logged
    def order(a, b):
        return Pair(a, b) if a < b else Pair(b, a)

    def toggle(state, x):
        if x > 2:
            return [item + 1 for item in state]
        return state
    """
    body = """
        p = Point(a, b) + Point(b, 3)
        if p < Point(5, 4):
            p.y = 1
        state = [a, b]
        state = toggle(state, a)
        state[0] += [Pair(1, 2), Pair(3, a)][b & 1].high
        return p.sign * (p.x + 16 * p.y) + 256 * order(a, b).high + state[0]"""
    assert_as_in_python(tmp_path, program(body, above.rstrip(" ")))


@pytest.mark.parametrize(
    ("body", "line", "advice"),
    [
        ("out = []\nif a:\n    out.append(1)\nreturn len(out)", 4, "length of a list"),
        ("seen = set()\nif a:\n    seen.add(1)\nreturn 0", 4, "change this set"),
        ("d = {}\nif a:\n    d[1] = 2\nreturn len(d)", 4, "add or remove a key"),
        ("it = iter([1, 2])\nif a:\n    next(it)\nreturn next(it)", 4, "draw from"),
        ("it = (i for i in (1, 2))\nx = a and next(it)\nreturn next(it)", 4, "draw from"),
        ("x = 'p' if a else 'q'\nreturn x == 'p'", 3, "either 'p' or 'q'"),
        ("x = None\nif a:\n    x = 1\nreturn x is None", 4, "a number on every path"),
        ("if a:\n    return 1", 3, "a number on every path"),
        ("x = [1] if a else [1, 2]\nreturn len(x)", 3, "a list of 1 or a list of 2"),
        ("b = 0\nwhile a:\n    a >>= 1\nreturn b", 4, "`while` cannot"),
        ("while True:\n    if a == b:\n        break\n    a = (a + 1) % 8\nreturn a", 4, "most_r"),
        ("for i in itertools.count():\n    if a == i % 8:\n        return i", 4, "most_rounds"),
        ("def g(a, b): return a if a == b else g(b, (a + 1) % 8)\nreturn g(a, b)", 3, "recursion"),
        ("if a > 5:\n    raise ValueError('big')\nreturn a", 4, "a circuit cannot fail"),
        ("import math\nreturn math.gcd(a, b)", 4, "Euclid"),
        ("assert a < 5\nreturn a", 3, "not proved for every input"),
        ("try:\n    if a:\n        {}[0]\nexcept KeyError:\n    return 1\nreturn 0", 4, "a flag"),
        ("try:\n    return a and {}[0]\nexcept KeyError:\n    return 1", 4, "cannot fail"),
        ("def g():\n    if a:\n        yield 1\nreturn sum(g())", 4, "generator yields"),
        ("p, q = [1], [2]\nr = p if a else q\nr[0] = 5\nreturn p[0]", 5, "list(a) if c"),
        ("p, q = [1], [2]\nr = p if a else q\np.reverse()\nreturn r[0]", 5, "still in use"),
        ("rows = [[0], [0]]\nrows[a & 1][0] = 1\nreturn rows[0][0]", 4, "still in use"),
    ],
)
def test_what_cannot_be_merged_is_refused_at_its_line(tmp_path, body, line, advice):
    error = refusal(tmp_path, program(body))
    assert advice in error.cause
    assert error.line == line


@pytest.mark.parametrize(
    ("plain", "by_hand"),
    [
        ("return a if a[0] else b", "return select(a[0], a, b)"),
        ("return min(a, b)", "return select(b < a, b, a)"),
        ("return 1 < a < b or not b[0]", "return (1 < a) & (a < b) | b[0] ^ 1"),
        ("return list(a) == list(b)", "return a == b"),
        ("return [5, 3, b, 1][a[:2]]", "return lookup([5, 3, b, 1], a[:2])"),
        ("return concat(sorted([a, b]))", "return concat(select(b < a, [b, a], [a, b]))"),
        (
            "if a[0]: return a\nelif a[1]: return b\nelif a[2]: return b ^ 5\nreturn a ^ 9",
            "return select(a[0], a, select(a[1], b, select(a[2], b ^ 5, a ^ 9)))",
        ),
        (
            "if a[0]:\n    if a[1]:\n        return a\n    return b\nelse:\n    return a & b",
            "return select(a[0], select(a[1], a, b), a & b)",
        ),
        (
            "for i in range(64):\n    if a[i]:\n        b = UInt[64].wrap(b + i)\nreturn b",
            "for i in range(64):\n    b = select(a[i], UInt[64].wrap(b + i), b)\nreturn b",
        ),
        (
            "for i in range(64):\n    if a[i]:\n        return i\nreturn 64",
            "b = 64\nfor i in reversed(range(64)):\n    b = select(a[i], i, b)\nreturn b",
        ),
    ],
)
def test_branches_cost_what_selects_do(tmp_path, plain, by_hand):
    texts = [
        program(body).replace("[3]", "[64]").replace("Int[16]", "UInt[128]")
        for body in (plain, by_hand)
    ]
    nets = [traced(tmp_path, text) for text in texts]
    assert nets[0].and_count <= nets[1].and_count
    patterns = random_patterns(128, 256, Random(0))
    assert nets[0].simulate(patterns, 2**256 - 1) == nets[1].simulate(patterns, 2**256 - 1)


def test_a_result_fits_if_the_branches_prove_it(tmp_path):
    text = """
    def distance(a: UInt[64], b: UInt[64]) -> UInt[64]:
        return a - b if a > b else b - a

    def add(a: UInt[8], b: UInt[8]) -> UInt[8]:
        total = a + b
        if total > LIMIT:
            total = 255
        return total
    """
    assert traced(tmp_path, text, "distance").evaluate(a=3, b=2**63) == {"result": 2**63 - 3}
    saturating = traced(tmp_path, text.replace("LIMIT", "255"), "add")
    assert saturating.evaluate(a=200, b=99) == {"result": 255}
    assert "does not fit" in refusal(tmp_path, text.replace("LIMIT", "256"), "add").cause


def test_a_comparison_keeps_a_reduced_value_narrow(tmp_path):
    text = """
    def f(a: UInt[31], b: UInt[31]) -> UInt[32]:
        r = 0
        for bit in reversed(b):
            r = 2 * r
            {0}
            r += a if bit else 0
            {0}
        return r
    """
    plain = traced(tmp_path, text.format("if r >= 2**32 - 5: r -= 2**32 - 5"))
    reduced = "r = UInt[32].wrap(select(r >= 2**32 - 5, r - (2**32 - 5), r))"
    assert plain.and_count <= 1.01 * traced(tmp_path, text.format(reduced)).and_count
    assert plain.evaluate(a=2**31 - 1, b=123456789)["result"] == (2**31 - 1) * 123456789 % (
        2**32 - 5
    )


def test_plain_recursion_goes_as_deep_as_in_python(tmp_path):
    above = "def depth(n): return 1 + depth(n - 1) if n else 0\n"
    assert_as_in_python(tmp_path, program("return a + depth(700)", above))


def test_no_proof_rests_on_the_results_of_a_block(tmp_path):
    above = "@block\ndef same(x: UInt[3]) -> UInt[3]: return x\n"
    assert "does not fit" in refusal(tmp_path, program("return UInt[2](same(a))", above)).cause
