"""Blocks in Python: tracing once, conversions, plain arguments, inverses and refusals."""

import json

import pytest
from programs import assert_as_in_python, program, refusal, traced
from support import WORKLOADS, table

import xag2qs
from xag2qs import UInt, block, from_function

STEP = 1


@block
def shift(x: UInt[4], amount: int = 1) -> UInt[4]:
    """Add a constant."""
    return UInt[4].wrap(x + amount * STEP)


def test_each_value_of_a_plain_argument_gives_one_block():
    def f(a: UInt[4], b: UInt[2]) -> UInt[4]:
        return shift(shift(shift(a), amount=1), UInt[2](3)) ^ shift(b, -1)

    net = from_function(f)
    counts = {part.name: times for part, times in net.block_counts().items()}
    assert counts == {"shift_1": 2, "shift_3": 1, "shift_minus1": 1}
    assert table(net) == [(a + 5 ^ b - 1) % 16 for b in range(4) for a in range(16)]
    notes = next(iter(net.block_counts())).notes
    assert notes.summary == "Add a constant.\n\nWith amount = 1."
    assert (notes.file, notes.line) == (__file__, shift.__wrapped__.__code__.co_firstlineno)


def test_a_block_just_runs_on_constants():
    assert repr(shift(15, 2)) == "UInt[4](1)"
    with pytest.raises(xag2qs.UsageError, match="argument x of shift: 16 does not fit"):
        shift(16)

    def f(a: UInt[4]) -> UInt[4]:
        return a ^ shift(2)

    assert not from_function(f).calls


def test_no_block_is_kept_from_an_earlier_trace(monkeypatch):
    def f(a: UInt[4]) -> UInt[4]:
        return shift(a)

    assert from_function(f).evaluate(0) == from_function(shift).evaluate(0) == 1
    monkeypatch.setitem(globals(), "STEP", 5)
    assert from_function(f).evaluate(0) == from_function(shift).evaluate(0) == 5


CHANGING = """
@block
def mix(state: Array[UInt[3], 2]) -> Array[UInt[3], 2]:
    state[0] ^= state[1]
    return state

@block
def first(state: Array[UInt[3], 2]) -> UInt[3]:
    state[0] ^= state[1]
    return state[0]
"""


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("s = [a, b]\nmix(s)\nreturn s[0]", lambda a, b: a ^ b),
        ("s = [a, b]\nt = mix(s)\nt[1] = 7\nreturn s[0] + 8 * s[1]", lambda a, b: (a ^ b) + 56),
        ("s = [a, b]\nif a > 3:\n    mix(s)\nreturn s[0]", lambda a, b: a ^ b * (a > 3)),
        ("s = bytearray([a, b])\nmix(s)\nreturn s[0]", lambda a, b: a ^ b),
        ("s = __import__('collections').deque([a, b])\nmix(s)\nreturn s[0]", lambda a, b: a ^ b),
        ("s = [1, 2]\nmix(s)\nreturn s[0] + a", lambda a, _: 3 + a),
        ("s = [a, b]\nreturn first(s) + 8 * s[1]", lambda a, b: (a ^ b) + 8 * b),
    ],
)
def test_a_change_to_a_list_reaches_the_caller(tmp_path, body, expected):
    net = traced(tmp_path, program(body, CHANGING))
    assert table(net) == [expected(a, b) for b in range(8) for a in range(8)]


def test_a_change_that_cannot_reach_the_caller_is_refused_at_the_call(tmp_path):
    error = refusal(tmp_path, program("s = [a, b]\nfirst(s)\nreturn s[0]", CHANGING))
    assert (error.line, "list(state)" in error.cause) == (14, True)


READING = """
class Config:
    key = 0

CONFIG, KEYS, K, CALLS = Config(), [0], 0, [0]

@block
def inner(x: UInt[3]) -> UInt[3]:
    return x ^ {}

@block
def outer(x: UInt[3]) -> UInt[3]:
    return (inner(x) + 1) & 7
"""


