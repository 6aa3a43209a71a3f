"""Which sources shape the code of a module of kernels, such as `heuristics.dls`.

They are read as text, since importing one would load numba.
"""

import functools
import hashlib
import platform
import re
import sys
from importlib.resources import files
from typing import NamedTuple

PACKAGE = files("cliquegpu_kernels")
DIGEST_BYTES = 32

_COMPILER = "cpu.machine_code.compiler"
_IMPORT = re.compile(rb"\b(?:from|import) cliquegpu_kernels\.?([\w.]*)")
_KERNEL = re.compile(rb"@kernel\s+def (\w+)")


class _Source(NamedTuple):
    digest: bytes
    imports: list[str]


def kernels_by_module() -> dict[str, list[str]]:
    folders = (one for one in (PACKAGE / "cpu").iterdir() if one.is_dir())
    modules = sorted(module for one in folders for module in _modules_in(f"cpu.{one.name}"))
    found = {module: _KERNEL.findall(_text_of(module)) for module in modules}
    return {
        module.removeprefix("cpu."): [name.decode() for name in names]
        for module, names in found.items()
        if names
    }


@functools.cache
def are_present() -> bool:
    """An application may have been packed without them."""
    return bool(_text_of(_COMPILER))


def digest_of(module: str) -> bytes:
    """Of the module, the compiler, all that those import, and the platform."""
    waiting, digests = [f"cpu.{module}", _COMPILER], dict[str, bytes]()
    while waiting:
        if (name := waiting.pop()) not in digests:
            digests[name], imports = _source(name)
            waiting += imports
    parts = [sys.platform.encode(), platform.machine().encode(), *sorted(digests.values())]
    return hashlib.sha256(b"\0".join(parts)).digest()


@functools.cache
def _source(name: str) -> _Source:
    """An import from a folder may mean any of its modules."""
    text = _text_of(name)
    imports = [one.decode() for one in _IMPORT.findall(text)] if text else _modules_in(name)
    return _Source(hashlib.sha256(name.encode() + text).digest(), imports)


def _text_of(name: str) -> bytes:
    file = PACKAGE / f"{name.replace('.', '/')}.py"
    return file.read_bytes() if file.is_file() else b""


def _modules_in(name: str) -> list[str]:
    folder = PACKAGE / name.replace(".", "/")
    names = [one.name for one in folder.iterdir()] if folder.is_dir() else []
    return [f"{name}.{one[:-3]}".lstrip(".") for one in names if one.endswith(".py")]
