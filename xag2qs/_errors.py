"""The errors that a user can cause."""

from __future__ import annotations

from contextvars import ContextVar
from typing import Self

# While a user's function is traced, this lists every error, so that its code can swallow none.
RECORDED: ContextVar[list[Error] | None] = ContextVar("recorded", default=None)


class Error(Exception):
    """Base class of every error that xag2qs reports to a user."""

    def __new__(cls, *args: object, **_: object) -> Self:
        error = super().__new__(cls, *args)
        if (recorded := RECORDED.get()) is not None:
            recorded.append(error)
        return error


class InputError(Error):
    """A file or other description of logic cannot be read."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        if self.file is None:
            return self.cause
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.cause}"


class UsageError(Error, ValueError):
    """An argument, or a combination of options, makes no sense."""


class OutputError(Error):
    """A result cannot be written where it was asked for."""


class CheckError(Error):
    """A check of a circuit failed."""


class VerificationError(CheckError):
    """A circuit does not do what its network says.

    `check` names the check that failed. `counterexample` is an input that shows it, if one is
    known.
    """

    def __init__(self, check: str, cause: str, counterexample: int | None = None) -> None:
        super().__init__(check, cause, counterexample)
        self.check = check
        self.cause = cause
        self.counterexample = counterexample

    def __str__(self) -> str:
        where = "" if self.counterexample is None else f", for input {self.counterexample:#x}"
        return f"check '{self.check}' failed: {self.cause}{where}"


class LimitError(Error):
    """No circuit was found within the limits.

    `fewest_qubits` is the smallest qubit count that was reached, where the limit was a cap on
    qubits. `impossible` is true only if it is proved that no circuit fits.
    """

    def __init__(
        self, message: str, fewest_qubits: int | None = None, impossible: bool = False
    ) -> None:
        super().__init__(message)
        self.fewest_qubits = fewest_qubits
        self.impossible = impossible
