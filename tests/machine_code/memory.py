"""Loads, stores and atomics. Each is checked, and those of global memory are counted."""

import functools
import operator

import numpy as np

from emulator.host_build import EmulationError
from machine_code.arithmetic import LANES, operation

SECTOR_BYTES = 32  # what the caches move at once
_WIDTHS = {"U8": 1, "S8": 1, "U16": 2, "S16": 2, "64": 8, "128": 16}
_ACCESS = " ".join(_WIDTHS) + " E LU STRONG SYS GPU CONSTANT"
_ATOMICS = {"ADD": operator.add, "MAX": max, "AND": operator.and_, "OR": operator.or_}


def _width(modifiers):
    return next((_WIDTHS[one] for one in modifiers if one in _WIDTHS), 4)


def _locate(warp, space, address, width):
    """The bytes of an array, and the places in it of each enabled lane."""
    base = warp.wide(address.register) if address.is_wide else warp[address.register]
    places = (base * address.scale + warp[address.uniform]).view(np.int64) + address.offset
    places = (places if address.is_wide else places & 0xFF_FFFF)[warp.enabled]
    counts = warp.block.launch.counts
    if (places % width).any():
        raise EmulationError("misaligned address")
    if space == "G":
        argument, array = warp.block.launch.array_at(int(places[0]))
        counts.bytes[argument] += width * len(set(places.tolist()))
        counts.sector_bytes[argument] += SECTOR_BYTES * len(set((places // SECTOR_BYTES).tolist()))
        places, size = places - array.ctypes.data, len(array)
    else:
        array = warp.block.shared if space == "S" else warp.local
        size = len(array) // (32 if space == "L" else 1)
    if places.min() < 0 or places.max() + width > size:
        raise EmulationError("out of bounds")
    if space == "L":
        counts.bytes["spills"] += width * len(places)
        places = places + size * LANES[warp.enabled].view(np.int64)
    return array, places[:, None] + np.arange(width)


def _load(space, warp, modifiers, result, address):
    array, places = _locate(warp, space, address, width := _width(modifiers))
    kind = f"{'i' if {'S8', 'S16'} & {*modifiers} else 'u'}{min(width, 4)}"
    for count, column in enumerate(array[places].view(kind).T):
        value = np.zeros(32, np.uint64)
        value[warp.enabled] = column.astype(np.uint32)
        warp[result.following(count)] = value


def _store(space, warp, modifiers, address, source):
    array, places = _locate(warp, space, address, width := _width(modifiers))
    words = [warp[source.following(count)][warp.enabled] for count in range(-(-width // 4))]
    array[places] = np.column_stack(words).astype(f"u{min(width, 4)}").view(np.uint8)


for _space in "GSL":
    operation(f"LD{_space}", _ACCESS)(functools.partial(_load, _space))
    operation(f"ST{_space}", _ACCESS)(functools.partial(_store, _space))


@operation("ATOMG RED", "E 64 STRONG GPU " + " ".join(_ATOMICS))
def _atomic(warp, modifiers, *operands):
    *results, address, source = operands
    array, places = _locate(warp, "G", address, width := _width(modifiers))
    values, olds = warp.wide(source) if width == 8 else warp[source], np.zeros(32, np.uint64)
    for lane, place in zip(np.flatnonzero(warp.enabled), places[:, 0], strict=True):
        word = array[place : place + width].view(f"u{width}")
        olds[lane] = word[0]
        word[0] = _ATOMICS[modifiers[1]](int(word[0]), int(values[lane])) % 256**width
    if results:
        (warp.set_wide if width == 8 else warp.__setitem__)(results[1], olds)
