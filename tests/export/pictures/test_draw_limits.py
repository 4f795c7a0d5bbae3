"""The command refuses a picture that is too large before it compiles anything."""

import pytest

import xag2qs
from xag2qs._cli.main import main

SOURCE = """
from xag2qs import Bit, UInt

def wide(a: UInt[10000], b: UInt[10000]) -> UInt[10000]:
    return a & b

def turn(a: UInt[60]) -> UInt[60]:
    return a ^ a >> 59

def long(a: UInt[16]) -> UInt[16]:
    for _ in range(200):
        a = UInt[16].wrap(a + (a >> 3 | a << 5))
    return a
"""


@pytest.fixture
def draw(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "f.py").write_text(SOURCE)
    return lambda line: main(["draw", *f"f.py:{line} -o f.svg".split()])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("wide", "30,000 qubits in its ports, and a picture holds at most 100"),
        ("wide --network", "30,000 port bits, and a picture holds at most 128"),
        ("turn", "120 qubits"),
        ("long", "at most 10,000 are compiled"),
        ("long --network", "at most 10,000 are compiled"),
        ("long --error", "no error to plot"),
    ],
)
def test_a_refusal_comes_before_compiling(draw, monkeypatch, capsys, line, message):
    monkeypatch.setattr(xag2qs, "compile", None)
    assert draw(line) == 2
    assert message in capsys.readouterr().err


def test_outputs_that_take_no_qubits_do_not_count(draw, tmp_path):
    (tmp_path / "f.py").write_text(SOURCE.replace("a ^ a >> 59", "a ^ 1"))
    assert draw("turn --kind inplace") == 0
