"""Branches are traced from source, wherever that is kept, and without it."""

import linecache
import subprocess
import sys

import pytest
from programs import HEADER, program, saved

import xag2qs
from xag2qs import Bit, UInt

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.usefixtures("unguarded"),
]


def test_a_notebook_cell(monkeypatch):
    cell = "import operator\ndef f(a: UInt[2]) -> Bit:\n    return 1 if operator.gt(a, 1) else 0\n"
    monkeypatch.setitem(linecache.cache, "<cell>", (0, None, cell.splitlines(True), "<cell>"))
    names = {"UInt": UInt, "Bit": Bit, "__name__": "notebook"}
    exec("import operator", names)
    exec(compile("\n" + cell.partition("\n")[2], "<cell>", "exec"), names)
    code = names["f"].__code__
    assert [xag2qs.from_function(names["f"]).evaluate(a) for a in range(4)] == [0, 0, 1, 1]
    assert names["f"].__code__ is code


def test_source_that_has_changed_is_not_trusted(tmp_path):
    text = program("return a + b if a else 0")
    names = {}
    exec(compile(HEADER + text, saved(tmp_path, text.replace("+", "-")), "exec"), names)
    with pytest.warns(UserWarning, match="ran 2 times"):
        assert xag2qs.from_function(names["f"]).evaluate(a=5, b=2) == {"result": 7}


def test_code_without_source_is_run_once_for_each_way():
    names = {}
    exec(HEADER + program("if a > b:\n    return a - b\nreturn min(a, 2) or 9"), names)
    with pytest.warns(UserWarning, match="can cost more ANDs"):
        net = xag2qs.from_function(names["f"])
    assert all(net.evaluate(x) == names["f"](x % 8, x // 8) for x in range(64))
    exec("def g(a: UInt[12]) -> UInt[4]: return sum(1 for bit in a if bit)", names)
    with pytest.raises(xag2qs.InputError, match="not every way"):
        xag2qs.from_function(names["g"])


def test_a_dataclass_keeps_its_own_equality_under_python_c():
    """Code from `-c` has the same file name as the methods that `dataclass` writes."""
    program = """
from dataclasses import dataclass
from xag2qs import Bit, UInt, from_function

@dataclass
class Entry:
    key: object
    note: object

    def __eq__(self, other):
        return self.key == other.key

def same(x: UInt[32], u: UInt[8], v: UInt[8]) -> Bit:
    return Entry(3 * x, u) == Entry(3 * 77_854_777, v)

print(from_function(same).evaluate(77_854_777 | 1 << 32 | 2 << 40))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "1"
