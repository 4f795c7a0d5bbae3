"""What the command line says about a Q# project that it writes."""

import json
import shlex
import shutil

import pytest
from support import SAMPLES

from xag2qs._cli.main import main

ADDER, MAJORITY = str(SAMPLES / "adder4.v"), str(SAMPLES / "majority.v")


def command_in(folder):
    readme = (folder / "README.md").read_text("utf-8")
    assert str(folder.parent) not in readme
    assert str(SAMPLES) not in readme
    return readme.split("```sh\n")[1].split("\n")[0]


@pytest.mark.parametrize("output", ["-o {}", "-o{}", "--output={}/"])
def test_the_readme_gives_the_command_without_folders(tmp_path, monkeypatch, output):
    file = shutil.copy(SAMPLES / "arithmetic.py", tmp_path / "my sums.py")
    words = ["compile", f"{file}:add_rotate_xor", "--kind", "inplace", "--update=a", "--json"]
    assert main([*words, *output.format(tmp_path / "Mix").split()]) == 0
    command = command_in(tmp_path / "Mix")
    assert command.startswith(
        "xag2qs compile 'my sums.py:add_rotate_xor' --kind inplace --update=a"
    )
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(command)[1:]) == 0
    again = (tmp_path / "path/to/this/folder/.xag2qs.json").read_text()
    assert again == (tmp_path / "Mix/.xag2qs.json").read_text()


def test_removed_operations_are_named(tmp_path, capsys):
    output = str(tmp_path / "Logic")
    assert main(["compile", ADDER, MAJORITY, "-o", output]) == 0
    assert main(["compile", MAJORITY, ADDER, "-o", output]) == 0
    assert "Removed" not in capsys.readouterr().out
    assert main(["compile", MAJORITY, "-o", output]) == 0
    assert f"Removed the operations Adder4, Adder4Ports from {output}\n" in capsys.readouterr().out
    assert main(["search", MAJORITY, "--name", "Vote", "-o", output]) == 0
    assert "Removed the operations Majority, MajorityPorts" in capsys.readouterr().out
    assert command_in(tmp_path / "Logic").startswith("xag2qs search majority.v --name Vote")
    assert main(["compile", ADDER, "-o", output, "--json"]) == 0
    assert {"Vote", "Find"} < set(json.loads(capsys.readouterr().out)["removed"])
