"""Code that tells a traced value from a number, and the check on plain values."""

import random

import pytest
from programs import assert_as_in_python, program, refusal, saved, traced
from support import table

import xag2qs
from xag2qs import UInt
from xag2qs._python import word


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("f'{a:03b}'.count('1')", "no digits"),
        ("len(str(a * b))", "no digits"),
        ("'%s' % a == '5'", "no digits"),
        ("'{}'.format(a)[0] == '5'", "no digits"),
        ("repr([a]) == '[3]'", "no digits"),
        ("len(''.join(str(x) for x in (a, b)))", "no digits"),
        ("sorted([a, b], key=str)[0]", "no digits"),
        ("print(a, file=__import__('io').StringIO()) or 0", "no digits"),
        ("hash(a) & 1", "no hash"),
        ("id(a) & 1", "no identity"),
        ("a is b", "no identity"),
        ("(lambda p, q: (p if a else q) is p)([1], [2])", "no identity"),
        ("isinstance(a < b, bool)", "a bool or for an int"),
    ],
)
@pytest.mark.usefixtures("unguarded")
def test_text_and_identity_are_refused(tmp_path, expression, cause):
    error = refusal(tmp_path, program(f"a = a + 0\nreturn {expression}"))
    assert (error.line, cause in error.cause) == (4, True)


@pytest.mark.parametrize(
    "expression",
    [
        "a if isinstance(a, int) else 0",
        "isinstance(a, __import__('numbers').Integral) + 2 * isinstance(a < b, int | float)",
        "isinstance(a, __import__('typing').Iterable) + 2 * isinstance(a, bool)",
        "(type(a) is int) + 2 * (type(a + b) in (int, float)) + 4 * (type(a) == type(a * b))",
        "{int: 5}[type(a)] + len(type(a).__name__) + (a.__class__ is int)",
        "hasattr(a, '__len__') + 2 * hasattr(a, 'bit_length') + a.real + b.denominator",
        "len(str(a & 0)) + int.bit_length(b)",
    ],
)
@pytest.mark.usefixtures("unguarded")
def test_a_word_has_the_class_of_an_int(tmp_path, expression):
    assert_as_in_python(tmp_path, program(f"return {expression}"))


def test_a_word_still_has_its_own_type(tmp_path):
    body = "assert isinstance(a, UInt)\nkind = type(b)\nreturn type(a).wrap(a + 7) + kind.wrap(-b)"
    assert traced(tmp_path, program(body)).evaluate(a=2, b=1) == {"result": 8}


def test_text_may_be_printed(tmp_path, capsys):
    body = """
        def say(message):
            print(message)
        say(f"a is {a:02x}")
        print("b is " + hex(b), " ".join(map(str, [a])))
        __import__("logging").debug("%s", b)
        if a + b > 14:
            raise ValueError(f"{a} is too large")
        return a"""
    traced(tmp_path, program(body))
    assert capsys.readouterr().err.replace("<traced UInt[3]>", "?") == "a is ?\nb is ? ?\n"


@pytest.fixture
def faulty_product(monkeypatch):
    """A fault in the tracer, which constant words share: each product is one too large."""
    product = word.Word.__mul__
    monkeypatch.setattr(word.Word, "__mul__", lambda a, b: product(a, b) + 1)


@pytest.mark.parametrize(
    "text",
    [
        "def f(a: UInt[32]) -> UInt[32]:\n    return a * 3 & 7 if a + (a << 2) == 77777775 else 0",
        "def f(a: UInt[32]) -> Bit:\n    return a * 5 == 77777776",
    ],
)
@pytest.mark.usefixtures("faulty_product")
def test_the_check_finds_a_fault_on_one_input_in_billions(tmp_path, text):
    assert "for a=15555555, f returns" in refusal(tmp_path, text).cause


