"""`info` says what the ports hold, and which lines the ANDs come from."""

import json

import pytest

from xag2qs._cli.main import main
from xag2qs._read.yosys.program import find_yosys

PYTHON = """\
from xag2qs import *

@block
def square(x: UInt[8]) -> UInt[16]:
    return x * x

def f(a: UInt[8], b: UInt[8], m: Mod[13], z: Fixed[3, 5]) -> tuple[UInt[17], UInt[16], Bit]:
    assume(a != b)
    product = a * b
    for i in range(8):
        if b[i]:
            product += 3
    return product, square(a) ^ square(b), z < 1.25
"""
BEHAVIOURAL = """\
module top(input signed [7:0] a, input [7:0] b, output [15:0] p, output l);
  assign p = b * $unsigned(a);
  assign l = a < $signed(b);
endmodule
"""
STRUCTURAL = """\
module top(input [3:0] a, b, output [3:0] p, output l);
  assign p = a & b;
  assign l = |a;
endmodule
"""


@pytest.fixture
def info(tmp_path, capsys):
    def run(name, text, *flags):
        (tmp_path / name.split(":")[0]).write_text(text)
        assert main(["info", str(tmp_path / name), *flags]) == 0
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in flags else out

    return run


def ands_by_line(data):
    return {each["line"]: each["and_count"] for each in data["lines"]}


@pytest.mark.parametrize("flags", [(), ("--flatten",)])
def test_lines_of_python_share_all_the_ands(info, flags):
    data = info("f.py:f", PYTHON, "--json", *flags)
    lines = ands_by_line(data)
    assert abs(sum(lines.values()) - data["and_count"]) <= 2
    assert lines[9] == 87
    assert lines[5] == pytest.approx(2 * 35, abs=4)
    assert lines[11] + lines[12] < 30
    assert data["lines"][0]["text"] == "product = a * b"
    assert "f.py:9   product = a * b" in info("f.py:f", PYTHON, *flags)


def test_lines_of_verilog(info):
    assert ands_by_line(info("s.v", STRUCTURAL, "--json")) == {2: 4, 3: 3}
    if not find_yosys():
        pytest.skip("needs Yosys")
    assert ands_by_line(info("b.v", BEHAVIOURAL, "--json")) == {2: 87, 3: 8}


def test_ports_have_their_types_and_promises(info):
    data = info("f.py:f", PYTHON, "--json")
    a, _, m, z = data["input_ports"]
    assert (a["type"], a["signed"], a["fraction_bits"], a["promises"]) == ("UInt[8]", False, 0, [])
    assert (z["type"], z["signed"], z["fraction_bits"]) == ("Fixed[3, 5]", True, 5)
    assert m["promises"] == ["m < 13"]
    assert data["promises"] == ["m < 13", "a != b (f.py:8)"]
    text = info("f.py:f", PYTHON)
    assert "two's complement, 5 bits below the binary point" in text
    assert "m < 13" in text
