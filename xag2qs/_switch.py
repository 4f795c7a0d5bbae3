"""Change several files of a folder in one step, even if the process is killed.

The folder may be a working directory or a mount point, and may hold other people's files, so it
cannot be swapped for a new one. Instead, both versions of the files that change are staged:

    scratch/old/NAME, scratch/new/NAME    where a version lacks the file, an empty folder
    scratch/current -> old

Each file becomes a link to `scratch/current/NAME`, which changes no content. One rename then points
`current` at `new`, and the links become plain files again. Wherever this stops, the folder reads as
one version, and `settle` finishes the job. Where the system grants no links, the files are replaced
one by one, and only `settle` makes the folder whole again.
"""

from __future__ import annotations

import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Final

SCRATCH: Final = ".xag2qs-scratch"


def switch(folder: Path, changes: Mapping[str, bytes | None]) -> None:
    """Give each name its content, or remove it for None. The caller keeps other writers out."""
    scratch = folder / SCRATCH
    try:
        scratch.mkdir()
        for name, data in changes.items():
            _stage(scratch / "old" / name, content(folder / name))
            _stage(scratch / "new" / name, data)
        if _can_link(scratch):
            for name in changes:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                _link(folder / name, _way_to_current(name), scratch)
            _link(scratch / "current", Path("new"), scratch)
        else:
            (scratch / "current").touch()
        settle(folder)
    except BaseException:
        settle(folder)
        raise


def settle(folder: Path) -> None:
    """End a switch that was begun: in the new version if it got that far, else in the old."""
    scratch = folder / SCRATCH
    if not scratch.exists():
        return
    old, new, current = (scratch / part for part in ("old", "new", "current"))
    is_switched = current.exists() and current.resolve() != old.resolve()
    staged = {
        path.relative_to(version).as_posix()
        for version in (old, new)
        for path in version.rglob("*")
        if path.is_file()
    }
    for name in sorted(staged):
        path, source = folder / name, (new if is_switched else old) / name
        # Any other file is settled already, or is an edit that was made after a kill.
        is_link = path.is_symlink() and path.readlink() == _way_to_current(name)
        if not (is_link or (is_switched and content(path) == content(old / name))):
            continue
        if source.is_file():
            path.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, path)
        else:
            path.unlink(missing_ok=True)
    for name in staged:
        for parent in Path(name).parents[:-1]:
            with suppress(OSError):  # It is not empty.
                (folder / parent).rmdir()
    shutil.rmtree(scratch)


def content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def write_synced(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())  # Some file systems report a full disk only here.


def _stage(path: Path, data: bytes | None) -> None:
    if data is None:
        # The QDK passes over a link to an empty folder, and fails on one that leads nowhere.
        path.mkdir(parents=True, exist_ok=True)
    else:
        write_synced(path, data)


def _can_link(scratch: Path) -> bool:
    # Windows cannot rename one link to a folder over another.
    if os.name == "posix":
        with suppress(OSError):
            (scratch / "current").symlink_to("old")
            return True
    return False


def _way_to_current(name: str) -> Path:
    return Path(*[".."] * name.count("/"), SCRATCH, "current", name)


def _link(path: Path, target: Path, scratch: Path) -> None:
    (scratch / "link").symlink_to(target)
    os.replace(scratch / "link", path)
