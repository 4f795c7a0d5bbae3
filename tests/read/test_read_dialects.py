"""What other tools write into their files, and mean by it."""

import pytest
from support import table
from test_read_yosys import module, needs_yosys

from xag2qs import InputError

ROWS = ".i 2\n.o 2\n{}\n00 10\n10 01\n01 {}\n.e\n"
NONE = "`default_nettype none\n"
IMPLICIT = "module {}(input wire a, output wire y);\nassign t = ~a; assign y = t;\nendmodule\n"


def names(net):
    return [port.name for port in net.input_ports + net.output_ports]


@pytest.mark.parametrize(
    ("header", "last", "values"),
    [
        ("#.phase 01", "00", [0, 3, 1, 1]),
        ("#.phase 01", "--", [0, 3, 0, 1]),
        ("#.phase 10\n.type esop", "00", [3, 0, 2, 2]),
        ("#.phase 01\n.type fr", "00", [0, 3, 1, 0]),
        (".phase 01", "00", [1, 2, 0, 0]),
        ("# .phase 01", "00", [1, 2, 0, 0]),
    ],
)
def test_espressos_mark_of_complemented_outputs(read_text, header, last, values):
    assert table(read_text("t.pla", ROWS.format(header, last))) == values


@pytest.mark.parametrize("name", ["t.pla", "no suffix"])
def test_a_pla_with_a_title_and_names_over_several_lines(read_text, name):
    net = read_text(name, "2 bits, decoded\n" + ROWS.format(".ilb a\n b\n.ob \\\nf \\\ng", "00"))
    assert (names(net), table(net)) == (["a", "b", "f", "g"], [1, 2, 0, 0])


def test_a_row_of_a_pla_is_no_title_and_no_name(assert_refused):
    assert_refused("t.pla", "11 1\n.i 2\n.o 1\n.e", 1, "must come before the rows")
    assert_refused("t.pla", ".i 2\n.o 3\n.ob f\n11 101\n00 111\n.e", 3, "lists 1 names")
    assert_refused("t.pla", ROWS.format("#.phase 0", "00"), 3, "a 0 or 1 for each output")


@pytest.mark.parametrize(
    ("library", "function"),
    [
        ("GATE g 1 Y=A*B^C;", lambda a, b, c: a & b ^ c),
        ("GATE g 1 Y=A^B C;", lambda a, b, c: a ^ b & c),
        ("GATE g 1 Y=A+B^C;", lambda a, b, c: a | b ^ c),
        (
            "cell (g) { pin (A, B, C) { direction : input; } pin (Y) { direction : output;"
            ' function : "A*B^C"; } }',
            lambda a, b, c: a & (b ^ c),
        ),
    ],
)
def test_each_library_has_its_own_precedence(read_text, tmp_path, library, function):
    (tmp_path / "cells.lib").write_text(library)
    text = module("g u(.A(a[0]), .B(a[1]), .C(a[2]), .Y(y));", "input [2:0] a, output y")
    net = read_text("m.v", text, files=[tmp_path / "cells.lib"])
    assert table(net) == [function(x & 1, x >> 1 & 1, x >> 2) for x in range(8)]


@pytest.mark.parametrize(
    ("outputs", "labels", "expected"),
    [("a,b", "p q, r", ["p q", "r"]), ("a b", "p r", ["p", "r"]), ("b", "the sum", ["the sum"])],
)
def test_the_labels_of_a_tfc_file_may_hold_spaces(read_text, outputs, labels, expected):
    net = read_text("t.tfc", f".v a,b\n.o {outputs}\n.ol {labels}\nBEGIN\nt2 a,b\nEND")
    assert names(net) == ["a", "b", *expected]


@pytest.mark.parametrize("text", ["p wcnf 2 2 9\n9 1 2 0\n3 -1 0", "5 1 2 0\n3 2 3 0", "h 1 2 0\n"])
@pytest.mark.parametrize("name", ["t.wcnf", "t.txt"])
def test_maxsat_is_no_table(assert_refused, name, text):
    assert_refused(name, f"c a cover\n{text}", 2, "MaxSAT")
    assert_refused(name, text, 1, "MaxSAT")


def test_default_nettype_none_holds_until_it_is_undone(read_text, assert_refused, tmp_path):
    text = IMPLICIT.format("m")
    assert_refused("m.v", NONE + text, 3, "'t' is not declared")
    for before in (f"// {NONE}", f"{NONE}`default_nettype wire\n", f"{NONE}`resetall\n"):
        assert table(read_text("m.v", before + text + NONE)) == [1, 0]
    (tmp_path / "cells.v").write_text(NONE + text)
    with pytest.raises(InputError, match="cells.v:3: 't' is not declared"):
        top = ".model t\n.inputs a\n.outputs y\n.subckt m a=a y=y\n.end"
        read_text("t.blif", top, files=[tmp_path / "cells.v"])


@needs_yosys
def test_a_memory_that_an_initial_block_computes(read_text):
    body = """reg [3:0] m [-2:5]; reg [3:0] t; integer i;
    initial begin
      t = 3;
      for (i = -2; i < 6; i = i + 1) begin if (t[0]) m[i] = t; else m[i] = 0; t = t + 7; end
      m[-1][2:1] = 3;
    end
    assign y = m[$signed({1'b0, a}) - 2];"""
    net = read_text("m.v", module(body, "input [2:0] a, output [3:0] y"))
    assert table(net) == [3, 6, 1, 0, 15, 0, 13, 0]
