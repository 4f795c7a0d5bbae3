"""Q# functions, against the QDK's own interpreter."""

import functools
import itertools
import random

import pytest
import qdk

import xag2qs
from xag2qs import Array, Bit, InputError, Int, UInt, UsageError
from xag2qs._read.qsharp import project

IMPORTS = "import Std.Math.*; import Std.Arrays.*; import Std.Convert.*;\n"
BODIES = [
    "x / 3 + x % 3 * 16 + y / -4 + x % -4",
    "y == 0 ? 0 | x / y * 32 + x % y",
    "(x * 0x7123456789ABCDEF + y) >>> 58",
    "(x <<< y) + (x >>> y) + ~~~x + x^2",
    "for i in 0..3 { if x == i * y { return i; } } if x < y { return -1; } 7",
    "mutable n = 0; while n * n < x + y { n += 1; } n",
    "mutable r = 0; for k in [5, 9, 2] { r = 3 * r + k * x + y; if r >= 11 { r -= 11; } } r",
    "mutable a = [x, y, 1]; for i in 0..1 { a[i + 1] += a[i]; } a[2] + [3, 0, -4, 1][x &&& 3]",
    "mutable (a, b) = (x, y); if a > b { (a, b) = (b, a); } a - 2 * b + [0, 0][x &&& 1]",
    "AbsI(x) + MaxI(x, y) + ModulusI(x, 7) + GreatestCommonDivisorI(x, y) + HammingWeightI(y)",
    "Fold((a, b) -> a + b, y, Mapped(k -> k * x, [1, 2])) + Count(k -> k > x, [1, 2, 3])",
    "let a = [x, y, 2]; for i in 0..1 { for j in i + 1..2 { if a[i] == a[j] { return i + j; } } }"
    "return -1;",
    "for k in [x, y] { if k < 0 { return k } } if x == 5 { return 9; } let a = [4, 2]; a[y &&& 1]",
    "All(k -> k > 1, [x, y]) ? 1 | Std.Arrays.Any(k -> k == -2, [x, y]) ? 2 | 3",
    "x <= 0 ? y | F(x - 2, y) + 1",
]


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """It is quicker. The awkward inputs go through the other process."""
    monkeypatch.setattr(project, "in_own_process", lambda task, *arguments: task(*arguments))


def function(body):
    return f"{IMPORTS}function F(x : Int, y : Int) : Int {{\n{body}\n}}"


shared_context = functools.cache(qdk.Context)


def interpreted(text):
    shared_context().eval(text)
    return shared_context().code.F


@pytest.mark.parametrize("body", BODIES)
def test_a_function_means_what_it_does_in_the_qdk(read_text, body):
    net = read_text("f.qs", function(body), ports={"x": Int[4], "y": "Int[3]", "result": Int[64]})
    run = interpreted(function(body))
    assert not net.notes.assumptions
    for x, y in itertools.product(range(-8, 8), range(-4, 4)):
        assert net.evaluate(x & 15 | (y & 7) << 4) == run(x, y) % 2**64


def test_whole_integers_wrap(read_text):
    text = function("(x + y) ^^^ (x - 3 * y) ^^^ (y <<< 9) ^^^ -x ^^^ x / 8 ^^^ y % 16")
    net, run = read_text("f.qs", text, ports={"x": Int[64], "y": Int[64]}), interpreted(text)
    values = [-(2**63), 2**63 - 1, -1, random.Random(0).getrandbits(63)]
    for x, y in itertools.product(values, repeat=2):
        assert net.evaluate(x % 2**64 | y % 2**64 << 64) == run(x, y) % 2**64


def test_where_qsharp_fails_the_input_is_promised_away(read_text):
    text = function("[3, 1, 4, 1, 5][x] / y + (1 <<< (y * 22))")
    net, run = read_text("f.qs", text, ports={"x": Int[4], "y": UInt[2]}), interpreted(text)
    for x, y in itertools.product(range(-8, 8), range(4)):
        bits = x & 15 | y << 4
        if all(each.holds.evaluate(bits) for each in net.notes.assumptions):
            assert net.evaluate(bits) == run(x, y)
        else:
            with pytest.raises(BaseException, match="index|zero|large"):
                run(x, y)


