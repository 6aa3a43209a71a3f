"""A warp: its registers, and the paths into which its lanes diverge until they meet again."""

import functools
from dataclasses import dataclass

import numpy as np

from emulator.host_build import EmulationError
from machine_code import memory  # noqa: F401  (it registers its instructions)
from machine_code.arithmetic import LANES, LOW, OPERATIONS, operation
from machine_code.listing import INSTRUCTION_BYTES, Operand

ALL = 0xFFFF_FFFF
_READ_ONLY = {"RZ", "URZ", "PT", "UPT"}
_GARBAGE = LANES * 0x9E37_79B9 + 0xBAD & LOW  # in a register that was never written
_following = functools.cache(Operand.following)


@dataclass
class Path:
    place: int
    lanes: int
    awaits: str | None = None
    """A convergence barrier by its name, or "warp", or "block"."""


@functools.lru_cache(4096)
def _flags(lanes):
    return np.uint64(lanes) >> LANES & 1 == 1


def _lanes(flags):
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


class Warp:
    def __init__(self, block, first_thread):
        self.block, self.paths, self.barriers = block, [Path(0, ALL)], {}
        self.values = block.values | {"SR_TID.X": LANES + first_thread, "SR_LANEID": LANES}
        self.local = np.full(32 * block.launch.kernel.stack_bytes, 0x5A, np.uint8)

    def __getitem__(self, operand):
        name, sign = operand
        if (value := self.values.get(name)) is None:
            if not name.lstrip("U").lstrip("RP").isdigit():
                raise EmulationError(f"unknown operand {name}")
            value = _GARBAGE & 1 == 1 if operand.is_predicate else _GARBAGE
        if not sign:
            return value
        return ~value if sign == "!" else (value ^ LOW) + (sign == "-")  # so -0 has a carry

    def __setitem__(self, operand, value):
        if (name := operand.name) not in _READ_ONLY:
            value = value if value.dtype == bool else value & LOW
            is_whole = self.enabled_lanes == ALL or name[0] == "U"
            self.values[name] = value if is_whole else np.where(self.enabled, value, self[operand])

    def wide(self, operand):
        low = Operand(operand.name)
        value = self[low] | self[_following(low)] << 32
        return ~value + (operand.sign == "-") if operand.sign else value

    def set_wide(self, operand, value):
        self[operand], self[_following(operand)] = value, value >> 32

    @property
    def alive(self):
        return sum(path.lanes for path in self.paths)

    def run(self, most):
        """Execute up to so many instructions. Returns how many."""
        code, done = self.block.launch.kernel.code, 0
        while done < most and (path := self._next_path()):
            self.path = path
            while done < most and path.lanes and not path.awaits:
                function, (_, modifiers, operands, guard, text) = code[path.place]
                path.place, done, lanes = path.place + 1, done + 1, path.lanes
                if lanes := lanes & _lanes(self[guard]) if guard else lanes:
                    self.enabled_lanes, self.enabled = lanes, _flags(lanes)
                    try:
                        function(self, modifiers, *operands)
                    except EmulationError as error:
                        raise EmulationError(f"{error}, in {text}") from None
        return done

    def send(self, lanes, place, awaits=None):
        """Some lanes of the running path go elsewhere, or wait."""
        if lanes == self.path.lanes:
            self.path.place, self.path.awaits = place, awaits
        elif lanes:
            self.path.lanes &= ~lanes
            self.paths.append(Path(place, lanes, awaits))

    def release(self, awaited):
        """Those that wait at the same place go on together."""
        met = {}
        for path in self.paths:
            if path.awaits == awaited:
                met[path.place] = met.get(path.place, 0) | path.lanes
        others = [path for path in self.paths if path.awaits != awaited]
        self.paths = others + [Path(*one) for one in met.items()]

    def _next_path(self):
        self.paths = [path for path in self.paths if path.lanes]
        for awaited in {path.awaits for path in self.paths} - {None, "block"}:
            arrived = sum(path.lanes for path in self.paths if path.awaits == awaited)
            if not self.barriers[awaited] & self.alive & ~arrived:
                self.release(awaited)
        self.paths = self.paths[1:] + self.paths[:1]  # in turns, since one may spin for another
        return next((path for path in self.paths if not path.awaits), None)


def function_of(instruction):
    function, known = OPERATIONS.get(instruction.opcode, (None, set()))
    if not function or not known.issuperset(instruction.modifiers):
        name = ".".join([instruction.opcode, *instruction.modifiers])
        raise EmulationError(f"unknown instruction {name}")
    return function


@operation("NOP YIELD ERRBAR MEMBAR CCTL", "SC GPU IVALL")
def _nothing(*_):
    """Memory is sequentially consistent here."""


@operation("BRA CALL", "DIV CONV REL NOINC")
def _branch(warp, modifiers, *operands):
    lanes = warp.enabled_lanes
    for condition in operands[:-1]:
        if condition.is_predicate:
            lanes &= _lanes(warp[condition])
        else:
            is_together = not int(warp[condition][warp.enabled][0]) & warp.alive & ~warp.path.lanes
            lanes *= is_together == ("CONV" in modifiers)
    warp.send(lanes, operands[-1])


@operation("RET", "REL NODEC")
def _return(warp, _, address, base):
    for target in set(warp[address][warp.enabled].tolist()):
        lanes = warp.enabled_lanes & _lanes(warp[address] == target)
        warp.send(lanes, base + target // INSTRUCTION_BYTES)


@operation("EXIT")
def _exit(warp, _):
    warp.path.lanes &= ~warp.enabled_lanes


@operation("BSSY")
def _open_barrier(warp, _, barrier, __):
    warp.barriers[barrier.name] = warp.enabled_lanes


@operation("BREAK")
def _leave_barrier(warp, _, *operands):
    lanes = warp.enabled_lanes & (_lanes(warp[operands[0]]) if operands[1:] else ALL)
    warp.barriers[operands[-1].name] &= ~lanes


@operation("BSYNC")
def _await_barrier(warp, _, barrier):
    warp.send(warp.enabled_lanes, warp.path.place, barrier.name)


@operation("WARPSYNC", "EXCLUSIVE")
def _await_lanes(warp, _, mask):
    warp.barriers["warp"] = int(warp[mask][warp.enabled][0])
    warp.send(warp.enabled_lanes, warp.path.place, "warp")


@operation("BAR", "SYNC RED OR DEFER_BLOCKING")
def _await_block(warp, _, __, vote=None):
    warp.block.votes |= bool(vote and warp[vote][warp.enabled].any())
    warp.send(warp.enabled_lanes, warp.path.place, "block")


@operation("B2R", "RESULT")
def _barrier_result(warp, _, __, result):
    warp[result] = np.full(32, warp.block.verdict)
