"""What users stored with each release still opens."""

import shutil
from pathlib import Path

import pytest
from support import table

import xag2qs
from xag2qs._cli.main import main

HERE = Path(__file__).parent
PROJECTS = sorted(HERE.glob("*/Project"))
NETWORKS = sorted(HERE.glob("*/add2.*"))
SUMS = [(a + b) % 4 for b in range(4) for a in range(4)]


def short(path):
    return path.relative_to(HERE).as_posix()


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_stored_files_are_found():
    assert PROJECTS
    assert {path.suffix for path in NETWORKS} >= {".aag", ".aig", ".txt", ".v"}


@pytest.mark.parametrize("path", NETWORKS, ids=short)
def test_a_stored_network_is_the_adder(path):
    net = xag2qs.read(path)
    assert table(net) == SUMS
    ports = net.input_ports + net.output_ports
    assert [port.width for port in ports] == [2, 2, 2]
    if path.suffix != ".txt":  # Bristol Fashion has no names.
        assert [port.name for port in ports] == ["a", "b", "s"]


@pytest.mark.parametrize("project", PROJECTS, ids=short)
def test_an_unedited_project_is_replaced(project, tmp_path):
    copy = shutil.copytree(project, tmp_path / "Project")
    adder = project.parent / "add2.out.v"
    assert main(["compile", str(adder), "--name", "Again", "-o", str(copy)]) == 0
    assert [path.name for path in (copy / "src/Oracles").iterdir()] == ["Again.qs"]


@pytest.mark.parametrize("project", PROJECTS, ids=short)
@pytest.mark.parametrize("edited", ["src/Oracles/Add2.qs", "README.md", "qsharp.json"])
def test_an_edited_project_is_kept(project, edited, tmp_path, capsys):
    copy = shutil.copytree(project, tmp_path / "Project")
    with (copy / edited).open("a") as file:
        file.write("// Mine.\n")
    before = contents(copy)
    assert main(["compile", str(project.parent / "add2.out.v"), "-o", str(copy)]) == 2
    assert edited in capsys.readouterr().err
    assert contents(copy) == before


@pytest.mark.parametrize("project", PROJECTS, ids=short)
def test_files_that_were_added_to_a_project_stay(project, tmp_path):
    copy = shutil.copytree(project, tmp_path / "Project")
    (copy / "src/Mine.qs").write_text("// Mine.\n")
    assert main(["compile", str(project.parent / "add2.out.v"), "-o", str(copy)]) == 0
    assert (copy / "src/Mine.qs").read_text() == "// Mine.\n"


@pytest.mark.parametrize("project", PROJECTS, ids=short)
def test_a_stored_project_still_verifies(project, tmp_path):
    copy = shutil.copytree(project, tmp_path / "Project")
    checks = xag2qs.verify_qsharp(copy, xag2qs.read(project.parent / "add2.out.v")).checks
    assert any(check.coverage != "not checked" for check in checks)
