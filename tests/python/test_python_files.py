"""Python files: signatures, loading, messages and the samples."""

import json
import os
import runpy
import sys

import pytest
from support import SAMPLES, table

import xag2qs
from xag2qs import InputError, UInt
from xag2qs._cli.main import main
from xag2qs._read.python import read_python

HEADER = "from xag2qs import *\n"
IDENTITY = HEADER + "def f(a: Bit) -> Bit: return a\n"


@pytest.fixture
def save(tmp_path):
    def write(text, name="logic.py", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding)
        return str(tmp_path / name)

    return write


def failure(spec):
    with pytest.raises(InputError) as caught:
        read_python(spec)
    return caught.value


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        ("{0: 1}[a]", "table.get(key, default)"),
        ("[1, 2][a]", "can reach 255"),
        ("[abs, len][a[0]](b)", "call each"),
        ("[[1], [1, 2]][a[0]][0]", "pad the short ones"),
        ("len(range(a))", "if i >= n: break"),
        ("bin(a).count('1')", "x.bit_count()"),
        ("int(f'{a:08b}'[::-1], 2)", "no digits"),
        ("max(set([a, b]))", "keep a list"),
        ("__import__('math').sqrt(a)", "approximate"),
        ("[x for x in (a, b) if x][0]", "x if c else 0"),
        ("min(x for x in (a, b) if x)", "default=0"),
        ("next(i for i in __import__('itertools').count() if i % 7 == a)", "4,096 items"),
        ("[1, 2].index(a)", "if x in items"),
        ("[1, 2, 3][a[0] :][0]", "shift and mask"),
        ("a.to_bytes(1, 'middle')[0]", "'little' or 'big'"),
        ("(a + b).to_bytes(1)[0]", "does not fit"),
        ("a - b if a > 9 else 0", "does not fit"),
        ("rotate_left(a + b, 1)", "UInt[9](x)"),
        ("~(a + b)", "UInt[8].wrap(...)"),
        ("concat(a, 1)", "needs a width"),
        ("UInt[8](256)", "256 does not fit"),
        ("a.__setitem__(0, 1)", "concat(bits)"),
        ("a / b", "a // b"),
        ("UInt[8](1.0)", "not float"),
        ("a // 0", "ZeroDivisionError"),
        ("a[7:0]", "x[0:4]"),
        ("a[8]", "outside the 8 bits"),
        ("a << a * b", "k & 31"),
        ("a >> a - b", "can be negative"),
        ("select(a, a, b)", "x != 0"),
        ("lookup([1, 2], a)", "can reach 255"),
        ("__import__('sys').exit(0)", "sys.exit(0)"),
        ("__import__('json').loads('')", "JSONDecodeError"),
        ("f(a, b)", "RecursionError"),
        ("a +* b", "SyntaxError"),
    ],
)
def test_failures_point_at_the_line(save, body, advice):
    path = save(f"{HEADER}def f(a: UInt[8], b: UInt[8]) -> UInt[8]:\n    return {body}\n")
    error = failure(path)
    assert (error.file, error.line) == (path, 3)
    assert advice in error.cause


@pytest.mark.parametrize(
    ("definition", "advice"),
    [
        ("(a: UInt[8]) -> UInt[8]: return a + a", "UInt[8].wrap(...)"),
        ("(a: UInt[8]) -> UInt[9]: return a - 1", "or use Int[9]"),
        ("(a) -> Bit: return a", "parameter a needs an annotation"),
        ("(a: UInt) -> Bit: return a", "parameter a needs an annotation"),
        ("(a: Bit): return a", "result of f needs an annotation"),
        ("(a: Bit) -> Bit: pass", "not NoneType"),
        ("(a: Bit) -> tuple[Bit, Bit]: return [a]", "2 items, not 1"),
        ("(a: UInt[0]) -> Bit: return a", "a width must be"),
        ("(a: 'Missing') -> Bit: return a", "NameError"),
        ("(*a: Bit) -> Bit: return a", "Array"),
        ("() -> Bit: return 1", "needs a parameter"),
    ],
)
def test_bad_signatures(save, definition, advice):
    error = failure(save(f"{HEADER}def f{definition}\n"))
    assert error.line == 2
    assert advice in error.cause