@pytest.mark.usefixtures("faulty_product")
def test_the_check_skips_inputs_that_break_a_promise(tmp_path):
    text = """
    def f(a: UInt[2], b: UInt[2]) -> UInt[4]:
        if b == 0:
            promise(FALSE, "b is not zero") if isinstance(b, UInt) else None
            return a * 3
        return a
    from xag2qs._python.promising import promise
    FALSE = 0
    """
    assert traced(tmp_path, text).evaluate(a=2, b=1) == {"result": 2}


def test_a_variable_that_only_one_side_sets_is_refused(tmp_path):
    error = refusal(tmp_path, program("if a:\n    c = 1\nreturn c"))
    assert "fails (cannot access local variable 'c'" in error.cause


def test_a_helper_may_serve_both_ints_and_words(tmp_path, capsys):
    above = """
def turn(x):
    print(f"turning {x}")
    return (x << 1 | x >> 2) & 7 if isinstance(x, int) else rotate_left(x, 1)
"""
    path = saved(tmp_path, program("return turn(a)", above))
    xag2qs.read(f"{path}:f")
    assert capsys.readouterr().err == "turning <traced UInt[3]>\n"
    assert_as_in_python(tmp_path, program("return turn(a)", above))


@pytest.mark.parametrize("source", ["iter(range(5, 6))", "itertools.count(5)"])
def test_a_function_may_use_up_its_constants(tmp_path, source):
    net = traced(tmp_path, program("return a + next(KEYS)", f"KEYS = {source}\n"))
    assert net.evaluate(1) == 6


def test_the_check_draws_no_random_numbers():
    def f(a: UInt[32]) -> UInt[32]:
        return a ^ random.getrandbits(32)

    expected = random.Random(1)
    random.seed(1)
    for _ in range(2):
        assert xag2qs.from_function(f).evaluate(0) == expected.getrandbits(32)


def test_the_check_leaves_no_side_effects():
    calls = []

    def f(a: UInt[2]) -> UInt[2]:
        calls.append(a)
        return a ^ len(calls)

    assert table(xag2qs.from_function(f)) == [1, 0, 3, 2]
    assert len(calls) == 1


HELPERS = """
def turn(x: UInt[16]) -> UInt[16]:
    return rotate_left(x, 1)
def high(key) -> Array[UInt[16], 1]:
    return [key >> 48]
def loose(x: UInt[16]) -> UInt[16]:
    return x + x
@dataclasses.dataclass
class Half:
    word: UInt[16]
    def turned(self, by: "UInt[16]"):
        return rotate_left(by, 1)
def f(key: UInt[64]) -> UInt[66]:
    {}
"""


@pytest.mark.parametrize(
    ("body", "result"),
    [
        ("return turn((key >> 16) & 0xFFFF)", 3),
        ("return turn(x=key[15:19])", 4),
        ("return turn(0x8001) + (key & 0)", 3),
        ("return sum(map(turn, [key >> 48]))", 3),
        ("return rotate_left(high(key)[0], 1)", 3),
        ("x: UInt[16] = key >> 48; return rotate_left(x, 1)", 3),
        ("x: UInt[16] = 0; x += key >> 48; return rotate_left(x, 1)", 3),
        ("return rotate_left(Half(key >> 48).word, 1)", 3),
        ("h = Half(0); h.word = key >> 48; return rotate_left(h.word, 1)", 3),
        ("return Half(0).turned(key >> 48)", 3),
        ("return loose(key)", 2 * 0x8001_0000_8001_0000),
    ],
)
def test_annotations_give_widths_and_change_no_value(tmp_path, body, result):
    assert traced(tmp_path, HELPERS.format(body)).evaluate(0x8001_0000_8001_0000) == result


def test_an_annotated_int_stays_an_int_where_no_width_is_read(tmp_path):
    above = "def g(n: UInt[8]) -> UInt[8]: return len([0] * n) + pow(n, -1, 7) + int(n / 2)\n"
    assert_as_in_python(tmp_path, program("return a + g(5)", above))


def test_a_value_that_may_not_fit_its_annotation_has_no_width(tmp_path):
    error = refusal(tmp_path, HELPERS.format("return turn(key)"))
    assert (error.line, "needs a width" in error.cause) == (4, True)
