"""Find the templates and the Q# library, in a checkout or in an installed wheel."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jinja2 import Environment

_PACKAGE = Path(__file__).resolve().parent.parent


def data_folder(name: str) -> Path:
    """The folder `templates` or `qsharp_lib`."""
    packaged = _PACKAGE / "_data" / name
    return packaged if packaged.is_dir() else _PACKAGE.parent / name


def render(template: str, /, **values: object) -> str:
    """Fill in a template, given by its path below `templates`."""
    return environment().get_template(template).render(values)


@cache
def environment() -> Environment:
    from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined
    from jinja2.bccache import Bucket

    class Cache(FileSystemBytecodeCache):
        """Compiled templates lie with Python's own bytecode, if that folder can be written."""

        def dump_bytecode(self, bucket: Bucket) -> None:
            with suppress(OSError):
                super().dump_bytecode(bucket)

    return Environment(
        loader=FileSystemLoader(data_folder("templates")),
        bytecode_cache=Cache(str(Path(cache_from_source(__file__)).parent)),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
