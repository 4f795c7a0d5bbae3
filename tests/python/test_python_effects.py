"""Exceptions and side effects that a traced value decides: Python's result, or a refusal."""

import pytest
from programs import HEADER, assert_as_in_python, program, refusal, traced

import xag2qs

pytestmark = [
    pytest.mark.filterwarnings("ignore:.*can cost more ANDs"),
    pytest.mark.usefixtures("unguarded"),
]


@pytest.mark.parametrize(
    ("failing", "caught"),
    [
        ("a // b", "ZeroDivisionError"),
        ("a % (b - 2) + b // a", "ArithmeticError"),
        ("[4, 5, 6][a - b]", "IndexError"),
        ("{1: 5, 6: b}[a]", "(TypeError, KeyError)"),
        ("[3, b, 5].index(a)", "ValueError"),
        ("min(x for x in (a, b) if x > 3)", "ValueError"),
        ("next(x for x in (a, b) if x & 1)", "StopIteration"),
        ("7 // a if b > 3 else [1, 2][a]", "Exception"),
        ("any(6 // x == 2 for x in (a, b))", "ZeroDivisionError"),
        ("checked(a) + checked(b)", "(ValueError, AssertionError)"),
    ],
)
def test_a_handler_catches_a_traced_failure(tmp_path, failing, caught):
    above = (
        "def checked(x):\n    if x > 5:\n        raise ValueError(x)\n    assert x\n    return x\n"
    )
    body = f"""
        c = 1
        if a != 4:
            try:
                c += 1
                c += {failing}
            except {caught}:
                c += 40
            else:
                c += 100
            finally:
                c *= 2
        return c + b"""
    assert_as_in_python(tmp_path, program(body, above))