@pytest.mark.parametrize(
    "name", ["K", "KEYS[0]", "CONFIG.key", "Config.key", "inner.__dict__['k']"]
)
@pytest.mark.usefixtures("unguarded")
def test_a_block_is_traced_again_when_what_it_reads_has_changed(tmp_path, name):
    body = f"global K\nfor {name} in (1, 2, 1, 2):\n    a = outer(a)\nreturn a"
    net = assert_as_in_python(tmp_path, program(body, READING.format(name)))
    assert list(net.block_counts().values()) == [2, 2, 2, 2]


def test_a_block_has_its_side_effects_at_each_call(tmp_path):
    above = READING.format("(CALLS.__setitem__(0, CALLS[0] + 1) or 1)")
    body = "CALLS[0] = 0\nc = inner(a) + inner(b)\nreturn c + 16 * CALLS[0]"
    assert len(assert_as_in_python(tmp_path, program(body, above)).block_counts()) == 1


def test_an_inverse_shares_the_plain_arguments():
    def back(y: UInt[4], amount: int) -> UInt[4]:
        return shift(y, -amount)

    forth = block(shift, inverse=back)

    def f(a: UInt[4]) -> UInt[4]:
        return forth(a, 3)

    (part,) = from_function(f).block_counts()
    assert [part.notes.inverse.evaluate(y) for y in table(part)] == list(range(16))
    assert from_function(forth).notes.inverse.evaluate(0) == 15


BLOCK = "@block\ndef g(x: UInt[4], n: int = 0) -> UInt[4]:\n    return {}\n"
CALLER = "def f(a: UInt[4]) -> UInt[4]:\n    return {}\n"


@pytest.mark.parametrize(
    ("inside", "call", "line", "cause"),
    [
        ("g(x)", "g(a)", 4, "the block g calls itself"),
        ("g(x, n + 1)", "g(a)", 4, "64 levels of blocks"),
        ("g(x, n - 1) if n else ~x", "g(g(a, 40), 70)", 4, "64 levels of blocks"),
        ("x", "g(a + 1)", 6, "argument x of g: a value from 1 to 16 does not fit UInt[4]"),
        ("x", "g([a])", 6, "not list"),
        ("x", "g(a, a)", 6, "argument n of g: it is fixed at compile time"),
        ("x", "g(a, 0.5)", 6, "expected an int"),
        ("x", "g()", 6, "missing a required argument"),
        ("x + 1", "g(a)", 4, "in the result of g"),
        ("x ^ f.held", "setattr(f, 'held', a) or g(a)", 4, "pass it as an argument"),
        ("f.held", "setattr(f, 'held', a) or g(a)", 4, "pass it as an argument"),
        ("x if f.held else 0", "setattr(f, 'held', a) or g(a)", 4, "pass it as an argument"),
    ],
)
def test_refusals(tmp_path, inside, call, line, cause):
    error = refusal(tmp_path, BLOCK.format(inside) + CALLER.format(call))
    assert cause in error.cause
    assert error.line == line


def test_an_inverse_of_the_wrong_size_is_refused(tmp_path):
    text = "def g(y: UInt[3]) -> UInt[4]: return y\n@block(inverse=g)\n" + CALLER.format("a")
    error = refusal(tmp_path, text)
    assert (error.line, "cannot undo f" in error.cause) == (2, True)


def test_a_file_may_name_a_block(tmp_path):
    assert table(traced(tmp_path, BLOCK.format("~x"), "g")) == list(range(15, -1, -1))


def test_aes():
    net = xag2qs.read(f"{WORKLOADS}/aes128_blocks.py:encrypt")
    answer = json.loads((WORKLOADS / "answers.json").read_text())["aes128.py:encrypt"]
    assert net.evaluate(int(answer["input"], 16)) == int(answer["output"], 16)
    assert {part.name: times for part, times in net.block_counts().items()}["sbox"] == 200
