"""The network of a design: a chain of calls, which a narrow circuit runs one after another."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from xag2qs._arithmetic import words
from xag2qs._arithmetic.heap import Heap
from xag2qs._arithmetic.tables import algebraic_normal_form, table_network, tables_of
from xag2qs._arithmetic.words import Bits
from xag2qs._logic.operation import block_of
from xag2qs._logic.xag import FALSE, TRUE, Xag
from xag2qs._real.coefficients import Coefficients, rounded
from xag2qs._real.design import Design
from xag2qs._real.horner import Horner, TruncatedProduct
from xag2qs._real.layout import Layout, Page
from xag2qs._real.step import Step


def network_of(design: Design) -> Xag:
    """From the low bits of the argument to the bits of the result."""
    horner = design.horner
    assert horner
    coefficients = rounded(design, horner)
    net, folding, layout = Xag("approximation"), design.folding, design.layout
    x = net.add_input("x", folding.input_bits)
    digits = max((len(product.starts) for product in horner.products), default=0)
    # The bits after the point of a folded position.
    tail = max(digits - layout.grains[0], 0) * folding.is_closed
    word = [*[FALSE] * tail, *x[:-1], x[-1] ^ folding.inverts_top]
    if folding.folds:
        word = _call(net, "fold", partial(_fold, folding.folds), x=word)
    position = word[tail : tail + folding.bits]
    is_mirrored = [] if folding.odd_fold is None else [word[-1 - folding.odd_fold]]
    address, controls = _located(net, layout, position, has_variable=digits > 0)

    lowest, highest = _result_range(design, coefficients)
    guard = horner.result_place - horner.places[0]
    widths = [max(_bits_for(design, lowest, highest) - horner.result_place, 1) + guard]
    widths += [product.width for product in horner.products]
    # Less one, a mirrored result only has to be inverted. Elsewhere the last product adds one.
    constants = [word - (len(is_mirrored) << guard) for word in coefficients.words[0]]
    *lower, total = _looked_up(net, address, [constants, *coefficients.words[1:]], widths)

    variable = word[: tail + layout.grains[-1]]
    if controls:
        shift = partial(_shifted, layout, digits)
        variable = _call(net, "normalise", shift, shift=controls, x=variable)
    for power, product in reversed(list(enumerate(horner.products))):
        extra = [] if power else is_mirrored
        # Where all slopes are alike, so are their bits, and the partial products merge.
        distinct = list(dict.fromkeys(bit & ~1 for bit in total if bit > TRUE))
        sources = [2 * [FALSE, *distinct].index(bit & ~1) + (bit & 1) for bit in total]
        multiply = partial(_multiply, product, horner.result_place - product.cut, sources)
        rows = variable[len(variable) - len(product.starts) :]
        ports = {"mirrored": extra, "variable": rows, "operand": distinct}
        bits = _call(net, "multiply", multiply, **ports) if rows or extra else []
        total = _accumulated(net, lower[power], bits[horner.places[power] - product.cut :])
    net.add_output("y", _result(net, design, horner, total[guard:], is_mirrored, lowest, highest))
    return net


def _call(net: Xag, name: str, build: Callable[..., Bits], **ports: Bits) -> list[int]:
    """Call a new block, whose outputs are `build(block, *ports)`."""
    block = Xag(name)
    inputs = [block.add_input(port, len(bits)) if bits else [] for port, bits in ports.items()]
    block.add_output("result", build(block, *inputs))
    return net.add_call(block_of(Step(block)), [bit for bits in ports.values() for bit in bits])


def _fold(folds: int, net: Xag, bits: Bits) -> Bits:
    """Each top bit comes to say whether its fold has inverted the bits below."""
    bits = list(bits)
    for top in range(len(bits) - 1, len(bits) - 1 - folds, -1):
        bits[top] ^= 1
        bits[:top] = [net.add_xor(bit, bits[top]) for bit in bits[:top]]
    return bits


def _shifted(layout: Layout, needed: int, net: Xag, controls: Bits, bits: Bits) -> Bits:
    bits, control = list(bits), dict(zip(layout.distances, controls, strict=True))
    for distance, high, low in layout.swaps(len(bits), needed):
        change = net.add_and(control[distance], net.add_xor(bits[high], bits[low]))
        bits[high], bits[low] = net.add_xor(bits[high], change), net.add_xor(bits[low], change)
    return bits


def _located(net: Xag, layout: Layout, position: Bits, has_variable: bool) -> tuple[Bits, Bits]:
    """The address in the table, and the controls of the shifter."""
    if len(layout.pages) == 1:
        return position[layout.pages[0].grain : layout.pages[0].level], []
    finest, count = min(page.grain for page in layout.pages), (layout.entries - 1).bit_length()

    def build(block: Xag, leading: Bits) -> Bits:
        options = []
        is_shifted = all(layout.level_of(p) == p.grain for p in layout.pages if p.address_bits)
        for by_shifter in (False, True)[: 1 + is_shifted]:
            options.append(option := Xag())
            bits = [*[FALSE] * finest, *option.add_input("x", len(leading))]
            found = _address(option, layout, bits, by_shifter)
            option.add_output("y", found if has_variable else found[:count])
        return block.add_network(min(options, key=lambda each: each.and_count), leading)

    found = _call(net, "locate", build, x=position[finest:])
    return found[:count], found[count:]


def _address(net: Xag, layout: Layout, position: Bits, by_shifter: bool) -> Bits:
    indicators = dict(_indicators(net, layout.pages, position, TRUE))

    def on(pages: Iterable[Page]) -> int:
        """Exactly one page holds the position."""
        chosen = set(pages)
        is_most = 2 * len(chosen) > len(indicators)
        others = (bit for page, bit in indicators.items() if (page in chosen) != is_most)
        return words.parity(net, others) ^ is_most

    pages, starts, start = layout.pages, {}, 0
    for page in pages:
        starts[page], start = start, start + len(page.segments)
    controls = [on(p for p in pages if layout.shift_of(p) & step) for step in layout.distances]
    count, grains = pages[0].address_bits, layout.grains
    window = words.resize(position[grains[0] :], grains[-1] - grains[0] + count)
    window = list(_shifted(layout, count, net, controls, window)[len(window) - count :])
    address = []
    for bit in range((layout.entries - 1).bit_length()):
        terms = [on(page for page in pages if starts[page] >> bit & 1)]
        reading = [page for page in pages if page.address_bits > bit]
        if by_shifter and reading:
            terms.append(net.add_and(on(reading), window[bit]))
        for grain in () if by_shifter else sorted({page.grain for page in reading}):
            chosen = on(page for page in reading if page.grain == grain)
            terms.append(net.add_and(chosen, position[grain + bit]))
        address.append(words.parity(net, terms))
    return [*address, *controls]


def _indicators(
    net: Xag, pages: Sequence[Page], position: Bits, reached: int
) -> Iterable[tuple[Page, int]]:
    """For each page, whether it holds the position. One outside the domain may go to any."""
    if len(pages) == 1:
        yield pages[0], reached
        return
    starts = [page.number << page.level for page in pages]
    bit = (min(starts) ^ max(starts)).bit_length() - 1
    upper = net.add_and(reached, position[bit])
    for side, literal in enumerate((net.add_xor(reached, upper), upper)):
        half = [page for page, start in zip(pages, starts, strict=True) if start >> bit & 1 == side]
        yield from _indicators(net, half, position, literal)


def _looked_up(
    net: Xag, address: Bits, columns: Sequence[Sequence[int]], widths: Sequence[int]
) -> list[Bits]:
    count, size = len(address), len(columns[0])
    tables = [
        table
        for column, width in zip(columns, widths, strict=True)
        for table in tables_of([word % (1 << width) for word in column], width)
    ]
    # The entries past the end are those that need no further monomial.
    short = [algebraic_normal_form(table, count) % (1 << size) for table in tables]
    distinct = list(dict.fromkeys(polynomial & ~1 for polynomial in short if polynomial > 1))

    def build(block: Xag, bits: Bits) -> Bits:
        whole = tuple(algebraic_normal_form(polynomial, count) for polynomial in distinct)
        return block.add_network(table_network(count, whole), bits)

    found = _call(net, "coefficients", build, address=address) if distinct else []
    literals = {0: FALSE} | dict(zip(distinct, found, strict=True))
    bits = (literals[polynomial & ~1] ^ polynomial & 1 for polynomial in short)
    return [[next(bits) for _ in range(width)] for width in widths]


def _multiply(
    product: TruncatedProduct,
    extra_column: int,
    sources: Bits,
    net: Xag,
    mirrored: Bits,
    variable: Bits,
    distinct: Bits,
) -> Bits:
    """The operand's bits are `sources`, as literals that count the constant and then `distinct`."""
    operand = [[FALSE, *distinct][source >> 1] ^ source & 1 for source in sources]
    heap = Heap(net, (product.most + (len(mirrored) << max(extra_column, 0))).bit_length())
    for bit in mirrored:
        heap.add_bit(bit ^ 1, 1 << extra_column)
    for row, start in reversed(list(enumerate(product.starts))):
        for bit in range(start, product.width):
            heap.add_xor(variable[-1 - row], operand[bit] ^ 1, 1 << product.column(row, bit))
    return heap.total()


