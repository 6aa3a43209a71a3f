"""The instructions that compute within a lane, or across the lanes of a warp.

Each takes the warp, the modifiers and the operands. A value is an array of 32 unsigned 64-bit
numbers, of which a register keeps the lower half.
"""

import functools
import operator

import numpy as np

from emulator.host_build import EmulationError
from machine_code.listing import Operand

LANES = np.arange(32, dtype=np.uint64)
LOW = np.uint64(0xFFFF_FFFF)
OPERATIONS = {}
"""By opcode: its function, and the modifiers that this understands."""
_COMPARISONS = {
    name: getattr(operator, name.lower()) for name in ["EQ", "NE", "LT", "LE", "GT", "GE"]
}
_NO_CARRY = Operand("PT")


def operation(opcodes, modifiers=""):
    def register(function):
        OPERATIONS.update(dict.fromkeys(opcodes.split(), (function, set(modifiers.split()))))
        return function

    return register


def signed(value):
    return value.astype(np.int32).astype(np.int64)


def _number(warp, operand, modifiers):
    return warp[operand] if "U32" in modifiers else signed(warp[operand])


def _carries_out(operands):
    """Split off the predicates that follow the result, and those that end the instruction."""
    values = [at for at, one in enumerate(operands) if not one.is_predicate]
    return operands[: values[0]], operands[values[0] : values[-1] + 1], operands[values[-1] + 1 :]


def _add(warp, result, total, carries_out, carries_in):
    for carry in carries_in:
        total = total + warp[carry]
    warp[result] = total
    for count, carry in enumerate(carries_out):
        warp[carry] = total >> 32 > count


@operation("MOV UMOV R2UR S2R S2UR ULDC", "64")
def _move(warp, modifiers, result, source):
    if modifiers:
        warp[result.following()] = warp[source.following()]
    value = warp[source]
    warp[result] = np.full(32, value[warp.enabled][0]) if result.name[0] == "U" else value


@operation("CS2R")
def _clear_pair(warp, _, result, source):
    warp.set_wide(result, warp[source])


@operation("IADD3 UIADD3", "X")
def _add_three(warp, _, result, *operands):
    carries_out, (one, two, three), carries_in = _carries_out(operands)
    _add(warp, result, warp[one] + warp[two] + warp[three], carries_out, carries_in)


@operation("IMAD UIMAD", "MOV IADD SHL U32 X WIDE HI")
def _multiply_add(warp, modifiers, result, *operands):
    carries_out, (one, other, addend), carries_in = _carries_out(operands)
    if "WIDE" not in modifiers and "HI" not in modifiers:
        return _add(warp, result, warp[one] * warp[other] + warp[addend], (), carries_in)
    product = (_number(warp, one, modifiers) * _number(warp, other, modifiers)).view(np.uint64)
    partial = product + sum(warp[carry].astype(np.uint64) for carry in carries_in)
    total = partial + warp.wide(addend)
    for carry in carries_out:
        warp[carry] = total < partial
    if "WIDE" in modifiers:
        return warp.set_wide(result, total)
    warp[result] = total >> 32
    return None


@operation("LEA ULEA", "HI X SX32")
def _shift_add(warp, modifiers, result, *operands):
    carries_out, (low, addend, *high, distance), carries_in = _carries_out(operands)
    value = warp[Operand(low.name)]
    if "HI" in modifiers:
        value = value | warp[high[0]] << 32 if high else signed(value).view(np.uint64)
    value = value << warp[distance] >> (32 * ("HI" in modifiers)) & LOW
    value = (value ^ LOW) + (low.sign == "-") if low.sign else value
    _add(warp, result, value + warp[addend], carries_out, carries_in)


@operation("SHF USHF", "L R W U32 S32 U64 S64 HI")
def _funnel_shift(warp, modifiers, result, low, distance, high):
    bits, is_signed = 64 if {"U64", "S64"} & {*modifiers} else 32, {"S32", "S64"} & {*modifiers}
    by = warp[distance] % bits if "W" in modifiers else np.minimum(warp[distance], bits)
    value = warp[low] | warp[high] << 32
    if "L" in modifiers:
        value = value << by
    else:
        value = (value.view(np.int64) >> by.view(np.int64)) if is_signed else value >> by
    warp[result] = value.view(np.uint64) >> (32 * ("HI" in modifiers))


@functools.cache
def _truth_table(table, inputs=3):
    """As a function of so many arrays, of which the first is the most significant."""
    rows = 1 << inputs
    if table in (0, (1 << rows) - 1):
        return lambda zero, *_: ~zero if table else zero
    when_set, when_clear = table >> rows // 2, table % (1 << rows // 2)
    if inputs == 1:
        return lambda _, value: value if when_set else ~value
    one, other = _truth_table(when_set, inputs - 1), _truth_table(when_clear, inputs - 1)
    if when_set == when_clear:
        return lambda zero, _, *rest: one(zero, *rest)
    return lambda zero, first, *rest: first & one(zero, *rest) | ~first & other(zero, *rest)


@operation("LOP3 ULOP3", "LUT")
def _logic(warp, _, *operands):
    *flag, result, one, two, three, table, joined = operands
    value = _truth_table(int(table.name))(LANES & 0, warp[one], warp[two], warp[three]) & LOW
    warp[result] = value
    if flag:
        warp[flag[0]] = (value != 0) | warp[joined]


@operation("PLOP3 UPLOP3", "LUT")
def _predicate_logic(warp, _, first, second, one, two, three, *tables):
    inputs = LANES > 32, warp[one], warp[two], warp[three]
    for result, table in zip((first, second), tables, strict=True):
        warp[result] = _truth_table(int(table.name))(*inputs)