def test_ports(save):
    text = f"""from __future__ import annotations
{HEADER}from typing import NamedTuple
class Pair(NamedTuple):
    a: Array[UInt[2], 2]
    flag: bool
def f(a: Array[UInt[2], 2], /, step: int = 1, *, c: Bit) -> Pair:
    return Pair([a[1], a[0] ^ step], ~c)
"""
    net = read_python(save(text))
    ports = [(port.name, port.width) for port in net.input_ports + net.output_ports]
    assert ports == [("a", 4), ("c", 1), ("a_out", 4), ("flag", 1)]
    assert net.evaluate(0b0_10_00) == 0b1_01_10


def test_choosing_a_function(save):
    assert read_python(save(IDENTITY + "def helper(x: int): pass")).name == "f"
    path = save(IDENTITY + "def g(a: Bit) -> Bit: return ~a")
    assert table(read_python(path + ":g")) == [1, 0]
    assert "choose from f, g" in failure(path).cause
    assert "no function 'h'" in failure(path + ":h").cause
    assert "no such file" in failure(path + "x.py:f").cause


@pytest.mark.parametrize(
    ("encoding", "line"), [("utf-8-sig", ""), ("latin-1", "# coding: latin-1")]
)
def test_encodings(save, encoding, line):
    assert table(read_python(save(f"{line}\n# café\n{IDENTITY}", encoding=encoding))) == [0, 1]
    assert "save the file as UTF-8" in failure(save(IDENTITY, encoding="utf-16")).cause


def test_siblings_are_fresh_and_leave_nothing(save, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    path = save(f"{HEADER}from nearby import K\ndef f(a: Bit) -> Bit: print(a); return a ^ K")
    for k in (0, 1):
        save(f"K = {k}", "nearby.py")
        assert table(read_python(path)) == [k, 1 - k]
    assert sorted(os.listdir(tmp_path)) == ["logic.py", "nearby.py"]
    assert main(["info", path + ":f", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["and_count"] == 0


def test_the_source_is_not_overwritten(save, capsys):
    path = save(IDENTITY)
    assert main(["compile", path + ":f", "-o", path]) == 2
    assert "overwrite the input" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "t_count"), [("vote", 4), ("less", 32), ("add", 32)])
def test_t_counts(name, t_count):
    oracle = xag2qs.compile(read_python(f"{SAMPLES}/arithmetic.py:{name}"), optimize=0)
    assert oracle.cost.t_count == t_count
    xag2qs.verify(oracle)


def test_other_arithmetic_samples():
    answers = {
        "multiply": (0x3E, 0xFA),
        "hamming_distance": (0xF1_0F, 7),
        "add_rotate_xor": (0x0002_FFFF, 0x22),
        "sort": (0x03_C8, 0xC8_03),
    }
    for name, (value, answer) in answers.items():
        assert read_python(f"{SAMPLES}/arithmetic.py:{name}").evaluate(value) == answer


def test_aes():
    sample = runpy.run_path(str(SAMPLES / "aes128.py"))
    sbox = xag2qs.from_function(sample["sbox"])
    assert sbox.and_count == 32
    assert sorted(table(sbox)) == list(range(256))
    assert sbox.evaluate(0x53) == sample["sbox"](UInt[8](0x53)) == 0xED
    net = xag2qs.from_function(sample["aes128"])
    key_and_text = bytes(range(16)) + bytes(range(0, 256, 17))
    result = net.evaluate(int.from_bytes(key_and_text, "little"))
    assert result.to_bytes(16, "little").hex() == "69c4e0d86a7b0430d8cdb78070b4c55a"
    assert net.and_count == 6400


def test_a_result_that_does_not_fit_points_at_the_return(save):
    path = save(f"{HEADER}def f(a: UInt[8]) -> UInt[8]:\n    b = a + 1\n    return b\n")
    assert failure(path).line == 4


def test_an_iterator_may_be_returned(save):
    path = save(f"{HEADER}def f(a: UInt[2]) -> Array[Bit, 2]: return reversed(a)")
    assert table(read_python(path)) == [0, 2, 1, 3]