def test_arrays_tuples_structs_and_plain_parameters(read_text):
    text = """struct Point { X : Int, Y : Int }
    // function F(old : Int) : Int {
    function F(rows : Int[][], (flag : Bool, pair : (Int, Bool)), p : Point, n : Int)
    : (Int[], Bool) {
        let (k, other) = pair;
        ([rows[0][1] + n, rows[1][0] + k + p.Y], flag and other)
    }"""
    ports = {"rows": Array[Array[UInt[2], 2], 2], "pair": "tuple[Bit, Bit]"}
    ports["p"] = "tuple[UInt[2],UInt[2]]"
    net = read_text("f.qs", text, ports=ports, parameters={"n": 4})
    assert net.evaluate(rows=0b00_10_11_00, flag=1, pair=3, p=4) == {
        "result0": 7 + 4 * 8,
        "result1": 1,
    }


def test_a_function_of_a_project_calls_its_other_files(tmp_path):
    (tmp_path / "src" / "Deep").mkdir(parents=True)
    (tmp_path / "qsharp.json").write_text("{}")
    (tmp_path / "src" / "Deep" / "my-tools.qs").write_text(
        "function Twice(x : Int) : Int { 2 * x }"
    )
    (tmp_path / "src" / "Main.qs").write_text(
        "namespace A.B { function F(x : Int) : Int { Deep.my_tools.Twice(x) + 1 }\n"
        "operation Main() : Result { use q = Qubit(); H(q); MResetZ(q) } }"
    )
    for spec, value in {"/src/Main.qs": 7, ":A.B.F": 7, "/src/Deep/my-tools.qs:Twice": 6}.items():
        assert xag2qs.read(f"{tmp_path}{spec}", ports={"x": UInt[2]}).evaluate(3) == value
    with pytest.raises(InputError, match="choose from Twice, F"):
        xag2qs.read(tmp_path)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (function("let z = x;\nRound(IntAsDouble(z) / 2.0)"), 4, "uses Double"),
        (function("IntAsBigInt(x) > 3L ? 1 | 0"), 3, "uses BigInt"),
        ("function F(x : Int,\ny : Double) : Int { x }", 2, "uses Double"),
        ("operation F(x : Qubit[], y : Int) : Unit { }", 1, "uses qubits"),
        ("operation F(x : Int, y : Int) : Int { use q = Qubit(); x }", 1, "may use qubits"),
        ("function F(x : Int, y : Int, z : Int[]) : Int { x }", 1, "--port 'z=Array[UInt[8],4]'"),
        ("function F(x : Bool, y : Int) : Int { y }", 1, "does not suit the type Bool"),
        (function("x + z"), 3, "`z` not found"),
        (function("mutable n = 0; for i in 0..x { n += y; } n"), 2, "use `while`"),
        (function("mutable a = [0, 0]; a[x &&& 1] = y; a[0]"), 2, "at fixed places"),
        (function("mutable n = x; while n != 0 { n = n ^^^ y; } n"), 2, "does not end"),
        (function("for k in [x, y] { if k == 0 { return 0; } } x / y"), 2, "a mutable variable"),
        (function("x * y"), 2, "does not fit UInt[4]"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_refusals(assert_refused, text, line, cause):
    ports = {"x": UInt[3], "y": UInt[2], "result": UInt[4]}
    assert_refused("f.qs", text, line, cause, ports=ports)


@pytest.mark.parametrize("ports", [{"z": Bit}, {"x": "UInt"}, {"x": "print(1)"}, {"x": "["}, ["x"]])
def test_a_port_that_makes_no_sense_is_refused(read_text, ports):
    with pytest.raises(UsageError):
        read_text("f.qs", function("x"), ports=ports)


def test_a_fault_in_the_qdks_compiler_is_found(assert_refused, monkeypatch):
    right = project._compile
    monkeypatch.setattr(
        project, "_compile", lambda *x: (right(*x)[0].replace("= sub", "= add"), "")
    )
    assert_refused("f.qs", function("x - y"), 2, "disagree", ports={"x": Int[4], "y": Int[4]})
