"""Random programs whose branches one input in billions takes, against plain Python.

Each condition is written to hold on an input that is drawn first, so that no solver and no part
of the tracer chooses the inputs.
"""

import runpy
import textwrap
from random import Random

import pytest
from programs import saved

import xag2qs

ABOVE = """
import array, contextlib, io
@block
def step(x: UInt[8]) -> UInt[8]:
    return (x + KEY[0]) & 255
KEY = [0]
def f(a: UInt[32], b: UInt[32]) -> UInt[16]:
    t, items, buffer, KEY[0] = 1, [2, 3], bytearray(2), 0
    def add(x):
        nonlocal t
        t += x
        return x
"""
RESULT = "(t + 7 * items[0] + 31 * items[1] + 101 * buffer[0]) & 0xFFFF"
# `value` is a word of the inputs, which equals `rare` on the input that was drawn.
MODELLED = [
    "if {value} == {rare}:\n    t += {k}",
    "if {value} != {rare}:\n    items[t & 1] += {k}\nelse:\n    add({k})",
    "if {value} in range({rare}, {rare} + 9, 4):\n    buffer[0] ^= {k}",
    "if {value} == {rare} and add({k}):\n    return " + RESULT,
    "for i in range(3):\n    if {value} + 1 == {rare} + i:\n        break\n    t += {k}",
    "try:\n    t += {k} // ({value} ^ {rare})\nexcept ZeroDivisionError:\n    t += 5",
    "try:\n    t += [7, {rare}].index({value}) + {k}\nexcept ValueError:\n    items[0] += 1",
    "with contextlib.suppress(KeyError):\n    t += {{{rare}: {k}}}[{value}]",
    "if any((w := x) == {rare} for x in ({value}, 3)):\n    t += w & 255",
    "all(add({k}) and x != {rare} for x in ({value}, 1, 2))",
    "t += len({{{value}, {rare}, 0}}) * {k}",
    "KEY[0] = {k}\nt += step({value} == {rare})",
]
REFUSED = [
    "t += str({value}) == '{rare}'",
    "cell = array.array('B', [0])\nif {value} != {rare}:\n    cell[0] = {k}\nt += cell[0]",
    "text = io.StringIO()\nif {value} != {rare}:\n    text.write('x')\nt += text.tell()",
    "with contextlib.suppress(ValueError):\n    t += hash({value}) == {rare}",
]
VALUES = ["a", "b", "(a ^ b)", "(a + b)", "(a * 3)", "(a ^ b >> 5)"]


def random_program(rng, kinds):
    """The text, and inputs on and next to each rare branch."""
    statements, inputs = [], []
    for kind in kinds:
        a, b, value = rng.getrandbits(32), rng.getrandbits(32), rng.choice(VALUES)
        rare = eval(value, {"a": a, "b": b})
        statement = kind.format(value=value, rare=rare, k=rng.randrange(1, 100))
        if rng.random() < 0.4:
            statement = f"if a & 1 == {a & 1}:\n{textwrap.indent(statement, '    ')}"
        statements.append(statement)
        inputs += [(a, b), (a ^ 1, b), (a, b ^ 64)]
    return ABOVE + textwrap.indent("\n".join([*statements, f"return {RESULT}"]), "    "), inputs


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.filterwarnings("ignore:.*can cost more ANDs")
@pytest.mark.usefixtures("unguarded")
def test_rare_branches_give_pythons_result_or_a_refusal(tmp_path, seed):
    rng = Random(seed)
    kinds = [MODELLED[seed % len(MODELLED)], *rng.sample(MODELLED, 2)]
    is_refused = seed % 6 == 5
    kinds += [REFUSED[seed // 6 % len(REFUSED)]] * is_refused
    rng.shuffle(kinds)
    text, inputs = random_program(rng, kinds)
    path = saved(tmp_path, text)
    if is_refused:
        with pytest.raises(xag2qs.InputError, match=r"\.py:\d+: .*traced value"):
            xag2qs.read(f"{path}:f")
        return
    net, function = xag2qs.read(f"{path}:f"), runpy.run_path(path)["f"]
    for a, b in inputs:
        assert net.evaluate(a | b << 32) == int(function(a, b)), (a, b, text)
