"""Word operations: values that say what a block computes, and that build its gates on demand."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, Final, Literal, NamedTuple
from weakref import WeakValueDictionary

from xag2qs._logic.xag import Assumption, Notes, Promise, Xag

Bits = Sequence[int]
Form = Literal["update", "look up", "rows", "create"]


class Style(Enum):
    """Which of an operation's networks is meant. All give the same result."""

    FEWEST_ANDS = "fewest ANDs"
    ROWS = "rows"  # each row of a product can be erased before the next is added
    ACCUMULATED = "accumulated"  # each row also updates one word in place
    SHALLOW = "shallow"  # few layers of ANDs


class Operand(NamedTuple):
    name: str
    width: int
    limit: int | None = None  # it is promised to be below this


class Move(NamedTuple):
    """One small oracle on some wires. `net` reads those `kept`, and an update its `targets` too.

    An update replaces the last ports of `net`. To add is to XOR the outputs into the targets, to
    create is to do so where they are zero, and to erase is to undo that. If `net` is the block of
    an operation, the move is a call, which is built, checked and proved once for all its uses.
    """

    action: Literal["update", "add", "create", "erase"]
    net: Xag
    kept: Sequence[int]
    targets: Sequence[int]
    backward: bool = False  # whether the move is undone rather than done
    idle: Sequence[int] = ()  # wires that hold zero, which an update may use as ancillas


class Gates(NamedTuple):
    """A move that is written out: `plan(executor, ancillas, backward)` adds its gates.

    It sees `wires` as 0, 1 and so on, and takes no more ancillas than it is told, if it can.
    """

    plan: Callable[[Any, float, bool], None]
    wires: Sequence[int]
    backward: bool = False


class Decomposition(NamedTuple):
    """Moves on the operands' wires and `spare` more, which are zero before and after."""

    moves: Sequence[Move | Gates]
    spare: int = 0
    result: Sequence[int] | None = None  # where it ends, if not on the wires that it replaces


@dataclass(frozen=True)
class WordOperation:
    """A function from some words to one. A subclass holds its parameters as frozen fields."""

    @property
    def name(self) -> str:
        raise NotImplementedError

    @property
    def summary(self) -> str:
        raise NotImplementedError

    @property
    def operands(self) -> Sequence[Operand]:
        raise NotImplementedError

    @property
    def result_width(self) -> int:
        raise NotImplementedError

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        """Add the gates to `net`, and return the result. They may call other operations."""
        raise NotImplementedError

    def value(self, *operands: int) -> int:
        """The result on unsigned integers that keep the promises."""
        block = block_of(self)
        names = (operand.name for operand in self.operands)
        return block.evaluate(**dict(zip(names, operands, strict=True)))["result"]

    def assumption(self, net: Xag, operands: Sequence[Bits]) -> tuple[str, int] | None:
        """What is promised beyond the operands' limits: in words, and as a literal of `net`."""
        return None

    @property
    def failure_rate(self) -> float:
        """The share of uniformly random operands on which its `candidates` may fail."""
        return 0

    def inverse(self) -> WordOperation | Xag | None:
        """From the other operands and the result back to the last operand, if that can be."""
        return None

    def candidates(self, updated: Sequence[int]) -> Iterable[Decomposition]:
        """Ways to replace the input wires `updated` by the result, beside those of its gates."""
        return ()

    @property
    def obstacle(self) -> str | None:
        """Why it cannot run in place, if its parameters tell."""
        return None

    @property
    def styles(self) -> Sequence[Style]:
        """Those in which its gates differ from the usual ones."""
        return ()

    @property
    def is_inline(self) -> bool:
        """Whether it is no block to the user: its gates stand among the caller's in any output."""
        return False

    @property
    def is_final(self) -> bool:
        """Whether the optimiser is to leave its gates, whose order planners rely on."""
        return False

    @property
    def form(self) -> Form:
        """How it runs where only results may stay on wires. An update replaces the last operand."""
        return "create"

    def network(self, style: Style = Style.FEWEST_ANDS) -> Xag:
        """A new network of it, in which the operations that it is made of are still calls."""
        net = Xag(self.name)
        _describe(net, self)
        operands = [port.literals for port in net.input_ports]
        net.add_output("result", self.gates(net, operands, style))
        return net


def _describe(net: Xag, operation: WordOperation) -> None:
    promises = []
    for name, width, limit in operation.operands:
        if limit is not None and limit < 1 << width:
            promises.append(Promise(name, net.input_count, width, limit))
        net.add_input(name, width)
    holds, assumptions = Xag(operation.name), []
    holds.notes = Notes()
    operands = [holds.add_input(port.name, port.width) for port in net.input_ports]
    if assumption := operation.assumption(holds, operands):
        holds.add_output("holds", assumption[1])
        assumptions.append(Assumption(assumption[0], None, None, holds))
    net.notes = Notes(
        operation.summary, promises=(*promises,), assumptions=(*assumptions,), operation=operation
    )


class WordBlock(Xag):
    """The block of an operation. It has ports and notes at once, and gates when they are read."""

    def __init__(self, operation: WordOperation, style: Style) -> None:
        ports = Xag(operation.name)
        _describe(ports, operation)
        self.name, self.notes, self.input_ports = ports.name, ports.notes, ports.input_ports
        self.operation, self.style = operation, style

    @property
    def output_count(self) -> int:
        return self.operation.result_width

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or "kinds" in vars(self):
            raise AttributeError(name)
        from xag2qs._logic.blocks import lowered, restyled

        built = lowered(restyled(self.operation.network(self.style), self.style))
        vars(self).update(vars(built) | vars(self))
        return getattr(self, name)

    def __copy__(self) -> Xag:
        """A view that may be given other ports, which the shared block must not be."""
        view = Xag.__new__(Xag)
        vars(view).update({"kinds": self.kinds} | vars(self))
        return view

    def __reduce__(self) -> tuple[Any, ...]:
        return block_of, (self.operation, self.style)


_BLOCKS: Final[WeakValueDictionary[tuple[WordOperation, Style], Xag]] = WeakValueDictionary()


def block_of(operation: WordOperation, style: Style = Style.FEWEST_ANDS) -> Xag:
    """Equal operations share their block."""
    key = operation, style if style in operation.styles else Style.FEWEST_ANDS
    return _BLOCKS.get(key) or _BLOCKS.setdefault(key, WordBlock(*key))


def inverse_of(net: Xag) -> Xag | None:
    """The inverse that a network was given, or that of its operation."""
    inverse = net.notes.inverse or (net.notes.operation and net.notes.operation.inverse())
    return block_of(inverse) if isinstance(inverse, WordOperation) else inverse
