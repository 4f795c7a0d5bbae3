"""Tables of values, as spreadsheets, programs and standards write them."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import table

from xag2qs import InputError, UsageError, from_table
from xag2qs import _limits as limits
from xag2qs._cli.main import main
from xag2qs._read.choices import TABLE_LAYOUTS

BOX = [9, 4, 10, 11, 13, 1, 8, 5, 6, 2, 0, 3, 12, 14, 15, 7]
BYTES = random.Random(0).sample(range(256), 256)
SMALL = [3, 5, 7, 1]
ADDER = [x.bit_count() for x in range(8)]
ADDER_ROWS = [(x >> 2, x >> 1 & 1, x & 1, ADDER[x] & 1, ADDER[x] >> 1) for x in range(8)]


def joined(values, form="{}", between=" "):
    return between.join(map(form.format, values))


def lines(rows, between=",", form="{}"):
    return "".join(joined(row, form, between) + "\n" for row in rows)


def grid(corner, column, row, between=" "):
    text = between.join([corner, *map(column.format, range(16))]) + "\n"
    for at in range(16):
        cells = joined(BYTES[16 * at :][:16], "{:02x}", between)
        text += f"{row.format(at)}{between}{cells}\n"
    return text


def ports(net):
    return [(port.name, port.width) for port in net.input_ports + net.output_ports]


GOOD = {
    "c.h": (f"#include <stdint.h>\nconst uint8_t S[16] =\n{{ {joined(BOX, '{}u', ', ')} }};", BOX),
    "c2.table": ("int S[2][4] = {{9, 4, 10, 11}, {13, 1, 8, 5}};", BOX[:8]),
    "sorted.c": ("int s[] = {\n0, 1, 2, 3,\n7, 5, 6, 4 };", [0, 1, 2, 3, 7, 5, 6, 4]),
    "java.txt": (f"byte[] S = new byte[] {{ {joined(BOX, '(byte) {:#x},')} }};", BOX),
    "rust.table": (f"const S: [u8; 16] = [{joined(BOX, '{:#x}_u8,')}]; // box", BOX),
    "numpy.table": (f"N = 16\nS = np.array({BOX}, dtype=np.uint8)", BOX),
    "tuple.txt": (f"S = {tuple(BOX)}", BOX),
    "fromhex.table": (f'S = bytes.fromhex("{bytes(BYTES).hex()}")', BYTES),
    "dict.table": ("S = {2: 7, 0: 3, 3: 1, 1: 5}", SMALL),
    "verilog.table": (joined(BOX, "4'h{:x}", ", "), BOX),
    "list.json": (str(BOX), BOX),
    "hex.txt": (lines([BYTES[i : i + 16] for i in range(0, 256, 16)], " ", "{:02X}"), BYTES),
    "nibbles.table": (joined(BOX, "{:X}"), BOX),
    "letters first.table": ("ab cd\nef 0b\n", [0xAB, 0xCD, 0xEF, 0x0B]),
    "fips.table": ("S-box\n y\n" + grid("", "{:x}", "{:x}").replace("\n7", "\nx 7"), BYTES),
    "offsets.table": (grid("", "{:02x}", "{:x}0", " | "), BYTES),
    "nibble labels.csv": (grid("", "x{:X}", "{:X}x", ","), BYTES),
    "dump.table": (grid("", "", "{:x}0:"), BYTES),
    "labels.txt": (f"x {joined(range(16), '{:X}')}\nS[x] {joined(BOX, '{:X}')}", BOX),
    "bands.table": ("x 0 1 2 3\nS(x) 9 4 a b\nx 4 5 6 7\nS(x) d 1 8 5", BOX[:8]),
    "latex.table": ("$x$ & 0 & 1 & 2 & 3 \\\\ \\hline\n$S(x)$ & 3 & 5 & 7 & 1 \\\\", SMALL),
    "markdown.table": ("| x | f(x) |\n|---|---|\n| 1 | 5 |\n| 0 | 3 |\n|2|7|\n|3|1|", SMALL),
    "arrows.table": ("0 -> 3\n1 -> 5\n2 -> 7\n3 -> 1", SMALL),
    "binary.table": ("00 011\n01 101\n10 111\n11 001", SMALL),
    "two bases.table": ("".join(f"{x} {y:02x}\n" for x, y in enumerate(BYTES)), BYTES),
    "binary inputs.csv": ("in,out\n00,3\n01,5\n10,7\n11,1", SMALL),
    "decimal.c": ("int s[] = {0, 1, 10, 11};", [0, 1, 10, 11]),
    "fenced.table": ("My box, as a list\n```text\n3E+00 5 7 1\n```", SMALL),
    "bar.table": ("a b | y\n0 0 | 0\n0 1 | 0\n1 0 | 1\n1 1 | 0", [0, 1, 0, 0]),
    "program.c": ("int s[N] = {3, 5, 7, 1};\nint main() { int x = s[0]; return x; }", SMALL),
    "call.csv": ("x,y = f(x)\n0,3\n1,5\n2,7\n3,1", SMALL),
    "spaces.csv": ('"the input","its value, in full"\n3,1\n2,7\n1,5\n0,3\n,\n', SMALL),
    "title.csv": ("Table 2: a 2-bit box,\n\nx,f1\n0,3\n1,5\n2,7\n3,1", SMALL),
    "column.csv": ("f1\n3\n5\n7\n1", SMALL),
    "german.csv": ("sep=;\nx;y\n0;3,00\n1;5,00\n2;7,00\n3;1,00", SMALL),
    "tabs.tsv": ("x\tvalue\n0\t3.000\n1\t5.000\n2\t0.000\n3\t1.000", [3, 5, 0, 1]),
    "savetxt.csv": (joined([3, 5, 7, 12], "{:.18e}", "\n"), [3, 5, 7, 12]),
    "pandas.csv": (",a,b,y\n0,0,0,0\n1,0,1,0\n2,1,0,1\n3,1,1,0", [0, 1, 0, 0]),
    "hex headings.csv": ("a,b,f\n0,0,0\n0,1,0\n1,0,1\n1,1,0", [0, 1, 0, 0]),
    "truths.csv": ("A,B,F\nFALSE,0,FALSE\nFALSE,TRUE,FALSE\nTrue,false,TRUE\n1,1,0", [0, 1, 0, 0]),
    "letters.table": ("A B F\nT T F\nT F T\nF T F\nF F F", [0, 1, 0, 0]),
    "bare bits.csv": (lines(ADDER_ROWS), ADDER),
    "transposed.csv": ("p,0,0,1,1\nq,0,1,0,1\nout,0,0,1,0", [0, 1, 0, 0]),
    "rows.tt": ("11101000\n10010110\n", [0, 2, 2, 1, 2, 1, 1, 3]),
    "hex.truth": ("0xE8\n", [x >> 1 for x in ADDER]),
    "values.tt": ("3\n5\n7\n1\n", SMALL),
    "two columns.table": ("7 4\n5 0\n9 9\n1 2", [7, 4, 5, 0, 9, 9, 1, 2]),
    "mapping.json": ('{"1": 5, "0": 3, "2": 7, "3": 1}', SMALL),
    "pairs.json": ("[[0, 3], [1, 5], [2, 7], [3, 1]]", SMALL),
    "pairs.table": ("(0, 3)\n(1, 5)\n(2, 7)\n(3, 1)", SMALL),
    "printed.table": ("[[3 5]\n [7 1]]", SMALL),
    "repr.table": ("array([3, 5, 7, 1], dtype=uint8)", SMALL),
    "documented.table": ('"""The S-box.\n4 values."""\nS = [3, 5, 7, 1]\nprint(S[2])', SMALL),
    "named.table": ("S = 3, 5, 7, 1;", SMALL),
    "aligned.table": ("x\ty\n0\t\t3\n1\t\t5\n2\t7\n3\t\t1", SMALL),
    "margin.csv": (",,,\n,x,y,\n,0,3,\n,1,5,", SMALL[:2]),
    "short headings.csv": ("a,f\n1,0b101\n0,0b11", SMALL[:2]),
    "r.csv": ('"","x","y"\n"1",0,3\n"2",1,5', SMALL[:2]),
    "arguments.csv": ("a,b,f(a,b)\n0,0,0\n0,1,0\n1,0,1\n1,1,0", [0, 1, 0, 0]),
    "titled.truth": ("Majority\n11101000", [x >> 1 for x in ADDER]),
    "operation.table": ("0 1 2 3\n1 0 3 2\n2 3 0 1\n3 2 1 0", [x >> 2 ^ x & 3 for x in range(16)]),
}  # fmt: skip


@pytest.mark.parametrize("name", GOOD)
def test_a_table_gives_its_values(read_text, name):
    text, values = GOOD[name]
    assert table(read_text(name, text)) == values
    assert table(read_text(name, text.replace("\n", "\r\n").encode("utf-8-sig"))) == values


def test_headings_name_the_ports(read_text):
    net = read_text("t.csv", "a[1],a[0],carry in,sum,cout\n" + lines(ADDER_ROWS))
    assert ports(net) == [("a", 2), ("carry in", 1), ("sum", 1), ("cout", 1)]
    rows = [(a, b, 2 * a + b * b) for a in range(4) for b in range(4)]
    net = read_text("t.csv", "a,b,total\n" + lines(random.Random(0).sample(rows, 16)))
    assert ports(net) == [("a", 2), ("b", 2), ("total", 4)]
    assert table(net) == [2 * (x & 3) + (x >> 2) ** 2 for x in range(16)]


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("2 7\n0 3\n3 1\n1 5", {"columns": SMALL, "values": [2, 7, 0, 3, 3, 1, 1, 5]}),
        ("0 3\n1 5", {"columns": [3, 5], "values": [0, 3, 1, 5]}),
        ("0 1 2 3\n3 5 7 1", {"rows": SMALL, "values": [0, 1, 2, 3, *SMALL]}),
        ("0 0 0 1\n0 1 0 0\n1 0 1 1\n1 1 0 0", {"columns": [2, 3, 0, 0]}),
        ("0 0 1 1\n0 1 0 1\n0 0 1 0\n1 0 0 0", {"rows": [2, 1, 0, 0]}),
        ("0: 9 4\n1: 3 5\n2: 1 1\n3: 0 7", {"grid": [9, 4, 3, 5, 1, 1, 0, 7]}),
        ("0 3\n1 5\n3 1\n5 7", {"values": [0, 3, 1, 5, 3, 1, 5, 7]}),
        ("0001", {"bit-rows": [1, 0, 0, 0], "bit-rows-ascending": [0, 0, 0, 1]}),
        ("1110\n1000", {"bit-rows": [0, 1, 1, 3]}),
        ("1 3\n2 5\n3 7\n4 1", {"values": [1, 3, 2, 5, 3, 7, 4, 1]}),
    ],
)
def test_an_ambiguous_table_is_refused_until_its_layout_is_chosen(read_text, text, readings):
    for layout, values in readings.items():
        with pytest.raises(InputError, match=f"--table-layout.*'{layout}'"):
            read_text("t.csv", text)
        assert table(read_text("t.csv", text, table_layout=layout)) == values


@pytest.mark.parametrize(
    ("text", "base", "values"),
    [
        ("07 12 30 09", 10, [7, 12, 30, 9]),
        ("07 12 30 09", 16, [7, 18, 48, 9]),
        ("100 101 111 110", 2, [4, 5, 7, 6]),
        ("0 1 10 11", 2, [0, 1, 2, 3]),
        ("1 2 3 7c", 16, [1, 2, 3, 0x7C]),
    ],
)
def test_an_ambiguous_base_is_refused_until_it_is_chosen(read_text, text, base, values):
    with pytest.raises(InputError, match="--table-base"):
        read_text("t.table", text)
    assert table(read_text("t.table", text, table_base=base)) == values


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("3\n5\n#DIV/0!\n7\n1", 3, "'#DIV/0!'"),
        ('3,5,"#N/A",7,1', 1, "'#N/A'"),
        ("x;y\n0;1\n1;#WERT!", 3, "'#WERT!'"),
        ("x,y\n0,3\n1,\n2,7\n3,1", 3, "expected 2 values"),
        ("x,y\n0,\n1,\n2,\n3,", 2, "one for each heading"),
        ("x,y,x,y\n0,3,2,7\n1,5,3,1", 2, "same heading"),
        ("x,y\n0,NaN\n1,2", 2, "'NaN'"),
        ("S(x),x\n1,0\n2,1\n3,2\n0,3", 2, "swap the two"),
        ("int s[] = {010, 011};", 1, "'010'"),
        ("x,y\n0,3\n1,5\n2,7", 4, "this has 3"),
        ("x,y\n1,3\n2,5\n3,7\n4,1", 5, "an input from 0 to 3"),
        ("a,b,y\n0,0,1\n0,1,1\n0,1,0\n1,1,0", 4, "each once"),
        ("a,b,y\n0,0,1\n0,1,-\n1,0,0\n1,1,0", 3, "PLA"),
        ("row,a,b,y\n0,0,0,1\n1,0,1,1\n2,1,0,0\n3,1,1,0", 2, "only number the rows"),
        ("x;y\n0;3,5\n1;2", 2, "'3,5'"),
        ('x,y\n0,"1,000"\n1,2', 2, "thousands"),
        ("1.23E+11\n4", 1, "'1.23E+11'"),
        ("1 2 x 4\n5 6 7 8", 1, "'x'"),
        ("3,5\n7,-1", 2, "'-1'"),
        ("int s[8] = {1, 2,\n3, 4};", 1, "declared with 8 values"),
        ("s = [1, 2]\nt = [2, 1]", 2, "second table"),
        ("s = [1, 2] * 4", 1, "the end of the table"),
        ("s = [1, 2,\n3, 4", 1, "never closed"),
        ("x;y\n0;1.000\n1;2.000", 2, "thousands"),
        ("x;y\n0;1 000\n1;2", 2, "thousands"),
        ("price\n1,500\n2,250\n5,125\n12,100", 2, "thousands"),
        ("x,y\n0,$3\n1,$5", 2, "'$3'"),
        ("x,y\n0,(3)\n1,5", 2, "'(3)'"),
        ("x,y\nNaN,3\n0,5\n1,7", 2, "'NaN'"),
        ("x,y\n0,3\n1,5\nTotal,8", 4, "'Total'"),
        ("x,y\n0,0x10\n1,12", 3, "--table-base"),
        ("x,p,q\n0,1f,31\n1,2a,42", 2, "--table-base"),
        ("out,a,b\n0,0,0\n1,0,1\n1,1,0\n0,1,1", 2, "swap the two"),
        ("3,,5,7,1", 1, "empty"),
        ("0\t0\t1\t\n0\t1\t\t1\n1\t0\t1\t\n1\t1\t\t1", 1, "empty"),
        ("0 0 | 1\n1 1 | 0", 1, "several ways"),
        ("0: 3, 1: 0, 2: 1, 3: 2", 1, "'0: 3'"),
        ("S = 3 5\n7 1", 1, "'S'"),
        ("4'h1f 2", 1, "4'h1f"),
        ("{0: 3, 0: 1}", 1, "each once"),
        ("s = [1, 2]\ns.reverse()", 2, "may change 's'"),
        ("s = [1, 2]\ns[0] ^= 1", 2, "may change 's'"),
        ("s = sorted([2, 1])", 1, "'sorted'"),
        ("s = [1,\n1 << 2]", 2, "one number for each entry"),
        ("int s[2][2] = {{3, 1, 2}, {5}};", 1, "of one length"),
        ("int s[] = {1, 2,\n#if A\n3, 4\n#endif\n};", 2, "'#if"),
        ("key = [1, 2]\n3 5 7 1", 2, "outside the array"),
        ("# nothing", 1, "no values"),
    ],
)
def test_refusals(assert_refused, text, line, cause):
    assert_refused("t.csv", text, line, cause)


def test_random_lists_are_read_as_they_stand_or_refused(read_text):
    rng, refused = random.Random(1), 0
    for _ in range(300):
        values = [rng.getrandbits(rng.choice([3, 4, 8])) for _ in range(rng.choice([16, 32]))]
        width = rng.choice([1, 2, 4, 8, 16])
        rows = [values[at : at + width] for at in range(0, len(values), width)]
        try:
            assert (
                table(read_text("t.csv", lines(rows, ",", rng.choice(["{}", "{:#x}"])))) == values
            )
        except InputError:
            refused += 1
    assert refused < 5


LAYOUTS = {
    "values": lambda cells: lines([cells[at : at + 8] for at in range(0, len(cells), 8)], ", "),
    "columns": lambda cells: "x;y\n" + lines(enumerate(cells), ";"),
    "arrows": lambda cells: lines(enumerate(cells), " -> "),
    "rows": lambda cells: lines([["x", *range(len(cells))], ["S(x)", *cells]], " "),
    "grid": lambda cells: lines([[at, *cells[at : at + 8]] for at in range(0, len(cells), 8)], " "),
    "array": lambda cells: f"int s[] = {{{', '.join(cells)}}};",
    "mapping": lambda cells: "{" + ", ".join(f"{x}: {y}" for x, y in enumerate(cells)) + "}",
}
NO_NUMBERS = ["-1", "1.5", "(7)", "7%", "$7", "1/2", "1+2", "7?", "[7", "7}", "1.000", "N/A", "٣"]


@settings(max_examples=400)
@given(st.sampled_from(sorted(LAYOUTS)), st.randoms(use_true_random=True))
def test_each_layout_gives_its_values_and_refuses_one_bad_cell(read_text, layout, rng):
    values = [rng.randrange(2, 256) for _ in range(rng.choice([16, 32]))]
    cells = list(map(rng.choice(["{}", "{:#x}", "{:#b}", "{}.0", "8'h{:x}"]).format, values))
    assert table(read_text("t.table", LAYOUTS[layout](cells))) == values
    cells[rng.randrange(len(cells))] = bad = rng.choice(NO_NUMBERS)
    if (layout, bad) != ("mapping", "(7)"):  # That is 7 in Python.
        with pytest.raises(InputError):
            read_text("t.table", LAYOUTS[layout](cells))


PIECES = sorted({piece for text, _ in GOOD.values() for piece in re.findall(r"\w+|\W", text)})
PIECES = [
    *(piece for piece in PIECES if len(piece) != 2),
    "²",
    "9" * 5000,
    "[" * 5000,
    *"[]{}," * 9,
]


@settings(max_examples=1000)
@given(st.sampled_from(sorted(GOOD)), st.randoms(use_true_random=True))
def test_a_mutated_table_gives_a_network_or_one_message(read_text, name, rng):
    pieces = re.findall(r"\w+|\W", GOOD[name][0][:200])
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(pieces) + 1)
        pieces[start : start + rng.choice([0, 1, 2, 99])] = rng.choices(PIECES, k=rng.randint(0, 2))
    layout = rng.choice([None] * 6 + [*TABLE_LAYOUTS])
    try:
        net = read_text(name, "".join(pieces), format="table", table_layout=layout)
    except InputError as error:
        assert error.cause.isprintable()
        assert len(error.cause) < 400
    else:
        assert net.output_count > 0


@pytest.mark.parametrize("layout", LAYOUTS)
def test_too_many_values_are_refused_before_any_is_read(read_text, monkeypatch, layout):
    monkeypatch.setattr(limits, "TABLE_VALUES", limits.TABLE_VALUES._replace(most=16))
    with pytest.raises(InputError, match="the limit is 16 values"):
        read_text("t.table", LAYOUTS[layout](["5"] * 31 + ["-1"]))


@pytest.mark.parametrize("sizes", [{"inputs": 21}, {"inputs": 20, "outputs": 8}])
def test_too_large_a_callable_is_never_called(sizes):
    with pytest.raises(InputError, match="the limit is"):
        from_table(lambda x: 1 // 0, **sizes)


def test_the_options(tmp_path, capsys, read_text):
    path = tmp_path / "t.csv"
    path.write_text("1 10\n0 12\n")
    assert main(["eval", str(path), "--table-layout", "columns", "--table-base", "16", "x=0"]) == 0
    assert "18" in capsys.readouterr().out
    with pytest.raises(UsageError, match="unknown table layout"):
        read_text("t.csv", "1 2", table_layout="diagonal")
    with pytest.raises(UsageError, match="--top does not apply"):
        read_text("t.csv", "1 2", top="m")
