import errno
import json
import os
import shutil
import signal
import sys
from contextlib import suppress
from functools import partial
from itertools import count

import pytest

from xag2qs import OutputError, UsageError, _switch
from xag2qs._files import MANIFEST, output_suffix, write_file, write_folder

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs POSIX processes")

OLD = {"qsharp.json": "{}\n", "src/Main.qs": "old\n", "src/Old.qs": "old\n"}
NEW = {
    "qsharp.json": "{ }\n",
    "src/Main.qs": "// new é\n",
    "src/Deep/New.qs": "function Version() : Int { 2 }\n",
}
THIRD = {"qsharp.json": "{}\n", "src/Third.qs": "third\n"}
MINE = {".git/HEAD": "ref", "LICENSE": "mine", "src/Mine.qs": "mine"}
FAULTS = [
    (KeyboardInterrupt(), KeyboardInterrupt),
    (OSError(errno.ENOSPC, "No space left on device"), OutputError),
]


def snapshot(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() if path.is_file() else None
        for path in folder.rglob("*")
    }


def texts(folder):
    files = snapshot(folder)
    return {name: data.decode() for name, data in files.items() if data and name != MANIFEST}


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def stamps(folder, names):
    return [((folder / name).lstat().st_ino, (folder / name).lstat().st_ctime_ns) for name in names]


def fail_at(monkeypatch, function, call, fault):
    real, calls = getattr(os, function), []

    def failing(*args):
        calls.append(args)
        if len(calls) == call:
            raise fault
        return real(*args)

    monkeypatch.setattr(os, function, failing)


