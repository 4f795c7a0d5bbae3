"""A generated project in version control: as a dependency, beside other files, and made again."""

import json
from itertools import count
from pathlib import Path

import pytest
import qdk
from oracles import adder, build
from qdk.qsharp import QSharpError
from support import SAMPLES

import xag2qs
from xag2qs._export.resources import data_folder

REFS = count()
ADDING = """{
    use q = Qubit[10]; X(q[0]); X(q[3]); Logic.Add(q[0..5], q[6..9]);
    ResetAll(q[0..5]); MeasureInteger(q[6..9])
}"""


@pytest.fixture
def depending_on(tmp_path, monkeypatch):
    """Opens a project whose dependency on GitHub is served from a folder."""

    def open_project(folder):
        def fetch(owner, repo, ref, path):
            return (folder.parent / path.lstrip("/")).read_text("utf-8")

        monkeypatch.setattr("qdk._http.fetch_github", fetch)
        # The QDK keeps what it has fetched, so each opening has a ref of its own.
        place = {"owner": "owner", "repo": "repo", "ref": f"v{next(REFS)}", "path": folder.name}
        (tmp_path / "app" / "src").mkdir(parents=True, exist_ok=True)
        manifest = {"dependencies": {"Logic": {"github": place}}}
        (tmp_path / "app" / "qsharp.json").write_text(json.dumps(manifest))
        (tmp_path / "app" / "src" / "App.qs").write_text("function Nothing() : Unit {}")
        return qdk.Context(project_root=str(tmp_path / "app"))

    return open_project


def listed(folder):
    return json.loads((folder / "qsharp.json").read_text())["files"]


def sources(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.glob("src/**/[!.]*.qs"))


def test_a_library_is_a_dependency_on_github_because_it_lists_its_files(tmp_path, depending_on):
    folder = tmp_path / "Library"
    xag2qs.write_library([build(adder(3), name="Add"), build(adder(2), name="Other")], folder)
    assert depending_on(folder).eval(ADDING) == 2
    (folder / "qsharp.json").write_text("{}")
    with pytest.raises(QSharpError):
        depending_on(folder).eval(ADDING)


def test_the_runtime_is_a_dependency_on_github(depending_on):
    folder = Path(str(data_folder("qsharp_lib")))
    assert listed(folder) == sources(folder)
    entry = """{
        use q = Qubit[3]; X(q[0]); X(q[1]); Logic.AND(q[0], q[1], q[2]); MeasureInteger(q)
    }"""
    assert depending_on(folder).eval(entry) == 7


def test_a_search_is_a_dependency_on_github(tmp_path, depending_on):
    folder = tmp_path / "Search"
    xag2qs.grover_search(xag2qs.from_table([0, 0, 1, 0]), solutions=1, name="Mark").write(folder)
    assert listed(folder) == sources(folder)
    assert depending_on(folder).eval("{ use x = Qubit[2]; Logic.Mark(x); MeasureInteger(x) }") == 0
    assert qdk.Context(project_root=str(folder)).eval("GroverSearch.Attempt(1)") == [0, 1]


@pytest.mark.parametrize("lists_it", [False, True])
def test_a_source_of_the_user_stays_and_is_listed(tmp_path, lists_it):
    oracle = build(adder(3), name="Add")
    oracle.write(tmp_path)
    (tmp_path / "src" / "More").mkdir()
    for name in ("More/Mine.qs", ".Hidden.qs"):
        (tmp_path / "src" / name).write_text("function Two() : Int { 2 }")
    if lists_it:
        files = [*listed(tmp_path), "src/More/Mine.qs"]
        (tmp_path / "qsharp.json").write_text(json.dumps({"files": files}))
    oracle.write(tmp_path)
    assert listed(tmp_path) == sources(tmp_path)
    assert qdk.Context(project_root=str(tmp_path)).eval("More.Mine.Two()") == 2
    (tmp_path / "src" / "More" / "Mine.qs").unlink()
    oracle.write(tmp_path)
    assert listed(tmp_path) == sources(tmp_path)


@pytest.mark.parametrize("edit", [{"license": "MIT"}, {"files": ["elsewhere/Mine.qs"]}])
def test_any_other_edit_of_the_list_is_kept(tmp_path, edit):
    oracle = build(adder(3), name="Add")
    oracle.write(tmp_path)
    (tmp_path / "qsharp.json").write_text(json.dumps({"files": listed(tmp_path)} | edit))
    with pytest.raises(xag2qs.OutputError, match=r"qsharp\.json was edited"):
        oracle.write(tmp_path)


def test_python_says_what_it_removed_and_what_made_the_project(tmp_path, caplog):
    vote = xag2qs.compile(xag2qs.read(SAMPLES / "majority.v"), kind="phase", optimize=0)
    xag2qs.write_library([build(adder(3), name="Add"), vote], tmp_path)
    assert not caplog.messages
    vote.write(tmp_path)
    assert caplog.messages == [f"Removed the operations Add, AddPorts from {tmp_path}"]
    call = "xag2qs.compile(net, name='Majority', optimize=0, kind='phase')"
    assert call in (tmp_path / "README.md").read_text("utf-8")
