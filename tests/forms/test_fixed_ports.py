"""`fixed=` and `--fix`."""

import json

import pytest
from oracles import replay
from support import SAMPLES

import xag2qs
from xag2qs import Array, Bit, Fixed, Int, Mod, UInt, UsageError, assume, block
from xag2qs._cli.main import main


def affine(k: UInt[8], x: UInt[8], c: Int[8]) -> UInt[8]:
    return UInt[8].wrap(k * x + c)


def scale(a: Mod[29], b: Mod[29], c: Mod[29]) -> Mod[29]:
    return a * b - c


@block
def mix(key: UInt[4], x: UInt[4]) -> UInt[4]:
    return UInt[4].wrap(x + key) ^ key


def twice(keys: Array[UInt[4], 2], x: UInt[4]) -> UInt[4]:
    return mix(keys[1], mix(keys[0], x))


def below(limit: Fixed[3, 3], x: Fixed[3, 3]) -> Bit:
    assume(limit != 0)
    return x < limit


@pytest.mark.parametrize("kind", ["xor", "fresh", "compute", "inplace"])
@pytest.mark.parametrize(
    "function, fixed, expected",
    [
        (affine, {"k": 5, "c": -3}, lambda x: (5 * x - 3) % 256),
        (scale, {"a": 7, "c": "0x10"}, lambda x: (7 * x - 16) % 29),
        (twice, {"keys": [3, 9]}, lambda x: ((((x + 3) % 16 ^ 3) + 9) % 16) ^ 9),
    ],
)
def test_a_fixed_port_is_a_constant(function, fixed, expected, kind):
    oracle = xag2qs.compile(function, kind=kind, fixed=fixed)
    assert len(oracle.source.input_ports) == 1
    assert [oracle.source.evaluate(x) for x in range(16)] == [*map(expected, range(16))]
    replay(oracle)


def test_it_costs_what_the_constant_in_the_source_does_and_is_proved():
    def written(b: Mod[29]) -> Mod[29]:
        return 7 * b - 16

    oracle = xag2qs.compile(scale, kind="inplace", fixed={"a": 7, "c": 16})
    assert oracle.cost.toffoli_count <= xag2qs.compile(written, kind="inplace").cost.toffoli_count
    report = xag2qs.verify(oracle)
    assert report.proved
    assert report.assumptions == ("b < 29",)


def test_a_real_number_is_read_by_its_type():
    oracle = xag2qs.compile(below, kind="phase", fixed={"limit": "0.5"})
    assert [oracle.source.evaluate(x) for x in (3, 4, 63)] == [1, 0, 1]


@pytest.mark.parametrize(
    "function, options, message",
    [
        (affine, {"fixed": {"z": 1}}, "no input port 'z'; the input ports are k, x, c"),
        (affine, {"fixed": {"k": 256}}, "does not fit the 8 bits of port k"),
        (affine, {"fixed": {"k": [1, 2]}}, "port k holds 1 number, not 2"),
        (affine, {"fixed": {"k": ["1", "2"]}}, "port k is fixed twice"),
        (affine, {"fixed": {"k": 0.5}}, "port k needs an integer"),
        (affine, {"fixed": {"x": 1}, "kind": "inplace", "update": ["x"]}, "both fixed and updated"),
        (scale, {"fixed": {"a": 29}}, "break a promise of scale: a < 29"),
        (below, {"fixed": {"limit": 0}}, "break a promise"),
    ],
)
def test_a_bad_value_gets_one_message(function, options, message):
    with pytest.raises(UsageError, match=message):
        xag2qs.compile(function, **options)


def test_the_commands_take_it(tmp_path, capsys):
    words, path = [str(SAMPLES / "adder4.v"), "--fix", "a=3"], str(tmp_path / "add.qs")
    assert main(["compile", *words, "-o", path, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["inputs"] == 4
    assert main(["verify", *words, "--qsharp", path]) == 0
    assert main(["verify", *words[:2], "a=5", "--qsharp", path]) == 1