def test_file_gets_parents_and_usual_permissions(tmp_path):
    write_file(tmp_path / "a/b/c.qs", "é\n")
    (tmp_path / "usual").touch()
    assert snapshot(tmp_path / "a/b") == {"c.qs": "é\n".encode()}
    assert (tmp_path / "a/b/c.qs").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_file_is_replaced_through_a_link_and_keeps_its_permissions(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    write_file(tmp_path / "link", b"\0")
    assert (tmp_path / "real").read_bytes() == b"\0"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600


def test_files_and_folders_are_not_taken_for_each_other(tmp_path):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(OutputError, match="it is a folder"):
        write_file(tmp_path, "")
    with pytest.raises(OutputError, match="a file has that name"):
        write_folder(tmp_path / "file", NEW)
    with pytest.raises(OutputError, match="file is a file"):
        write_file(tmp_path / "file/a/b.qs", "")
    assert snapshot(tmp_path) == {"file": b"mine"}


def test_new_folder_has_usual_permissions(tmp_path):
    write_folder(tmp_path / "a/out", NEW)
    assert texts(tmp_path / "a/out") == NEW
    assert (tmp_path / "a/out").stat().st_mode == (tmp_path / "a").stat().st_mode


def test_empty_folder_and_own_output_are_replaced_in_place(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_folder(".", OLD)
    (tmp_path / "src/Main.qs").write_bytes(b"old\r\n")
    write_folder(".", NEW)
    assert texts(tmp_path) == NEW
    assert sorted(os.listdir()) == [MANIFEST, "qsharp.json", "src"]


@pytest.mark.parametrize(
    ("ours", "name"),
    [
        *((False, name) for name in ("notes.txt", "src/Main.qs", MANIFEST)),
        *((True, name) for name in ("src/Main.qs", "src/Old.qs", "src/Deep/New.qs", MANIFEST)),
        (True, "src/Deep"),
    ],
)
def test_other_peoples_work_is_never_overwritten(tmp_path, ours, name):
    if ours:
        write_folder(tmp_path, OLD)
    put(tmp_path, {name: "mine"})
    before = snapshot(tmp_path)
    with pytest.raises(OutputError, match="will not overwrite"):
        write_folder(tmp_path, NEW)
    assert snapshot(tmp_path) == before


def test_other_files_neither_block_nor_are_touched(tmp_path):
    put(tmp_path, {".git/HEAD": "ref"})
    write_folder(tmp_path, OLD)
    put(tmp_path, MINE)
    before = stamps(tmp_path, MINE)
    write_folder(tmp_path, NEW)
    assert texts(tmp_path) == NEW | MINE
    assert stamps(tmp_path, MINE) == before


def test_a_linked_folder_stays_the_same_folder(tmp_path):
    write_folder(tmp_path / "real", NEW)
    (tmp_path / "link").symlink_to("real")
    number = (tmp_path / "real").stat().st_ino
    write_folder(tmp_path / "link", OLD)
    assert (tmp_path / "link").is_symlink() and (tmp_path / "real").stat().st_ino == number
    assert texts(tmp_path / "real") == OLD
    assert not (tmp_path / "real/src/Deep").exists()


def test_an_edited_file_that_is_moved_away_is_written_again(tmp_path):
    write_folder(tmp_path, OLD)
    (tmp_path / "src/Main.qs").rename(tmp_path / "Kept.qs")
    write_folder(tmp_path, NEW)
    assert texts(tmp_path) == NEW | {"Kept.qs": OLD["src/Main.qs"]}


def test_a_name_that_changes_only_its_case_is_still_ours(tmp_path):
    write_folder(tmp_path, {"Add.qs": "old"})
    with suppress(FileExistsError):
        os.link(tmp_path / "Add.qs", tmp_path / "ADD.qs")  # As if case were ignored.
    write_folder(tmp_path, {"ADD.qs": "new"})
    assert texts(tmp_path) == {"ADD.qs": "new"}


def test_a_manifest_cannot_claim_files_outside_its_folder(tmp_path):
    write_folder(tmp_path, {"a.qs": "a"})
    put(tmp_path, {f"in/{MANIFEST}": (tmp_path / MANIFEST).read_text().replace("a.qs", "../a.qs")})
    with pytest.raises(OutputError, match="was edited"):
        write_folder(tmp_path / "in", NEW)
    assert (tmp_path / "a.qs").exists()


@pytest.mark.parametrize(("fault", "raised"), FAULTS)
@pytest.mark.parametrize("function", ["fsync", "replace"])
def test_failure_leaves_one_version_in_plain_files(tmp_path, monkeypatch, function, fault, raised):
    for name, files in (("old", OLD), ("new", NEW)):
        write_folder(tmp_path / name, files)
    versions = [snapshot(tmp_path / name) for name in ("old", "new")]
    for call in range(1, 9):
        out = shutil.copytree(tmp_path / "old", tmp_path / str(call))
        with monkeypatch.context() as patch, pytest.raises(raised):
            fail_at(patch, function, call, fault)
            write_folder(out, NEW)
        assert snapshot(out) in versions[: 1 if function == "fsync" else 2]
        assert not any(path.is_symlink() for path in out.rglob("*"))


def forked(work):
    if not (child := os.fork()):
        status = 1
        try:
            work()
            status = 0
        finally:
            os._exit(status)
    return child


def exit_code(child):
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def killed_at(moment, folder, files):
    """Write in a process that is killed before its so-manieth change. False if it finishes."""
    changes = {"os.mkdir", "os.rename", "os.symlink", "os.remove", "os.rmdir", "fcntl.flock"}
    seen = count()

    def hook(event, arguments):
        writes = event == "open" and arguments[2] & os.O_CREAT
        if (writes or event in changes) and next(seen) == moment:
            os.kill(os.getpid(), signal.SIGKILL)

    code = exit_code(forked(lambda: (sys.addaudithook(hook), write_folder(folder, files))))
    assert code in (0, -signal.SIGKILL)
    return code != 0


def visible(folder):
    return {name: text for name, text in texts(folder).items() if not name.startswith(".xag2qs-")}


@needs_fork
@pytest.mark.parametrize("start", ["absent", "present", "without links"])
def test_a_kill_at_any_moment_leaves_one_version(tmp_path, monkeypatch, start):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    if start == "without links":
        monkeypatch.setattr(_switch, "_can_link", lambda _: False)
    write_folder(tmp_path / "model", OLD)
    old, mine = ({}, {}) if start == "absent" else (OLD, MINE)
    seen = []
    for moment in count():
        out = tmp_path / str(moment) / "out"
        if old:
            put(shutil.copytree(tmp_path / "model", out), mine)
        before = stamps(out, mine)
        if not killed_at(moment, out, NEW):
            break
        seen.append(visible(out))
        if start != "without links":
            assert seen[-1] in (old | mine, NEW | mine)
            assert all(path.exists() for path in out.glob("src/**/*"))
        if start == "present" and moment % 4 == 0:
            killed_at(moment // 4, out, NEW)  # The run that tidies up may be killed too.
            assert visible(out) in (old | mine, NEW | mine)
        write_folder(out, THIRD)
        assert set(snapshot(out.parent)) == {
            f"out/{name}".rstrip("/") for name in (*THIRD, *mine, MANIFEST, "", "src")
        } | ({"out/.git"} if mine else set())
        assert texts(out) == THIRD | mine and stamps(out, mine) == before
        assert not any(path.is_symlink() for path in out.rglob("*"))
    assert old | mine in seen and NEW | mine in seen


def interrupted_switch(folder, monkeypatch):
    write_folder(folder, OLD)
    with monkeypatch.context() as patch:
        patch.setattr(_switch, "settle", lambda _: None)
        write_folder(folder, NEW)
    assert (folder / "src/Old.qs").is_symlink()


def test_the_qdk_loads_a_project_whose_switch_was_cut_short(tmp_path, monkeypatch):
    import qdk

    interrupted_switch(tmp_path, monkeypatch)
    assert qdk.Context(project_root=str(tmp_path)).eval("Deep.New.Version()") == 2


@pytest.mark.parametrize("in_place", [False, True])
def test_an_edit_after_a_kill_is_kept(tmp_path, monkeypatch, in_place):
    interrupted_switch(tmp_path, monkeypatch)
    if not in_place:
        (tmp_path / "src/Main.qs").unlink()
    (tmp_path / "src/Main.qs").write_text("mine")
    with pytest.raises(OutputError, match="src/Main.qs was edited"):
        write_folder(tmp_path, THIRD)
    assert texts(tmp_path) == NEW | {"src/Main.qs": "mine"}


@needs_fork
def test_writers_of_one_folder_take_turns(tmp_path):
    def work(files):
        for index in range(40):
            write_folder(tmp_path / str(index // 10), files)

    versions = [OLD, NEW, THIRD]
    children = [forked(partial(work, files)) for files in versions * 2]
    assert list(map(exit_code, children)) == [0] * 6
    assert sorted(os.listdir(tmp_path)) == list("0123")
    assert all(texts(folder) in versions for folder in tmp_path.iterdir())


@pytest.mark.parametrize(("fault", "raised"), FAULTS)
@pytest.mark.parametrize(
    ("write", "name", "data"),
    [(write_file, "old.qs", "new"), (write_file, "a/b.qs", "new"), (write_folder, "a/b", NEW)],
)
def test_failure_leaves_nothing_behind(tmp_path, monkeypatch, write, name, data, fault, raised):
    (tmp_path / "old.qs").write_text("old")
    fail_at(monkeypatch, "fsync", 1, fault)
    with pytest.raises(raised):
        write(tmp_path / name, data)
    assert snapshot(tmp_path) == {"old.qs": b"old"}


@pytest.mark.parametrize(
    ("version", "message"),
    [(2, "a newer xag2qs wrote it .* has version 2"), ("1", "was edited"), (0, "was edited")],
)
def test_a_manifest_of_an_unknown_version_protects_its_folder(tmp_path, version, message):
    write_folder(tmp_path, OLD)
    manifest = json.loads((tmp_path / MANIFEST).read_text())
    assert manifest["version"] == 1
    (tmp_path / MANIFEST).write_text(json.dumps({**manifest, "version": version}))
    before = snapshot(tmp_path)
    with pytest.raises(OutputError, match=message):
        write_folder(tmp_path, NEW)
    assert snapshot(tmp_path) == before


def test_the_suffix_of_an_output():
    assert [output_suffix(path) for path in ("a.QS", "v1.0/", "v1.0/a")] == [".qs", "", ""]
    with pytest.raises(UsageError, match="expected the path of the output, not NoneType"):
        output_suffix(None)
