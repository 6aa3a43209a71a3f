"""Writes that leave either the old file or the whole new one."""

import bz2
import contextlib
import errno
import glob
import gzip
import lzma
import os
import secrets
import shutil
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO


def write_atomically(path: str | os.PathLike[str], pieces: Iterable[bytes]) -> None:
    """Write the pieces, compressed if the name ends in .gz, .bz2 or .xz."""
    with open_atomically(path) as file:
        suffix = Path(path).suffix.lower()
        if suffix in (".bz2", ".xz"):
            with (bz2.BZ2File if suffix == ".bz2" else lzma.LZMAFile)(file, "wb") as packed:
                packed.writelines(pieces)
        elif suffix == ".gz":
            # No name and no time in the header, so that equal content gives equal files.
            with gzip.GzipFile("", "wb", compresslevel=4, fileobj=file, mtime=0) as zipped:
                zipped.writelines(pieces)
        else:
            file.writelines(pieces)


@contextlib.contextmanager
def open_atomically(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    with _naming(path), _replacing(Path(path)) as file:
        yield file


def discard_drafts(path: str | os.PathLike[str]) -> None:
    """Remove what writes to this path left behind when they were killed."""
    target = Path(path).resolve()
    for draft in target.parent.glob(f"{glob.escape(_draft_stem(target))}.*.tmp"):
        with contextlib.suppress(OSError):
            draft.unlink()


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now the OSError that a write would raise after a long search."""
    target = Path(path)
    with _naming(path):
        if target.is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if not is_special(target):
            draft = _draft_for(target.resolve())
            draft.touch(exist_ok=False)
            draft.unlink()


@contextlib.contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    if is_special(target):
        with target.open("wb") as file:
            yield file
        return
    target = target.resolve()  # write through a link, not over it
    draft = _draft_for(target)
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        # The target may be new, and CIFS shares and WSL's Windows drives refuse chmod.
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def is_special(target: Path) -> bool:
    """A pipe or a device, which must be written to and not replaced."""
    return target.exists() and not target.is_file()


def _draft_for(target: Path) -> Path:
    return target.with_name(f"{_draft_stem(target)}.{secrets.token_hex(4)}.tmp")


def _draft_stem(target: Path) -> str:
    return f".{target.name[:40]}.{zlib.crc32(os.fsencode(target.name)):08x}"


@contextlib.contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Make errors name the file that the user asked for, not its draft."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
