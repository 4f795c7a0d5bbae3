"""What is known about a network beyond its gates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Final, NamedTuple

if TYPE_CHECKING:
    from xag2qs._logic.operation import WordOperation
    from xag2qs._logic.port_types import PortType
    from xag2qs._logic.reals import ErrorBound
    from xag2qs._logic.reversible import ReversibleCircuit
    from xag2qs._logic.xag import Xag


class Promise(NamedTuple):
    """Some input bits, read as an unsigned number, are below `limit`. Else any result may come."""

    port: str  # for messages
    start: int  # the lowest of the bits, counted over all input ports
    width: int
    limit: int


class Assumption(NamedTuple):
    """A promise of any other form, as `assume` makes it. If it is broken, any result may come."""

    text: str  # such as "the divisor is not zero"
    file: str | None
    line: int | None
    holds: Xag  # from the input bits, but for any added later, to whether the promise is kept


@dataclass(frozen=True)
class Notes:
    """What is known about a network beyond its gates. Every copy of it keeps this."""

    summary: str = ""  # the user's description, such as a docstring; any text
    file: str | None = None  # where it was defined, for messages
    line: int | None = None
    inverse: Xag | None = None  # from the kept inputs and the outputs to the updated inputs
    proved_equal: frozenset[bytes] = frozenset()  # fingerprints of networks of one function
    promises: tuple[Promise, ...] = ()
    assumptions: tuple[Assumption, ...] = ()  # those of its blocks too
    port_types: tuple[PortType, ...] = ()  # of the inputs and outputs that declare one
    operation: WordOperation | None = None  # what a block of the library computes
    selector: int | None = None  # an input bit that chooses between two branches
    circuit: ReversibleCircuit | None = None  # what it, or its original, was read from
    error_bounds: tuple[ErrorBound, ...] = ()  # of its real functions, and those of its blocks


NO_NOTES: Final = Notes()
