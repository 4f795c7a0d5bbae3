"""Files as people save them, detection of the format, and damaged files."""

import gc
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SAMPLES, table

from xag2qs import InputError, UsageError
from xag2qs import _limits as limits
from xag2qs._read.read import FORMATS, read
from xag2qs._read.yosys import program

FILES = {
    name: (SAMPLES / name).read_text()
    for name in ("adder4.v", "gf16_multiply.slp", "less_than4.txt")
}
FILES["old.txt"] = "3 6\n1 2   1\n\n2 1 0 1 3 AND\n1 1 3 4 INV\n2 1 4 2 5 XOR\n"
FILES["kinds.txt"] = "4 9\n1 4\n1 3\n4 2 0 1 2 3 4 5 MAND\n1 1 0 6 EQ\n1 1 5 7 EQW\n2 1 4 6 8 XOR\n"
FILES["rich.v"] = """`timescale 1ns / 1ps
(* keep *) module rich(input wire [2:0] a, input \\b[0] , output [0:3] y, output z);
  supply1 one; wire [1:0] w = a[2] ? {2{\\b[0] }} : a[1:0] ^ 2'b10; /* a comment */
  assign #1 y = {w, ~&a, a == 3'd5 && one};
  nand g(z, w[0], a[1], 1'b1);
endmodule
"""
FILES["gates.aag"] = "aag 5 3 0 2 2\n2\n4\n6\n11\n8\n10 9 6\n8 2 5\ni0 a\no1 g\nc\n# note\n"
FILES["models.blif"] = """# note
.model top
.inputs a \\
 b
.outputs f
.subckt inner x=a y=b z=f
.end
.model inner
.inputs x y
.outputs z
.names x y z
10 0
.end
"""
FILES["luts.bench"] = "# note\nINPUT(a)\nINPUT(b)\nOUTPUT(f)\nt = LUT 0x2 (a, b)\nf = NOR(t, b)\n"
FILES["rows.pla"] = "# note\n.i 3\n.o 2\n.ilb a b c\n.type fr\n.p 2\n1-0 10\n011 01\n.e\n"
FILES["clauses.cnf"] = "c # note\np cnf 3 2\n1 -2 0\nx2 3 0\n%\n0\n"
FILES["sums.pla"] = ".i 2\n.o 1\n.type esop\n.p 2\n1- 1\n11 1\n.e\n"
FILES["sum.eqn"] = "# note\nINORDER = a b c;\nOUTORDER = y;\ny = t + !c;\nt = (a + b) * c;\n"
FILES["lines.real"] = """# note
.version 1.0
.numvars 3
.variables a b c
.constants --1
.garbage 1--
.begin
t3 -a b c
f3 c a b
.end
"""
FILES["lines.tfc"] = "# note\n.v a,b,c\n.i a,b\n.o c,b\n.c 1\nBEGIN\nt3 a',b,c\nt1 b\nEND\n"
FILES["folded.slp"] = """begin circuit top
Inputs: x0:x3
Outputs: y[0:1]
begin SLP
VXOR t[1][0:1] x[0 2] x[1 3]
swap y[0:1] t[1][0:1]
end SLP
begin circuit swap
Inputs: a b
Outputs: b a
begin SLP
end SLP
"""
FILES["box.c"] = "/* a box */\nconst int box[4] = {\n  0x3, 5,\n  7, 1 };\n"
FILES["cells.json"] = """{"modules": {"m": {
  "ports": {"a": {"direction": "input", "bits": [2, 3]}, "y": {"direction": "output", "bits": [4]}},
  "cells": {"g": {"type": "$_ANDNOT_", "connections": {"A": [2], "B": [3], "Y": [4]}}}
}}}
"""
# Any part of these may be a whole file, so they stay out of the test of cut-off files.
OPEN_ENDED = {
    "values.table": "# note\n0, 1, 0x1, 2\n1, 2, 2, 0b11\n",
    "bits.csv": "A title\na,b,c,f1,f2\n"
    + "".join(
        f"{x & 1},{x >> 1 & 1},{x >> 2},{x.bit_count() & 1},{x.bit_count() >> 1}\n"
        for x in range(8)
    ),
    "rows.truth": "# note\n10010110\n11101000\n",
    "labels.table": "x 0 1 2 3 4 5 6 7\nS(x) 0 1 1 2 1 2 2 3\n",
    "adder.expr": "# note\n_p = a ^ b\nsum = _p ^ c; carry = (a & b\n | _p & c)\n",
}
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "accents": lambda text: re.sub("(// |# )", "\\1café \x85 ", text),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "blank lines": lambda text: "\n" + text.replace("\n", " \n\n"),
    "no final newline": str.rstrip,
    "end-of-file mark": lambda text: text + "\x1a",
}


