"""The disk cache of compiled kernels: safe to share, and unable to end a run.

numba's own cache ignores a folder that it cannot write to, notices edits only to a kernel's own
file, and numbers its entries without a lock, so that two processes could get each other's code.
"""

import contextlib
import functools
import hashlib
import logging
import os
import pickle
import secrets
import sys
from collections.abc import Callable, Iterator
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import numba
import platformdirs

_PACKAGE = files("cliquegpu_kernels")
_CHECKSUM_BYTES = 32
_log = logging.getLogger("cliquegpu.cache")


class Folders(NamedTuple):
    writable: Path | None
    readable: list[Path]


class KernelCache:
    """What numba's dispatcher asks of a cache. A file is named for all that shapes its code."""

    def __init__(self, function: Callable[..., Any], context: Any) -> None:
        processor = context.codegen().magic_tuple()  # its architecture, name and features
        versions = numba.__version__, llvmlite.__version__, sys.implementation.cache_tag
        name = function.__module__, function.__qualname__
        # No longer than the package's own .pyc files, for Windows' paths of 260 characters.
        self._stem = f"{name[1][:16]}-{_digest(source_digest(), *name, *versions, *processor)}"
        self.cache_path, self._folders = folders()

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in self._folders:
            # A missing or damaged entry is compiled again.
            with contextlib.suppress(Exception):
                content = (folder / self._file_name(signature)).read_bytes()
                checksum, entry = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if hashlib.sha256(entry).digest() == checksum:
                    context.refresh()
                    return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(entry))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self.cache_path is None:
            return
        draft = self.cache_path / f"{secrets.token_hex(8)}.tmp"
        try:
            if compiled.library.has_dynamic_globals:
                raise ValueError("it holds addresses of this process")
            entry = numba.core.serialize.dumps(compiled._reduce())
            draft.write_bytes(hashlib.sha256(entry).digest() + entry)
            draft.replace(self.cache_path / self._file_name(signature))
        except OSError as error:
            warn_of(f"{self.cache_path}: {error.strerror}; NUMBA_CACHE_DIR may name another folder")
        except Exception as error:  # these parts of numba are private, and may change
            warn_of(f"numba {numba.__version__}: {error}")
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()

    def has_entry(self) -> bool:
        """For any types of arguments. It does not say that the entry will load."""
        return any(any(folder.glob(f"{self._stem}-*.nbc")) for folder in self._folders)

    def _file_name(self, signature: Any) -> str:
        return f"{self._stem}-{_digest(*signature)[:8]}.nbc"


def folders() -> Folders:
    return _folders(numba.config.CACHE_DIR)


@functools.cache
def _folders(named: str) -> Folders:
    """The first that is writable, and all that another user has filled, as in an image."""
    if source_digest() is None:
        return Folders(None, [])
    choices = [Path(named, "cliquegpu").absolute()] if named else []
    choices += [_PACKAGE / "__pycache__"] if isinstance(_PACKAGE, Path) else []
    with contextlib.suppress(OSError, KeyError, RuntimeError):  # a user may have no home
        choices += filter(Path.is_absolute, [platformdirs.user_cache_path("cliquegpu", False)])
    writable = next(filter(_takes_files, choices), None)
    filled = [one for one in choices if os.access(one, os.R_OK) and not _takes_files(one)]
    return Folders(writable, [writable, *filled] if writable else filled)


def _takes_files(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # tempfile tries thousands of names in a folder that Windows protects.
        (probe := folder / f"{secrets.token_hex(8)}.tmp").touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


@functools.cache
def source_digest() -> str | None:
    """Of the whole package, which imports nothing else of ours. None if it cannot be read."""
    if sources := list(_sources_in(_PACKAGE)):
        return _digest(*sources)
    if hasattr(sys, "frozen"):  # the code lies within the executable
        status = Path(sys.executable).stat()
        return _digest(status.st_size, status.st_mtime_ns)
    return None


def _sources_in(folder: Traversable) -> Iterator[bytes]:
    """A folder may lie in a zip, and may have compiled files in place of the sources."""
    for one in sorted(folder.iterdir() if folder.is_dir() else (), key=lambda one: one.name):
        if one.name.endswith((".py", ".pyc")):
            yield one.read_bytes()
        elif one.name != "__pycache__":
            yield from _sources_in(one)


def _digest(*parts: object) -> str:
    encoded = (part if isinstance(part, bytes) else str(part).encode() for part in parts)
    return hashlib.sha256(b"\0".join(encoded)).hexdigest()[:12]


@functools.cache
def warn_of(trouble: str) -> None:
    _log.warning("a compiled kernel cannot be kept (%s)", trouble)
