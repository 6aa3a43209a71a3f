"""Disassembles a compiled program, and parses its instructions."""

import re
import subprocess
import tempfile
from importlib.metadata import files
from pathlib import Path
from typing import NamedTuple

from emulator.host_build import EmulationError

INSTRUCTION_BYTES = 16
_INSTRUCTION = re.compile(r"\s+/\*[0-9a-f]+\*/\s+(?:@(\S+) )?([A-Z][\w.]*)([^;]*);")
_ADDRESS = re.compile(r"\[(?:(R\d+|RZ)(?:\.(64|X\d+))?)?\+?(UR\d+)?\+?(-?0x[0-9a-f]+)?\]")


class Operand(NamedTuple):
    name: str
    """Of a register, a predicate, a constant or a number. A warp holds a value for each."""
    sign: str = ""

    @property
    def is_predicate(self):
        return self.name.lstrip("U")[0] == "P"

    def following(self, count=1):
        """The later words of a wide value."""
        if match := re.fullmatch(r"(U?R)(\d+)", self.name):
            return Operand(f"{match[1]}{int(match[2]) + count}", self.sign)
        if match := re.fullmatch(r"c\[0x(\d)\]\[(\w+)\]", self.name):
            return Operand(constant(int(match[2], 16) + 4 * count, match[1]), self.sign)
        if not self.name.endswith("RZ"):
            raise EmulationError(f"unknown wide operand {self.name}")
        return self


class Address(NamedTuple):
    register: Operand
    is_wide: bool
    scale: int
    uniform: Operand
    offset: int


class Instruction(NamedTuple):
    opcode: str
    modifiers: tuple[str, ...]
    operands: tuple
    """A label has become the index of its instruction."""
    guard: Operand | None
    text: str


def constant(offset, bank=0):
    return f"c[0x{bank}][{offset:#x}]"


def literals(listing, kernel):
    """The words that the compiler has put in the kernel's second bank of constants, by name."""
    section = listing.partition(f"\n.nv.constant2.{kernel}:\n")[2].split(".section")[0]
    data = bytes.fromhex("".join(re.findall(r"0x(\w\w)\b", section)))
    return {
        constant(at, 2): int.from_bytes(data[at : at + 4], "little")
        for at in range(0, len(data), 4)
    }


def disassemble(cubin):
    tool = next(one for one in files("nvidia-cuda-nvdisasm") if one.stem == "nvdisasm").locate()
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "kernel.cubin")).write_bytes(cubin)
        return subprocess.check_output([tool, path], text=True)


def parse(listing, kernel):
    """The instructions of a kernel, and of the functions that it calls."""
    section = listing.split(f"\n.text.{kernel}:\n")[1].split(".section")[0]
    labels, lines = {kernel: 0}, []
    for line in re.sub(r'\(\*".*?"\*\)', "", section).splitlines():
        if line.endswith(":"):
            labels[line[:-1]] = len(lines)
        elif match := _INSTRUCTION.match(line):
            lines.append(match)
    return [_instruction(match, labels) for match in lines]


def _instruction(match, labels):
    guard, (opcode, *modifiers) = match[1], match[2].split(".")
    operands = [_operand(one, labels) for one in match[3].replace(",", " ").split()]
    text = " ".join(match[0].split())
    return Instruction(opcode, (*modifiers,), (*operands,), guard and _operand(guard, labels), text)


def _operand(text, labels):
    text = text.replace(".reuse", "")
    if text.startswith("`"):
        return labels[text[2:-1]]
    if address := _ADDRESS.fullmatch(text):
        register, kind, uniform, offset = address.groups("")
        scale = int(kind[1:]) if kind.startswith("X") else 1
        register, uniform = Operand(register or "RZ"), Operand(uniform or "URZ")
        return Address(register, kind == "64", scale, uniform, int(offset or "0", 16))
    if re.fullmatch("-?0x[0-9a-f]+", text):
        return Operand(str(int(text, 16) % 2**32))
    return Operand(text[1:], text[0]) if text[0] in "-~!" else Operand(text)
