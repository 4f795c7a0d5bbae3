"""The XOR-AND graph."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, overload

from xag2qs._errors import UsageError
from xag2qs._logic import walks
from xag2qs._logic.nodes import AND as AND
from xag2qs._logic.nodes import CONSTANT as CONSTANT
from xag2qs._logic.nodes import FALSE as FALSE
from xag2qs._logic.nodes import INPUT as INPUT
from xag2qs._logic.nodes import RESULT as RESULT
from xag2qs._logic.nodes import TRUE as TRUE
from xag2qs._logic.nodes import XOR as XOR
from xag2qs._logic.nodes import Call as Call
from xag2qs._logic.nodes import Place as Place
from xag2qs._logic.notes import NO_NOTES as NO_NOTES
from xag2qs._logic.notes import Assumption as Assumption
from xag2qs._logic.notes import Notes as Notes
from xag2qs._logic.notes import Promise as Promise
from xag2qs._logic.values import Port as Port
from xag2qs._logic.values import as_integer, bits_of, pack, unpacked, value_of
from xag2qs._notebook import notebook_html


class Origin(NamedTuple):
    """The network that a rewrite started from, and the ports that it gave its result."""

    net: Xag
    ports: tuple[Port, ...]


class _Live(NamedTuple):
    """The nodes that some outputs depend on, and their kinds."""

    outputs: list[Port]
    nodes: Sequence[int]
    kinds: bytes


def _checked_name(name: str) -> str:
    if not isinstance(name, str):
        raise UsageError(f"a name must be a string, not {type(name).__name__}")
    return name


class Xag:
    """A network of two-input AND and XOR gates, simplified and hashed as it is built.

    A signal is a literal: twice its node's index, plus one if it is inverted. So `literal ^ 1`
    is NOT, 0 is false and 1 is true. A gate always comes after its operands.

    A network may also call others, its blocks. Counts and `evaluate` see through the calls.
    """

    origin: Origin | None = None  # unlike a note, it holds for no copy with other ports
    _known_live: _Live | None = None

    def __init__(self, name: str = "oracle") -> None:
        self.name = _checked_name(name)
        self.notes = NO_NOTES
        self.input_ports: list[Port] = []
        self.output_ports: list[Port] = []
        # One entry for each node: its kind, and a gate's operands. An XOR's are never inverted.
        self._kinds = bytearray([CONSTANT])
        self._lefts = [FALSE]
        self._rights = [FALSE]
        # The same arrays, to be read only. Properties would slow every walk down.
        self.kinds: Sequence[int] = self._kinds
        self.lefts: Sequence[int] = self._lefts
        self.rights: Sequence[int] = self._rights
        self.calls: dict[int, Call] = {}  # by the node of the first result
        self._made_calls: dict[tuple[Xag, tuple[int, ...]], Call] = {}
        # Until there are notes: the networks with promises that it uses, and what it feeds them.
        self._promising_parts: list[tuple[Xag, tuple[int, ...]]] = []
        self._ands: dict[int, int] = {}
        self._xors: dict[int, int] = {}

    def add_input(self, name: str, width: int = 1) -> list[int]:
        """Add an input port and return its literals, least significant first."""
        if not hasattr(width, "__index__") or width < 1:
            raise UsageError(f"input port {name!r} needs at least one bit, not {width!r}")
        name, first = _checked_name(name), len(self.kinds)
        self._kinds += bytes([INPUT]) * width
        self._lefts += [FALSE] * width
        self._rights += [FALSE] * width
        literals = list(range(2 * first, 2 * (first + width), 2))
        self.input_ports.append(Port(name, tuple(literals)))
        return literals

    def add_output(self, name: str, literals: int | Iterable[int]) -> None:
        """Add an output port of one literal, or of several with the least significant first."""
        bits = tuple(literals) if isinstance(literals, Iterable) else (literals,)
        if not bits:
            raise UsageError(f"output port {name!r} needs at least one bit")
        for bit in bits:
            self._check(bit, FALSE)
        self.output_ports.append(Port(_checked_name(name), tuple(map(int, bits))))

    def add_and(self, a: int, b: int) -> int:
        """The literal of `a AND b`."""
        self._check(a, b)
        if a > b:
            a, b = b, a
        if a == FALSE or a == b ^ 1:
            return FALSE
        if a in (TRUE, b):
            return b
        return self._ands.get(b << 32 | a) or self._append(AND, a, b, self._ands)

    def add_xor(self, a: int, b: int) -> int:
        """The literal of `a XOR b`."""
        self._check(a, b)
        if a > b:
            a, b = b, a
        if a <= TRUE or a >> 1 == b >> 1:
            return a ^ b
        inverted = (a ^ b) & 1
        a &= ~1
        b &= ~1
        return (self._xors.get(b << 32 | a) or self._append(XOR, a, b, self._xors)) ^ inverted

    def add_or(self, a: int, b: int) -> int:
        """The literal of `a OR b`: one AND."""
        self._check(a, b)
        return self.add_and(a ^ 1, b ^ 1) ^ 1

    def add_select(self, condition: int, if_true: int, if_false: int) -> int:
        """The literal of `if_true if condition else if_false`: one AND."""
        self._check(condition, FALSE)
        self._check(if_true, if_false)
        if condition <= TRUE:
            return if_true if condition else if_false
        if if_true <= TRUE:
            return self.add_and(condition ^ 1, if_false ^ if_true) ^ if_true
        if if_false <= TRUE:
            return self.add_and(condition, if_true ^ if_false) ^ if_false
        return self.add_xor(if_false, self.add_and(condition, self.add_xor(if_true, if_false)))

    def add_majority(self, a: int, b: int, c: int) -> int:
        """The literal of the majority of three: one AND."""
        self._check(a, b)
        self._check(c, FALSE)
        low, middle, high = sorted((a, b, c))
        if low <= TRUE:
            return self.add_and(middle ^ low, high ^ low) ^ low
        return self.add_xor(c, self.add_and(self.add_xor(a, c), self.add_xor(b, c)))

    def add_call(self, block: Xag, inputs: Sequence[int], place: Place | None = None) -> list[int]:
        """Call `block` on `inputs`, and return the literals of its outputs.

        The block stays one unit, which is optimised, proved and emitted once. It must not change
        afterwards. What it promises of its inputs becomes a promise of this network. `place`
        is the file and line of the call, for messages.
        """
        self._check_inputs(block, inputs)
        self._note_use(block, inputs)
        if block is self:
            raise UsageError(f"{self.name} cannot call itself")
        arguments = tuple(inputs)
        if arguments:
            self._check(min(arguments), max(arguments))
        if max(arguments, default=FALSE) <= TRUE or not block.output_count:
            return block.simulate(arguments, TRUE)
        if (block, arguments) not in self._made_calls:
            first, width = len(self.kinds), block.output_count
            self._kinds += bytes([RESULT]) * width
            self._lefts += [FALSE] + [2 * first] * (width - 1)
            self._rights += [FALSE] * width
            call = Call(block, arguments, range(first, first + width), place)
            self.calls[first] = self._made_calls[block, arguments] = call
        nodes = self._made_calls[block, arguments].nodes
        return list(range(2 * nodes.start, 2 * nodes.stop, 2))

    def add_network(
        self,
        other: Xag,
        inputs: Sequence[int],
        *,
        flatten: bool = False,
        blocks: Mapping[Xag, Xag] | None = None,
    ) -> list[int]:
        """Copy `other` in, feeding it `inputs`, and return the literals of its outputs.

        Its calls stay calls, unless `flatten` dissolves them. `blocks` maps them to other blocks.
        What it promises of its inputs becomes a promise of this network.
        """
        self._check_inputs(other, inputs)
        self._note_use(other, inputs)
        parts = len(self._promising_parts)
        if self._take_gates_over(other, inputs):
            return other.output_literals
        copies = [FALSE] * len(other.kinds)
        for own, given in zip(other.input_literals, inputs, strict=True):
            copies[own >> 1] = given
        kinds, lefts, rights = other.kinds, other.lefts, other.rights
        for node in other.live_nodes():
            if kinds[node] == RESULT:
                block, arguments, nodes, place = other.calls[node]
                block = blocks.get(block, block) if blocks else block
                fed = [copies[x >> 1] ^ x & 1 for x in arguments]
                copies[node : nodes.stop] = (
                    self.add_network(block, fed, flatten=True)
                    if flatten or (block.is_inline and min(fed) <= TRUE)  # Constants fold.
                    else self.add_call(block, fed, place)
                )
                continue
            a, b = lefts[node], rights[node]
            add = self.add_and if kinds[node] == AND else self.add_xor
            copies[node] = add(copies[a >> 1] ^ a & 1, copies[b >> 1] ^ b & 1)
        del self._promising_parts[parts:]  # `other` answers for its own calls.
        return [copies[literal >> 1] ^ literal & 1 for literal in other.output_literals]

    @property
    def node_count(self) -> int:
        """All nodes, whether or not an output depends on them."""
        return len(self.kinds)

    @property
    def input_literals(self) -> list[int]:
        """The literals of all input bits, port after port."""
        return [literal for port in self.input_ports for literal in port.literals]

    @property
    def output_literals(self) -> list[int]:
        """The literals of all output bits, port after port."""
        return [literal for port in self.output_ports for literal in port.literals]

    @property
    def input_count(self) -> int:
        return sum(port.width for port in self.input_ports)

    @property
    def output_count(self) -> int:
        return sum(port.width for port in self.output_ports)

    @property
    def is_inline(self) -> bool:
        """Whether it is a sum or product, whose gates stand among its caller's in any output."""
        return self.notes.operation is not None and self.notes.operation.is_inline

    @property
    def and_count(self) -> int:
        """The AND gates that an output depends on."""
        return self._count(AND)

    @property
    def xor_count(self) -> int:
        """The XOR gates that an output depends on."""
        return self._count(XOR)

    @property
    def and_depth(self) -> int:
        """The most AND gates on a path from an input to an output."""
        return max(walks.output_levels(self, (0,) * self.input_count, {}), default=0)

    @overload
    def evaluate(self, /, value: int) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def evaluate(self, /, **ports: int) -> dict[str, int]: ...
    def evaluate(self, /, value: int | None = None, **ports: int) -> int | dict[str, int]:
        """The outputs for one input.

        `evaluate(a=3, b=5)` takes the input ports by name, and gives the output ports by name.
        `evaluate(value)` takes input i from bit i, and gives output i in bit i. So does a lone
        `value=`, even if a port has that name.
        """
        if value is None or ports:
            named = ports if value is None else {"value": value, **ports}
            return unpacked(self.output_ports, self.evaluate(pack(self.input_ports, named)))
        value = as_integer(value, "the input")
        count = self.input_count
        if not 0 <= value < 1 << count:
            raise UsageError(f"{value:#x} does not fit the {count} input bits of {self.name}")
        return value_of(self.simulate(bits_of(value, count), 1))

    def simulate(self, inputs: Sequence[int], ones: int) -> list[int]:
        """The outputs on many patterns at once: each bit position of `ones` is one pattern."""
        values = walks.node_values(self, inputs, ones)
        return [values[x >> 1] ^ (ones if x & 1 else 0) for x in self.output_literals]

    def live_nodes(self) -> list[int]:
        """The gates that an output depends on, operands first. A call is its first result."""
        return list(self._live().nodes)

    def gates(self) -> list[int]:
        """`live_nodes`, for code that knows only gates. The network must call no block."""
        if self.calls:
            raise UsageError(f"{self.name} calls blocks, so it is more than gates; flatten it")
        return self.live_nodes()

    def levels(self) -> list[int]:
        """The AND depth of each node; zero for a node that no output depends on."""
        return walks.levels_of(self, [0] * self.input_count, {})

    def block_counts(self) -> dict[Xag, int]:
        """How often each block is called, directly or not. A block precedes those that call it."""
        return {block: times for block, times in self.call_counts().items() if not block.is_inline}

    def call_counts(self) -> dict[Xag, int]:
        """As `block_counts`, with the sums and products, which are calls but no blocks."""
        return walks.call_counts(self)

    def __repr__(self) -> str:
        return (
            f"<Xag {self.name!r}: {self.input_count} inputs, {self.output_count} outputs, "
            f"{self.and_count} AND, {self.xor_count} XOR>"
        )

    def _repr_html_(self) -> str:
        return notebook_html(self)

    def _check(self, a: int, b: int) -> None:
        count = len(self.kinds)
        try:
            fits = 0 <= a >> 1 < count and 0 <= b >> 1 < count
        except TypeError:
            raise UsageError(
                f"a literal is one int, such as add_input(name)[0]; found {a!r} and {b!r}"
            ) from None
        if not fits:
            stray = b if 0 <= a >> 1 < count else a
            raise UsageError(f"{stray} is not a literal of the network {self.name!r}")

    def _check_inputs(self, other: Xag, inputs: Sequence[int]) -> None:
        if not isinstance(other, Xag):
            raise UsageError(f"expected a network, not {type(other).__name__}")
        if len(inputs) != other.input_count:
            raise UsageError(f"{other.name} has {other.input_count} inputs, not {len(inputs)}")

    def _note_use(self, other: Xag, inputs: Sequence[int]) -> None:
        notes = other.notes
        if self.notes is NO_NOTES and (
            notes.promises or notes.assumptions or other._promising_parts
        ):
            self._promising_parts.append((other, tuple(inputs)))

    def _take_gates_over(self, other: Xag, inputs: Sequence[int]) -> bool:
        """Copy all gates at once, if they are all live and would keep their numbers."""
        first = len(self.kinds)
        if first != len(inputs) + 1 or first + len(other._live().nodes) != len(other.kinds):
            return False
        if other.calls or not list(inputs) == other.input_literals == self.input_literals:
            return False
        self._kinds += other._kinds[first:]
        self._lefts += other._lefts[first:]
        self._rights += other._rights[first:]
        self._ands.update(other._ands)
        self._xors.update(other._xors)
        self._known_live = other._known_live  # It holds once the outputs are the same.
        return True

    def _append(self, kind: int, a: int, b: int, table: dict[int, int]) -> int:
        literal = table[b << 32 | a] = 2 * len(self.kinds)
        self._kinds.append(kind)
        self._lefts.append(a)
        self._rights.append(b)
        return literal

    def _live(self) -> _Live:
        # Nodes never change, so the answer holds for as long as the outputs do.
        if self._known_live and self._known_live.outputs == self.output_ports:
            return self._known_live
        nodes, kinds = walks.needed_nodes(self), self.kinds
        self._known_live = _Live(
            self.output_ports.copy(), array("L", nodes), bytes(map(kinds.__getitem__, nodes))
        )
        return self._known_live

    def _count(self, kind: int) -> int:
        parts = {self: 1, **self.call_counts()}
        return sum(times * part._live().kinds.count(kind) for part, times in parts.items())