@pytest.fixture(scope="module", autouse=True)
def without_yosys():
    """These tests are of our own readers, and each start of Yosys is slow."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(program, "find_yosys", lambda: None)
        yield


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("name", FILES)
def test_the_way_of_saving_changes_nothing(read_text, name, saved_as):
    clean = table(read_text(name, FILES[name]))
    for odd_name in (f"à la {name.upper()}", "no suffix"):
        assert table(read_text(odd_name, SAVED_AS[saved_as](FILES[name]))) == clean


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("name", OPEN_ENDED)
def test_tables_and_expressions_however_saved(read_text, name, saved_as):
    net = read_text(f"à la {name.upper()}", SAVED_AS[saved_as](OPEN_ENDED[name]))
    assert table(net) == [0, 1, 1, 2, 1, 2, 2, 3]


def test_columns_with_headings_are_not_read_as_a_list(read_text, assert_refused):
    assert table(read_text("sorted.csv", "x,value\n1,4\n2,5\n0,7\n3,9\n")) == [7, 4, 5, 9]
    assert table(read_text("short.csv", "x,value\n0,1\n1,0\n")) == [1, 0]
    assert_refused("swapped.csv", "value,x\n7,0\n4,1\n", 2, "an input from 0 to 1")
    assert_refused("twice.csv", "x,value\n1,0\n1,1\n", 3, "each once")


def test_the_format_option_overrides_the_suffix(read_text):
    assert read_text("wrong.v", FILES["less_than4.txt"], format="bristol").and_count == 4
    assert {"verilog", "slp", "bristol", "bristol-old"} <= set(FORMATS)
    with pytest.raises(UsageError, match="'vhdl'.*verilog"):
        read(SAMPLES / "adder4.v", format="vhdl")


def test_msb_first_reverses_each_port():
    net = read(SAMPLES / "adder4.v", msb_first=True)
    assert net.evaluate(0b1000_1000) == 0b0_0100


def test_a_network_without_a_module_is_named_after_its_file(read_text):
    assert read_text("my.bristol.txt", FILES["old.txt"]).name == "my"
    assert read_text("v1.2.txt", FILES["old.txt"]).name == "v1.2"


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (b"", None, "empty"),
        (b"\xef\xbb\xbf \r\n", None, "empty"),
        (b"PNG\n\0\0\0\0", 2, "save the file as UTF-8"),
        ("module".encode("utf-16"), 1, "save the file as UTF-8"),
        ("module".encode("utf-16-le"), 1, "save the file as UTF-8"),
        ("module m;\n\n// café".encode("latin-1"), 3, "save the file as UTF-8"),
        ("Dear reader,\n", None, "--format"),
    ],
)
def test_files_that_hold_no_circuit(assert_refused, content, line, cause):
    assert_refused("file.txt", content, line, cause)


def test_paths_that_are_no_file(tmp_path):
    with pytest.raises(InputError, match="missing.v: no such file"):
        read(tmp_path / "missing.v")
    with pytest.raises(InputError, match="folder"):
        read(tmp_path)
    with pytest.raises(InputError, match="cannot read|no such file"):
        read(SAMPLES / "adder4.v" / "inside")
    with pytest.raises(UsageError, match="path"):
        read(3)


def test_the_size_limit(assert_refused, monkeypatch):
    monkeypatch.setattr(limits, "FILE_SIZE", limits.FILE_SIZE._replace(most=10))
    assert_refused("big.v", " " * 11, None, "the limit is 10 bytes in a file; found 11")


@pytest.mark.parametrize("text", ["x\n" * 11, "x;" * 11])
def test_too_many_statements_are_refused_before_parsing(assert_refused, monkeypatch, text):
    monkeypatch.setattr(limits, "STATEMENTS", limits.STATEMENTS._replace(most=10))
    assert_refused("big.v", text, None, "the limit is 10 lines or semicolons")


def test_the_garbage_collector_is_left_running(assert_refused):
    assert_refused("bad.v", "module", 1, "the file ends")
    assert gc.isenabled()


# BLIF has no counts and its `.end` is optional, so it cannot show a cut between two lines.
@pytest.mark.parametrize("name", [name for name in FILES if name != "models.blif"])
def test_a_cut_off_file_is_refused_or_loses_nothing(read_text, name):
    text = FILES[name]
    whole = table(read_text(name, text))
    for length in range(len(text)):
        try:
            net = read_text(name, text[:length])
        except InputError:
            continue
        assert table(net) == whole


PIECES = sorted({piece for text in FILES.values() for piece in re.findall(r"\w+|\W", text)})
PIECES += ["9" * 12, "9" * 5000, "-1", "²", "٣", "\0", "(*", "/*", '"', "'", "'hx", "0'b0", "{0{"]


@settings(max_examples=2000, deadline=None, derandomize=True)
@given(st.sampled_from(sorted(FILES | OPEN_ENDED)), st.randoms(use_true_random=True))
def test_a_mutated_file_gives_a_network_or_one_message(read_text, name, rng):
    pieces = re.findall(r"\w+|\W", (FILES | OPEN_ENDED)[name])
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(pieces))
        pieces[start : start + rng.randint(0, 2)] = rng.choices(PIECES, k=rng.randint(0, 2))
    text = "".join(pieces)
    try:
        net = read_text(rng.choice([name, "no suffix"]), text)
    except InputError as error:
        assert error.cause.isprintable()
        assert len(error.cause) < 400
        assert error.line is None or 1 <= error.line <= text.count("\n") + 1
    else:
        assert net.output_count > 0
        assert net.evaluate(0) < 1 << net.output_count


NETLIST_FORMATS = [name for name in FORMATS if name not in ("expression", "python", "table")]


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.binary(max_size=24), st.sampled_from([None, *NETLIST_FORMATS]))
def test_random_bytes_are_refused(read_text, data, format):
    with pytest.raises(InputError):
        read_text("noise", data, format=format)