@operation("ISETP UISETP", "EQ NE LT LE GT GE U32 AND OR EX")
def _compare(warp, modifiers, result, opposite, one, other, joined, of_low_words=None):
    one, other = _number(warp, one, modifiers), _number(warp, other, modifiers)
    holds = _COMPARISONS[modifiers[0]](one, other)
    if of_low_words:
        holds = np.where(one == other, warp[of_low_words], holds)
    join, joined = operator.or_ if "OR" in modifiers else operator.and_, warp[joined]
    warp[result] = join(holds, joined)
    if opposite != _NO_CARRY:
        warp[opposite] = join(~holds, joined)


@operation("SEL USEL")
def _select(warp, _, result, one, other, condition):
    warp[result] = np.where(warp[condition], warp[one], warp[other])


@operation("IMNMX", "U32")
def _extreme(warp, modifiers, result, one, other, wants_least):
    is_less = _number(warp, one, modifiers) < _number(warp, other, modifiers)
    warp[result] = np.where(is_less == warp[wants_least], warp[one], warp[other])


@operation("IABS")
def _absolute(warp, _, result, source):
    warp[result] = np.abs(signed(warp[source])).view(np.uint64)


@operation("SGXT", "U32")
def _extend(warp, modifiers, result, source, width):
    top = np.uint64(1) << np.minimum(warp[width], 32) >> 1
    value = np.where(top > 0, warp[source] & 2 * top - 1, top)
    warp[result] = value if modifiers else (value ^ top) - top


@operation("POPC UPOPC")
def _count_bits(warp, _, result, source):
    warp[result] = np.bitwise_count(warp[source]).astype(np.uint64)


@operation("FLO UFLO", "U32 SH")
def _highest_bit(warp, modifiers, result, source):
    place = np.frexp(warp[source].astype(float))[1].astype(np.int64) - 1
    warp[result] = np.where((place >= 0) & ("SH" in modifiers), 31 - place, place).view(np.uint64)


@operation("BREV UBREV")
def _reverse(warp, _, result, source):
    warp[result] = ((warp[source][:, None] >> LANES & 1) << LANES[::-1]).sum(axis=1)


@operation("PRMT UPRMT")
def _permute_bytes(warp, _, result, low, selector, high):
    pair, choices = warp[low] | warp[high] << 32, warp[selector][:, None] >> 4 * LANES[:4]
    chosen = pair[:, None] >> 8 * (choices & 7) & 255
    chosen = np.where(choices & 8, 255 * (chosen >> 7), chosen)
    warp[result] = (chosen << 8 * LANES[:4]).sum(axis=1)


@operation("P2R")
def _pack_predicates(warp, _, result, __, others, mask):
    chosen = [bit for bit in range(7) if int(mask.name) >> bit & 1]
    bits = sum(warp[Operand(f"P{bit}")].astype(np.uint64) << bit for bit in chosen)
    warp[result] = warp[others] & ~warp[mask] | bits


@operation("R2P")
def _unpack_predicates(warp, _, __, source, mask):
    for bit in range(7):
        if int(mask.name) >> bit & 1:
            warp[Operand(f"P{bit}")] = warp[source] >> bit & 1 == 1


# The only floating point is the first guess of an integer division.
def _set_float(warp, result, value):
    warp[result] = value.astype(np.float32).view(np.uint32).astype(np.uint64)


def _float(warp, source):
    return warp[source].astype(np.uint32).view(np.float32)


@operation("I2F", "U32 U64 RP")
def _to_float(warp, modifiers, result, source):
    exact = warp.wide(source) if "U64" in modifiers else _number(warp, source, modifiers)
    near = exact.astype(np.float32)
    _set_float(warp, result, np.where(near < exact, np.nextafter(near, np.float32("inf")), near))


@operation("MUFU", "RCP")
def _reciprocal(warp, _, result, source):
    with np.errstate(all="ignore"):
        _set_float(warp, result, 1 / _float(warp, source))


@operation("F2I", "FTZ NTZ U32 U64 TRUNC")
def _to_integer(warp, modifiers, result, source):
    with np.errstate(all="ignore"):
        value = np.nan_to_num(_float(warp, source).astype(float)).clip(0)
    if "U64" in modifiers:
        warp.set_wide(result, value.clip(max=2.0**64 - 2048).astype(np.uint64))
    else:
        warp[result] = value.clip(max=2**32 - 1).astype(np.uint64)


@operation("SHFL", "IDX UP")
def _shuffle(warp, modifiers, exists, result, source, lane, clamp):
    is_up = modifiers == ("UP",)
    if (warp[clamp][warp.enabled] != (0 if is_up else 31)).any():
        raise EmulationError("unknown shuffle within a part of a warp")
    lane = warp[lane] & 31
    is_inside = lane <= LANES if is_up else LANES < 32
    lanes = np.where(is_inside, LANES - lane if is_up else lane, LANES)
    if not warp.enabled[lanes[warp.enabled]].all():
        raise EmulationError("it shuffles from a lane that is not there")
    warp[result], warp[exists] = warp[source][lanes], is_inside


@operation("VOTE VOTEU", "ANY ALL")
def _vote(warp, modifiers, *operands):
    *ballot, result, source = operands
    votes = warp[source][warp.enabled]
    if ballot:
        warp[ballot[0]] = np.full(32, (votes << LANES[warp.enabled]).sum())
    warp[result] = np.full(32, votes.any() if modifiers == ("ANY",) else votes.all())


@operation("REDUX", "SUM MAX S32")
def _reduce(warp, modifiers, result, source):
    values = signed(warp[source]) if "S32" in modifiers else warp[source]
    reduce = np.sum if "SUM" in modifiers else np.max
    warp[result] = np.full(32, reduce(values[warp.enabled])).view(np.uint64)
