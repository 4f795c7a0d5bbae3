"""Commands read and print ports by their types, match them by name, and heed promises."""

import json
import shlex

import pytest
from hypothesis import given
from hypothesis import strategies as st

import xag2qs
from xag2qs import Array, Bit, Fixed, Int, Mod, UInt
from xag2qs._cli.main import main
from xag2qs._logic.port_types import PortType
from xag2qs._logic.reals import Format

FUNCTIONS = """from typing import NamedTuple
from xag2qs import Array, Bit, Fixed, Int, Mod, UInt

def cubic(a: Int[4]) -> Int[10]:
    return a * a * a - a

def quotient(d: UInt[3]) -> Bit:
    return 7 // d == 7 and d != 1

def shift(x: Fixed[2, 2], by: Fixed[2, 2]) -> Fixed[3, 2]:
    return x + by

def negate(v: Array[Int[3], 2]) -> Array[Int[4], 2]:
    return [-item for item in v]

def swap(v: Array[UInt[4], 2]) -> Array[UInt[4], 2]:
    return v[::-1]

def add(a: Mod[13], b: Mod[13]) -> Mod[13]:
    return a + b

def subtract_negated(b: Mod[13], a: Mod[13]) -> Mod[13]:
    return a - (-b)

def subtract(a: Mod[13], b: Mod[13]) -> Mod[13]:
    return a - b

class Both(NamedTuple):
    p: Bit
    q: Bit

class Turned(NamedTuple):
    q: Bit
    p: Bit

def both(a: Bit, b: UInt[2]) -> Both:
    return Both(p=a & b[0], q=b[1])

def turned(b: UInt[2], a: Bit) -> Turned:
    return Turned(p=a & b[0], q=b[1])

def other_widths(a: UInt[2], b: Bit) -> Both:
    return Both(p=a[0] & a[1], q=b)
"""


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    (tmp_path / "f.py").write_text(FUNCTIONS)
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main(shlex.split(line)) == status
        return "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        ("cubic a=-3", "result = -24 (bits 0x3e8)"),
        ("cubic -3", "result = -24 "),
        ("cubic a=0xd", "result = -24 "),
        ("shift x=-1.25 by=1/2", "result = -0.75 "),
        ("negate v=-4,3", "result = 4, -3 (bits 0xd4)"),
        ("negate 'v=[1, 0x7]'", "result = -1, 1 "),
        ("swap v=1,12", "result = 12, 1 (bits 0x1c)"),
        ("swap v=0xc1", "result = 12, 1 "),
        ("swap v=193", "result = 12, 1 "),
    ],
)
def test_eval_reads_and_prints_a_port_by_its_type(run, arguments, printed):
    assert printed in run(f"eval f.py:{arguments}")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("eval f.py:cubic a=13", "Int[4] holds -8 to 7"),
        ("eval f.py:cubic a=1.5", "not an integer"),
        ("eval f.py:negate v=5", "holds 2 numbers, not 1"),
        ("eval f.py:negate v=1,4", "an item of port v"),
        ("eval f.py:add a=-4 b=0", "Mod[13] has no sign"),
        ("eval f.py:add a=1 b=13", "breaks a promise of add: b < 13"),
        ("eval f.py:add 0xd1", "breaks a promise of add: b < 13"),
        ("search f.py:cubic --target 1000 --run", "Int[10] holds -512 to 511"),
        ("search f.py:add --fix a=13 --target 0 --run", "must be below 13"),
        ("equivalent f.py:both f.py:other_widths", "--by-position"),
    ],
)
def test_a_value_that_its_port_does_not_hold_is_refused(run, line, message):
    assert message in run(line, 2)


def test_a_divisor_of_zero_is_neither_found_nor_evaluated(run):
    assert "no input of quotient gives the target" in run("search f.py:quotient --run", 1)
    assert "the divisor is not zero (f.py:8)" in run("eval f.py:quotient d=0", 2)


def test_json_has_the_bits_and_the_numbers(run):
    data = json.loads(run("eval f.py:cubic a=-3 --json"))
    assert (data["ports"], data["values"]) == ({"result": "0x3e8"}, {"result": "-24"})
    (answer,) = json.loads(run("search f.py:cubic --target=-24 --run --json"))["run"]["answers"]
    assert (answer["ports"], answer["values"]) == ({"a": "0xd"}, {"a": "-3"})


def test_search_reads_and_prints_as_eval_does(run):
    printed = run("search f.py:shift --fix by=0.45 --target -0.75 --run")
    assert "for by = 0.5" in printed and "-1.25 (bits 0xb)" in printed


def test_the_search_program_prints_numbers_by_their_types(tmp_path):
    from qdk import Context

    def f(x: Fixed[1, 2], v: Array[Int[2], 2]) -> Bit:
        return x == -0.25 and v[0] == -2 and v[1] == 1

    xag2qs.grover_search(f, solutions=1).write(tmp_path)
    context = Context(project_root=str(tmp_path))
    (shot,) = context.run("GroverSearch.Main()", 1, seed=1, save_events=True)
    assert shot["messages"] == ["x = -0.25", "v = -2, 1"]


def test_python_takes_negative_integers_and_text():
    def f(a: Int[3], x: Fixed[2, 1]) -> Fixed[4, 1]:
        return x + a

    net = xag2qs.search_network(f, fixed={"a": -2}, target="-2.5")
    assert [x for x in range(8) if net.evaluate(x)] == [0b111]


def test_types_have_the_names_that_users_write():
    def f(v: Array[Int[6], 4], pair: tuple[Mod[13], Fixed[2, 3]], a: UInt[2]) -> bool:
        return a[0]

    names = [type.name for type in xag2qs.from_function(f).notes.port_types]
    assert names == ["Array[Int[6], 4]", "tuple[Mod[13], Fixed[2, 3]]", "UInt[2]", "Bit"]


formats = st.builds(Format, st.integers(1, 80), st.integers(0, 9), st.booleans())


@given(st.lists(formats, min_size=1, max_size=3), st.randoms(use_true_random=True))
def test_what_is_printed_reads_back(items, rng):
    type = PortType("p", "T", tuple(items))
    bits = rng.getrandbits(type.width)
    assert type.parse(type.text(bits)) == bits


def test_ports_with_the_same_names_are_matched_by_name(run):
    line = "equivalent --format expression 'a & !b' 'b & !a'"
    assert "Refuted" in run(line, 1)
    assert "Proved" in run(f"{line} --by-position")
    assert "matched by name" in run("equivalent f.py:both f.py:turned")
    assert "Refuted" in run("equivalent f.py:both f.py:turned --by-position", 1)
    assert "Proved" in run("equivalent --format expression 'a & !b' 'p & !q'")


def test_residues_are_compared_where_they_are_in_range(run):
    assert "promises: a < 13; b < 13" in run("equivalent f.py:add f.py:subtract_negated")
    data = json.loads(run("equivalent f.py:subtract_negated f.py:subtract --json", 1))
    a, b = divmod(int(data["counterexample"], 16), 16)
    assert a < 13 and 0 < b < 13
    assert data["assumptions"] == ["b < 13", "a < 13"]
