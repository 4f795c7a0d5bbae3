"""A file's bytes and text, and errors that point into it."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterator
from functools import cached_property
from typing import BinaryIO

from xag2qs import _limits as limits
from xag2qs._errors import InputError

# Joined files keep a byte-order mark in the middle, and web pages bring odd spaces.
_REPLACEMENTS = (("\ufeff", ""), ("\u200b", ""), ("\xa0", " "))
_NOT_TEXT = "this is not UTF-8 text; save the file as UTF-8"
_QUOTED_LENGTH = 60
_BLOCK_SIZE = 1 << 20


class EmptyFileError(InputError):
    """An error for a circuit, but not for a file that one includes."""


def quoted(text: str) -> str:
    """A piece of a user's file, fit for a one-line message."""
    return repr(text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "...")


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


class Source:
    """One input file. Text formats read `text` or `lines()`, binary formats `data`."""

    def __init__(self, path: str, data: bytes) -> None:
        self.path = path
        self.data = data

    @property
    def suffix(self) -> str:
        return os.path.splitext(self.path)[1].lower()

    @property
    def stem(self) -> str:
        """The file's name without its suffix, or without both suffixes of `name.circ.txt`."""
        stem = os.path.splitext(os.path.basename(self.path))[0]
        return re.sub(r"(?i)(?<=.)\.[a-z]+$", "", stem) if self.suffix == ".txt" else stem

    @cached_property
    def text(self) -> str:
        """The decoded text, with every kind of line end as a line feed."""
        try:
            text = io.TextIOWrapper(io.BytesIO(self.data), "utf-8-sig").read().rstrip("\x1a")
        except UnicodeDecodeError as error:
            raise self.error(_NOT_TEXT, error.object.count(b"\n", 0, error.start) + 1) from None
        if "\0" in text:
            raise self.error(_NOT_TEXT, line_at(text, text.index("\0")))
        for odd, plain in _REPLACEMENTS:
            text = text.replace(odd, plain)
        if not text or text.isspace():
            raise EmptyFileError("the file is empty", self.path)
        return text

    def lines(self, comment_marks: str = "") -> Iterator[tuple[int, list[str]]]:
        """The number and the words of each line that holds more than a comment."""
        text = self.text
        if comment_marks:
            text = re.sub(f"[{re.escape(comment_marks)}].*", "", text)
        for number, line in enumerate(text.split("\n"), 1):
            if words := line.split():
                yield number, words

    def matches(
        self, pattern: re.Pattern[str], text: str | None = None
    ) -> Iterator[tuple[int, re.Match[str]]]:
        """The line and the match of each find, in the file's text or in one of the same lines."""
        text = self.text if text is None else text
        line, offset = 1, 0
        for match in pattern.finditer(text):
            line, offset = line + text.count("\n", offset, match.start()), match.start()
            yield line, match

    def with_text(self, text: str) -> Source:
        """The same file, rewritten line for line."""
        rewritten = Source(self.path, self.data)
        rewritten.text = text
        return rewritten

    @property
    def last_line(self) -> int:
        """The number of the last line that is not blank: where a file was cut off."""
        return self.text.rstrip().count("\n") + 1

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.path, line)

    def check(self, limit: limits.Limit, count: int, line: int | None = None) -> int:
        """Return `count`, unless it is past the limit."""
        if count > limit.most:
            found = f"{count:,}" if count < 10**18 else "far more"
            raise self.error(limit.exceeded(found), line)
        return count

    def number(self, word: str, meaning: str, line: int) -> int:
        """The value of a word that must be a whole number, such as "a gate count"."""
        if not (word.isascii() and word.isdigit()):
            raise self.error(f"expected {meaning}, found {quoted(word)}", line)
        self.check(limits.DIGITS, len(word), line)
        return int(word)


def split_spec(spec: str) -> tuple[str, str | None]:
    """The file and the function that `file.py:function` or `file.py` names."""
    path, _, name = spec.rpartition(":")
    if not os.path.exists(spec) and (os.path.exists(path) or path.lower().endswith((".py", ".qs"))):
        return path, name
    return spec, None


def load(path: str) -> Source:
    """Read a file, or a pipe, that is within the limits."""
    source = Source(path, b"")
    if os.path.isdir(path):
        raise source.error("this is a folder; name a circuit file in it")
    try:
        with open(path, "rb") as file:
            source.check(limits.FILE_SIZE, os.fstat(file.fileno()).st_size)
            source.data = b"".join(_checked_blocks(source, file))
    except FileNotFoundError:
        raise source.error("no such file") from None
    except OSError as error:
        raise source.error(f"cannot read the file: {error.strerror}") from None
    except ValueError:
        raise source.error("this is not a valid file name") from None
    if not source.data:
        raise EmptyFileError("the file is empty", path)
    return source


def _checked_blocks(source: Source, file: BinaryIO) -> Iterator[bytes]:
    """Count while reading, as parsing up to the limit on gates would take minutes."""
    size = lines = semicolons = 0
    while block := file.read(_BLOCK_SIZE):
        size = source.check(limits.FILE_SIZE, size + len(block))  # A pipe reports no size.
        lines += block.count(b"\n")
        semicolons += block.count(b";") if b";" in block else 0
        if max(lines, semicolons) > limits.STATEMENTS.most:
            raise source.error(limits.STATEMENTS.exceeded())
        yield block
