"""No file that was read is ever an output."""

import os
import py_compile
from pathlib import Path

import pytest
from test_read_yosys import needs_yosys

from xag2qs._cli.main import main

GATE = "module sub(input a, b, output y); assign y = a & b; endmodule\n"
TOP = "module top(input a, b, output y); sub s(a, b, y); endmodule\n"
FUNCTION = "from xag2qs import Bit\n{}\ndef f(a: Bit, b: Bit) -> Bit: return a & b\n"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def assert_kept(capsys):
    def assert_kept(command, file):
        before = Path(file).read_bytes()
        assert main(command.split()) == 2
        assert "would overwrite the input file" in capsys.readouterr().err
        assert Path(file).read_bytes() == before

    return assert_kept


@pytest.mark.parametrize(
    "command",
    [
        "convert f.py -o data.v",
        "optimize f.py -o data.v",
        "compile f.py -o data.qs",
        "compile g.expr f.py -o data.v",
        "compile g.expr --kind inplace --inverse f.py -o data.qs",
        "search f.py -o data.qasm",
        "draw f.py -o data.svg",
        "explore f.py -o other.json -o data.csv",
        "explore f.py --usage data.svg",
    ],
)
def test_no_command_writes_over_a_file_that_python_opened(assert_kept, command):
    file = command.split()[-1]
    if "g.expr f.py" in command:  # Several inputs need a folder.
        command, file = command.replace(file, "out"), "out/data"
        os.mkdir("out")
    Path(file).write_text("1")
    Path("g.expr").write_text("a")
    Path("f.py").write_text(FUNCTION.format(f"with open({file!r}) as file: file.read()"))
    assert_kept(command, file)


@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize("is_compiled", [False, True])
def test_an_imported_module_is_kept_under_any_name(assert_kept, link, is_compiled):
    Path("nearby.py").write_text("K = 1")
    if is_compiled:
        py_compile.compile("nearby.py")
    link("nearby.py", "out.v")
    Path("f.py").write_text(FUNCTION.format("import nearby"))
    assert_kept("convert f.py -o out.v", "nearby.py")


def test_a_further_file_and_a_folder_of_inputs_are_kept(assert_kept):
    os.mkdir("design")
    Path("design/sub.v").write_text(GATE)
    Path("top.v").write_text(TOP)
    os.symlink("design", "link")
    assert_kept("convert top.v --with design/sub.v -o link/sub.v", "design/sub.v")
    assert_kept("compile top.v --with design/sub.v -o link", "design/sub.v")
    for _ in range(2):  # What was only written may be written again.
        assert main(["convert", "top.v", "--with", "design/sub.v", "-o", "design/flat.v"]) == 0


@needs_yosys
def test_an_included_file_is_kept(assert_kept):
    Path("sub.v").write_text(GATE)
    Path("top.v").write_text(f'`include "sub.v"\n{TOP}')
    assert_kept("convert top.v -o sub.v", "sub.v")


@needs_yosys
@pytest.mark.parametrize("name", ['"rom.txt"', "FILE"])
def test_the_file_of_a_memory_is_kept(assert_kept, name):
    Path("rom.txt").write_text("1\n0\n")
    body = f'parameter FILE = "rom.txt"; reg m [0:1]; initial $readmemh({name}, m);'
    Path("rom.v").write_text(f"module rom(input a, output y); {body} assign y = m[a]; endmodule")
    assert_kept("convert rom.v -o rom.txt", "rom.txt")