def _accumulated(net: Xag, total: Bits, addend: Bits) -> Bits:
    """In two steps, so that no more carries are held at once than the product needed."""
    count = min(len(addend), len(total))
    if not count:
        return total

    def add(block: Xag, kept: Bits, bits: Bits) -> Bits:
        return words.add(block, words.resize(kept, len(bits)), bits)[:-1]

    if len(total) < count + 3:
        return _call(net, "accumulate", add, product=addend[:count], total=total)
    extended = [*total[:count], FALSE]
    *low, carry = _call(net, "accumulate", add, product=addend, total=extended)
    return [*low, *_call(net, "carry", add, carry=[carry], total=total[count:])]


def _result_range(design: Design, coefficients: Coefficients) -> tuple[int, int]:
    """The function is within a last bit of the format, and the result within the tolerance."""
    target = design.folding.target
    margin = int(target.allowed) + 1
    lowest = max(coefficients.lowest, target.result.lowest - margin)
    return lowest, min(coefficients.highest, target.result.highest + margin)


def _bits_for(design: Design, lowest: int, highest: int) -> int:
    result = design.folding.target.result
    if highest > result.highest or result.signed and lowest < result.lowest:
        return result.width + 1
    return max(~lowest, highest, 0).bit_length() + (lowest < 0)


def _result(
    net: Xag, design: Design, horner: Horner, total: Bits, mirrored: Bits, lowest: int, highest: int
) -> Bits:
    """A result just beyond the format is reflected into it, which takes it nearer the function."""
    result, place = design.folding.target.result, horner.result_place
    overflows = lowest < result.lowest or highest > result.highest

    def build(block: Xag, flags: Bits, bits: Bits) -> Bits:
        for flag in flags:
            offset = words.constant(design.folding.mirror_sum >> place, len(bits))
            inverted = [block.add_xor(bit, flag) for bit in bits]
            bits = words.add(block, inverted, [flag * bit for bit in offset])[:-1]
        if overflows:
            beyond = words.parity(block, bits[-1 - result.signed :])
            bits = [*(block.add_xor(bit, beyond) for bit in bits[:-1]), beyond]
        return bits

    if mirrored or overflows:
        total = _call(net, "unfold", build, mirrored=mirrored, total=total)
    low = [total[-1] if highest > result.highest else FALSE] * place
    if overflows:
        return words.resize([*low, *total[:-1]], result.width)
    return words.resize([*low, *total], result.width, lowest < 0)