PROGRAMS = {
    "suppress": """
        import contextlib
        c = 9
        with contextlib.suppress(ZeroDivisionError):
            c = a // b
        return c""",
    "a return in finally": """
        c = 9
        try:
            c = a // b
        finally:
            return c""",
    "a raise in a branch of the try": """
        try:
            for x in (a, b):
                if x == 1:
                    return 50
                if x > 4:
                    raise KeyError
                b += 1
        except KeyError:
            return -b
        return b""",
    "a witness of any": "return w if any((w := x) > 4 for x in (a, b, 5)) else 0",
    "a witness of all and next": """
        all((w := x) & 1 for x in (a, b))
        return w + 8 * next((x for x in (a, b, 7) if (v := x + 1) > 4), 0) + 64 * v""",
    "a counter in any": """
        calls = 0
        def large(x):
            nonlocal calls
            calls += 1
            return x > 3
        return any(map(large, (a, b, 1))) + 2 * calls""",
    "a library's object with attributes": """
        import collections
        cells = collections.UserList([1, 2])
        if a > b:
            cells[0] = 5
            cells.data[1] = b
        return cells.data[0] + 8 * cells.data[1]""",
    "a hash that ends with its branch": """
        import hashlib
        if a == 0:
            return 0
        digest = hashlib.md5()
        digest.update(bytearray(b"abc"))
        return digest.digest()[0] + b""",
    "a test for a sequence": "try:\n    return len(a)\nexcept TypeError:\n    return b",
    "an unbound variable": "if a:\n    c = 1\ntry:\n    return c\nexcept NameError:\n    return 7",
    "a cache": """
        @functools.cache
        def twice(x):
            return x + x if x > 2 else 0
        return twice(a) + twice(3)""",
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_as_in_python(tmp_path, name):
    assert_as_in_python(tmp_path, program(PROGRAMS[name]))


def test_a_failure_that_no_handler_catches_stays_a_promise(tmp_path):
    body = "with __import__('contextlib').suppress(KeyError):\n    return a // b"
    net = traced(tmp_path, program(body))
    (promise,) = net.notes.assumptions
    assert [promise.holds.evaluate(x) for x in range(64)] == [x >= 8 for x in range(64)]
    assert net.evaluate(a=7, b=2) == {"result": 3}


@pytest.mark.parametrize(
    ("before", "change"),
    [
        ("s = array.array('B', [0])", "s[0] = 5"),
        ("s = array.array('B', [0])", "s.append(5)"),
        ("s = collections.deque([0])", "s.append(5)"),
        ("s = collections.OrderedDict(x=1, y=2)", "s.move_to_end('x')"),
        ("s = np.zeros(2)", "s += 1"),
        ("s = io.StringIO()", "s.write('x')"),
        ("s = io.StringIO()", "print(1, file=s)"),
        ("s = io.BytesIO(b'ab')", "s.read(1)"),
        ("s = memoryview(array.array('B', [0]))", "s[0] = 5"),
        ("s = hashlib.md5()", "s.update(b'x')"),
        ("s = itertools.cycle([1, 2]); next(s); next(s); next(s)", "next(s)"),
        ("s = random.Random(1)", "s.random()"),
        ("s = np.random.default_rng(1)", "s.integers(4)"),
        ("s = 0", "random.random()"),
        ("s = 0", "np.random.rand()"),
        ("s = 0", "io.flag = 1"),
        ("s = ValueError()", "s.flag = 1"),
        ("s = 0", "__import__('os').environ['FLAG'] = '1'"),
    ],
)
def test_state_that_cannot_be_merged_is_refused(tmp_path, before, change):
    above = "import array, collections, hashlib, io, random, numpy as np\n"
    error = refusal(tmp_path, program(f"{before}\nif a:\n    {change}\nreturn b", above))
    assert error.line in (5, 6)
    assert "traced value" in error.cause


@pytest.mark.parametrize(
    ("body", "line", "advice"),
    [
        ("try:\n    return UInt[2](a)\nexcept ValueError:\n    return 0", 4, "does not fit"),
        ("with __import__('contextlib').suppress(Exception):\n    hash(a)\nreturn 0", 4, "no hash"),
        ("try:\n    return UInt[2](a)\nfinally:\n    return 0", 4, "does not fit"),
        (
            "try:\n    __import__('json').dumps(a)\nexcept TypeError:\n    b = 0\nreturn b",
            5,
            "`if`",
        ),
        ("s = []\nany(s.append(x) or x for x in (a, b))\nreturn len(s)", 4, "`for` loop"),
        (
            "s = itertools.chain([a, b])\nfor x in s:\n    if x:\n        break\nreturn next(s, 9)",
            7,
            "make a list",
        ),
        ("d = {1: 1, 2: 2} if a else {2: 3, 1: 4}\nreturn list(d)[0]", 3, "in one order"),
        ("try:\n    return a[0]\nexcept TypeError:\n    return 5", 4, "isinstance"),
        ("s = iter([a, b, 1])\nany(s)\nreturn next(s, 9)", 5, "make a list"),
        (
            "g = block(lambda x: 0)\n@block\ndef g(x: UInt[3]) -> UInt[3]: return 7 // x\n"
            "try:\n    return g(a)\nexcept ZeroDivisionError:\n    return 0",
            7,
            "before the call",
        ),
        (
            "@__import__('contextlib').contextmanager\ndef g(s):\n    yield\n    s[0] = 1\n"
            "def h(s):\n    with g(s):\n        if a:\n            return\n"
            "s = [0]\nh(s)\nreturn s[0]",
            9,
            "out of a `with`",
        ),
    ],
)
def test_refusals(tmp_path, body, line, advice):
    error = refusal(tmp_path, program(body))
    assert advice in error.cause
    assert error.line == line


def test_handlers_in_code_without_source():
    names = {}
    exec(HEADER + program("try:\n    return a // b\nexcept Exception:\n    return 9"), names)
    net = xag2qs.from_function(names["f"])
    assert all(net.evaluate(x) == names["f"](x % 8, x // 8) for x in range(64))
    exec(program("try:\n    return len(str(a))\nexcept Exception:\n    return 1"), names)
    with pytest.raises(xag2qs.InputError, match="no digits"):
        xag2qs.from_function(names["f"])
