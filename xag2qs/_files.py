"""Write a file or a folder whole or not at all."""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from xag2qs._errors import OutputError, UsageError
from xag2qs._switch import SCRATCH, content, settle, switch, write_synced

MANIFEST = ".xag2qs.json"
# A manifest that states no version has version 1.
MANIFEST_VERSION = 1

PROJECT = "qsharp.json"
# The QDK passes over hidden files and folders.
_SOURCE = re.compile(r"src(/[^./][^/]*)+\.qs")

# File managers drop this into any folder that a user looks at.
_LITTER = "Thumbs.db"


def output_suffix(path: str | os.PathLike[str]) -> str:
    """The suffix of an output's path, in lower case. A final slash names a folder, so has none."""
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"expected the path of the output, not {type(path).__name__}")
    return "" if _names_folder(path) else Path(path).suffix.lower()


def write_file(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Write `data` to `path`, text as UTF-8. A file that is there keeps its permissions."""
    with _destination(path) as target:
        if _names_folder(path):
            raise OutputError(f"cannot write the file {path}: a final slash names a folder")
        if target.exists() and not target.is_file():
            what = "a folder" if target.is_dir() else "not a regular file"
            raise OutputError(f"cannot write {path}: it is {what}")
        with _scratch_folder(target.parent) as scratch:
            staged = scratch / "new"
            write_synced(staged, data.encode() if isinstance(data, str) else data)
            if target.exists():
                shutil.copymode(target, staged)
            os.replace(staged, target)


def write_folder(path: str | os.PathLike[str], files: dict[str, str]) -> dict[str, str]:
    """Put `files`, whose keys are relative paths with slashes, into the folder `path`.

    They replace those of an earlier call, which must be unedited, going by the manifest that the
    call left, and whose texts are returned. All other files stay as they are, and a `PROJECT` that
    lists sources comes to list all of them. Writers of one folder take turns.
    """
    with _destination(path) as target:
        if _create(target, _contents(files)):
            return {}
        if not target.is_dir():
            raise OutputError(f"cannot write the folder {path}: a file has that name")
        with _locked(_lock_of(target / SCRATCH)):
            settle(target)
            try:
                own = _own_files(target)
                _check_room(target, {*files, MANIFEST} - own, own)
            except _ObjectionError as objection:
                raise OutputError(f"will not overwrite {path}: {objection}") from None
            before = {
                name: (content(target / name) or b"").decode(errors="replace") for name in own
            }
            _update(target, own, _contents(files, _sources_in(target) - own))
            return before


def project_text(names: Iterable[str]) -> str:
    """The `PROJECT` of some files. A dependency on GitHub has only the sources that it lists."""
    sources = sorted(set(filter(_SOURCE.fullmatch, names)))
    return json.dumps({"files": sources}, indent=2) + "\n"


def _sources_in(folder: Path) -> set[str]:
    """The QDK refuses a project with a source that is not listed."""
    files = (Path(parent, name) for parent, _, names in os.walk(folder / "src") for name in names)
    return {file.relative_to(folder).as_posix() for file in files if file.is_file()}


def _listed_sources(project: str | bytes) -> list[str]:
    """What a `PROJECT` lists, unless it says anything else, which `project_text` would lose."""
    with suppress(ValueError):
        match json.loads(project):
            case {"files": [*names], **rest} if not rest:
                if all(isinstance(name, str) and _SOURCE.fullmatch(name) for name in names):
                    return names
    return []


def _contents(files: dict[str, str], others: Iterable[str] = ()) -> dict[str, bytes]:
    if _listed_sources(files.get(PROJECT, "")):
        files = files | {PROJECT: project_text([*files, *others])}
    contents = {name: text.encode() for name, text in files.items()}
    digests = {name: _digest(data) for name, data in sorted(contents.items())}
    manifest = {"version": MANIFEST_VERSION, "generated": digests}
    return contents | {MANIFEST: json.dumps(manifest, indent=2).encode() + b"\n"}


def _create(target: Path, contents: dict[str, bytes]) -> bool:
    """Make the folder in one step. False if something has its name."""
    staged = target.parent / f"{SCRATCH}-{_digest(os.fsencode(target.name))[:12]}"
    lock = _lock_of(staged)
    # A lock that is still there tells of a run that was killed, and of what it may have left.
    if target.exists() and not os.path.lexists(lock):
        return False
    with _locked(lock):
        try:
            shutil.rmtree(staged, ignore_errors=True)
            if target.exists():
                return False
            for name, data in contents.items():
                write_synced(staged / name, data)
            os.rename(staged, target)
            return True
        finally:
            shutil.rmtree(staged, ignore_errors=True)


def _update(folder: Path, own: set[str], contents: dict[str, bytes]) -> None:
    for name in own - contents.keys():
        # Where case is ignored, `Add.qs` and `ADD.qs` cannot stand side by side for the switch.
        if any(_is_respelling(folder, other, {name}) for other in contents):
            (folder / name).unlink()
    wanted = {name: contents.get(name) for name in sorted(own | contents.keys())}
    switch(folder, {name: data for name, data in wanted.items() if data != content(folder / name)})


def _lock_of(scratch: Path) -> Path:
    return scratch.with_name(f"{scratch.name}.lock")


@contextmanager
def _locked(lock: Path) -> Iterator[None]:
    """The system frees the lock of a process that dies."""
    from filelock import FileLock

    with FileLock(lock):
        try:
            yield
        finally:
            # While it is held: a waiter that gets a removed file starts again, on a new one.
            with suppress(OSError):
                lock.unlink()


def _names_folder(path: str | os.PathLike[str]) -> bool:
    return os.fspath(path).endswith(("/", os.sep))


@contextmanager
def _destination(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Where `path` leads. Its parents are created, and are removed again on failure."""
    if not os.fspath(path):
        raise OutputError("the output path is empty")
    missing: list[Path] = []
    try:
        target = Path(os.path.realpath(path))
        missing = [parent for parent in target.parents if not parent.exists()]
        nearest = (missing[-1] if missing else target).parent
        if not nearest.is_dir():
            raise OutputError(f"cannot write {path}: {nearest} is a file")
        target.parent.mkdir(parents=True, exist_ok=True)
        yield target
    except BaseException as error:
        for parent in missing:
            with suppress(OSError):
                parent.rmdir()
        if isinstance(error, OSError | ValueError):
            cause = getattr(error, "strerror", None) or error
            raise OutputError(f"cannot write {path}: {cause}") from error
        raise


@contextmanager
def _scratch_folder(parent: Path) -> Iterator[Path]:
    """A folder on the file system of `parent`, so that a rename out of it is atomic."""
    scratch = parent / f"{SCRATCH}-{os.urandom(6).hex()}"
    try:
        scratch.mkdir()
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


class _ObjectionError(Exception):
    """Why a folder must stay as it is, and the way out."""

    def __init__(self, cause: str, what: str = "it") -> None:
        super().__init__(f"{cause}; move {what} away or choose another folder")


def _own_files(folder: Path) -> set[str]:
    """The names that an earlier call wrote, none of which may have been edited."""
    if not os.path.lexists(folder / MANIFEST):
        # Such a folder is more likely a slip than a place for a project, unless it looks empty.
        for name in sorted(os.listdir(folder)):
            if not name.startswith(".") and name != _LITTER:
                raise _ObjectionError(f"it is no project of xag2qs, and holds {name}")
        return set()
    manifest = _read_manifest(folder)
    version, digests = manifest.get("version", 1), manifest.get("generated")
    if type(version) is int and version > MANIFEST_VERSION:
        raise _ObjectionError(
            f"a newer xag2qs wrote it (its {MANIFEST} has version {version}, and this release "
            f"reads up to version {MANIFEST_VERSION})"
        )
    if (
        type(version) is not int
        or version < 1
        or not isinstance(digests, dict)
        or any(Path(name).anchor or ".." in Path(name).parts for name in digests)
    ):
        raise _ObjectionError(f"its {MANIFEST} was edited since xag2qs wrote it", "the folder")
    for name, digest in digests.items():
        _check_parents(folder, name)
        file = folder / name
        if file.is_symlink() or (file.exists() and not _is_unedited(file, name, digest)):
            raise _ObjectionError(f"its file {name} was edited since xag2qs wrote it", "that file")
    return {MANIFEST, *digests}


def _is_unedited(file: Path, name: str, digest: object) -> bool:
    """To list a source of one's own, as the QDK asks, is no edit."""
    if not file.is_file():
        return False
    data = file.read_bytes()
    return _digest(data) == digest or (name == PROJECT and bool(_listed_sources(data)))


def _check_room(folder: Path, names: set[str], own: set[str]) -> None:
    for name in sorted(names):
        _check_parents(folder, name)
        if os.path.lexists(folder / name) and not _is_respelling(folder, name, own):
            raise _ObjectionError(f"it holds {name}, which xag2qs did not write", "that file")


def _check_parents(folder: Path, name: str) -> None:
    for parent in Path(name).parents[:-1]:
        path = folder / parent
        if path.is_symlink() or (path.exists() and not path.is_dir()):
            raise _ObjectionError(f"its {parent.as_posix()} is not a plain folder", "that")


def _is_respelling(folder: Path, name: str, others: set[str]) -> bool:
    """Whether the file system takes `name` for one of `others`, which differs only in case."""
    twins = [other for other in others if other.lower() == name.lower()]
    with suppress(FileNotFoundError):
        return any((folder / name).samefile(folder / twin) for twin in twins)
    return False


def _read_manifest(folder: Path) -> dict[str, object]:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError):
        return {}
    return manifest if isinstance(manifest, dict) else {}


def _digest(data: bytes) -> str:
    # Git may change line ends on checkout, which is no edit.
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()
