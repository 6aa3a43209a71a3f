"""The files of machine code, and the folders that hold them.

A file serves one module and one target. It holds the digest of its sources and an object file,
and is compressed, so that damage shows.
"""

import contextlib
import os
import zlib
from collections.abc import Iterator
from importlib.resources.abc import Traversable
from pathlib import Path

from cliquegpu_kernels.cpu.machine_code.sources import DIGEST_BYTES, PACKAGE, are_present, digest_of
from cliquegpu_kernels.cpu.machine_code.targets import Target

OWN_FOLDER = PACKAGE / "cpu" / "compiled"


def folders() -> Iterator[Traversable]:
    """In the order in which they are read, and in which a writable one is looked for."""
    if named := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(named, "cliquegpu")
    yield OWN_FOLDER

    import platformdirs

    with contextlib.suppress(OSError, KeyError, RuntimeError):  # a user may have no home
        yield from filter(Path.is_absolute, [platformdirs.user_cache_path("cliquegpu", False)])


def find(module: str, target: Target) -> bytes | None:
    """The first object file that is whole and was made from today's sources."""
    return next(filter(None, (read(folder, module, target) for folder in folders())), None)


def read(folder: Traversable, module: str, target: Target) -> bytes | None:
    try:
        content = zlib.decompress((folder / target.name / module).read_bytes())
    except (OSError, zlib.error):
        return None
    is_current = content.startswith(digest_of(module)) if are_present() else folder == OWN_FOLDER
    return content[DIGEST_BYTES:] if is_current else None


def write(folder: Path, module: str, target: Target, code: bytes) -> None:
    file = folder / target.name / module
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f"{os.urandom(8).hex()}.tmp")
    try:
        draft.write_bytes(zlib.compress(digest_of(module) + code))
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def keep(module: str, target: Target, code: bytes) -> bool:
    """Returns whether any folder took it."""
    for folder in folders():
        if isinstance(folder, Path):
            with contextlib.suppress(OSError):
                write(folder, module, target, code)
                return True
    return False
