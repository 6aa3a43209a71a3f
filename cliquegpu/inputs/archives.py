"""Compressed input, recognised by its first bytes."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, BinaryIO, NamedTuple

from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

# Input may grow to this many bytes, and beyond that to this many times its compressed size.
FREE_BYTES, MAX_RATIO = 1 << 30, 100

_MAX_LAYERS = 3
_EARLY_BYTES = 1 << 20
_HEAD_BYTES = 512
_BZIP2 = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)")
_SIGNS = {
    b"\x1f\x8b": "gzip",
    b"\xfd7zXZ\0": "xz",
    b"PK\3\4": "zip",
    b"\xd0\xcf\x11": "spreadsheet",
}
_UNSUPPORTED = {b"\x28\xb5\x2f\xfd": "zstd data", b"7z\xbc\xaf": "a 7z archive", b"Rar!\x1a": "RAR"}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, OSError)
_NOT_A_GRAPH = re.compile(r"(?i)(^|/)(\.|__macosx|readme|licen[cs]e)|\.(html?|md|pdf|png|jpg)$|/$")


class DamageError(Exception):
    """Its message lacks the file and the place, which the reader knows."""


class Content(NamedTuple):
    head: bytes
    stream: BinaryIO
    """All of it, with the head."""
    is_workbook: bool = False


def unpack(name: str, raw: BinaryIO, cleanup: ExitStack) -> Content:
    plain = _Layer(raw)
    if not _kind_of(name, plain.head):
        return Content(plain.head, io.BufferedReader(plain))
    if getattr(raw, "seekable", bool)():
        raw.seek(-len(plain.head), io.SEEK_CUR)
    else:
        raw = _seekable_copy(io.BufferedReader(plain), cleanup)
    start = raw.tell()

    def check_the_rest() -> None:
        """Unpacking alone is many times as fast as reading, so it meets the limit far sooner."""
        place = raw.tell()
        raw.seek(start)
        with ExitStack() as its_cleanup:
            content = _open_layers(name, raw, its_cleanup, None).stream
            while content.read(1 << 18):
                pass
        raw.seek(place)

    return _open_layers(name, raw, cleanup, check_the_rest)


def _open_layers(
    name: str, raw: BinaryIO, cleanup: ExitStack, on_growth: Callable[[], None] | None
) -> Content:
    packed = _Layer(raw)
    layer, layers = packed, 0
    while kind := _kind_of(name, layer.head):
        if (layers := layers + 1) > _MAX_LAYERS:
            raise InputError(f"{name}: is compressed more than {_MAX_LAYERS} times over")
        stream: BinaryIO = io.BufferedReader(layer)
        if kind == "spreadsheet":
            return Content(layer.head, _seekable_copy(stream, cleanup), is_workbook=True)
        if kind == "zip":
            stream = _seekable_copy(stream, cleanup)  # the directory is at the end
            if isinstance(inner := _only_member(name, stream, cleanup, packed.size), str):
                stream.seek(0)
                return Content(layer.head, stream, inner == "workbook")
        else:
            inner = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}[kind](stream)  # type: ignore[operator]
        layer = _Layer(inner, kind, packed)
    layer.on_growth = on_growth
    return Content(layer.head, io.BufferedReader(layer))


def _seekable_copy(stream: BinaryIO, cleanup: ExitStack) -> Any:
    copy = cleanup.enter_context(tempfile.SpooledTemporaryFile(1 << 26))  # noqa: SIM115
    shutil.copyfileobj(stream, copy)
    copy.seek(0)
    return copy


def _check_growth(kind: str, size: int, packed_size: int) -> None:
    if size > FREE_BYTES + MAX_RATIO * packed_size:
        raise DamageError(
            f"the {kind} data grows over {MAX_RATIO} times, past {FREE_BYTES:,} bytes; "
            "if that is right, unpack it first"
        )


def _kind_of(name: str, head: bytes) -> str | None:
    for magic, kind in _SIGNS.items():
        if head.startswith(magic):
            return kind
    for magic, kind in _UNSUPPORTED.items():
        if head.startswith(magic):
            raise InputError(f"{name}: is {kind}; unpack it first")
    if head[257:263] in (b"ustar\0", b"ustar "):
        raise InputError(f"{name}: is a tar archive; unpack it, and name the graph's file")
    return "bzip2" if _BZIP2.match(head) else None


def _only_member(name: str, stream: BinaryIO, cleanup: ExitStack, packed_size: int) -> Any:
    """Or "workbook" or "arrays", whose members are read together."""
    try:
        archive = cleanup.enter_context(zipfile.ZipFile(stream))
        _check_growth("zip", size := sum(one.file_size for one in archive.infolist()), packed_size)
        files = [one for one in archive.namelist() if not _NOT_A_GRAPH.search(one)]
        if "[Content_Types].xml" in files or "mimetype" in files:
            require_memory(4 * size, f"{name}: its cells")
            return "workbook"
        if len(files) > 1 and all(file.endswith(".npy") for file in files):
            require_memory(4 * size, f"{name}: its arrays")
            return "arrays"
        if len(files) != 1:
            listed = ", ".join(map(repr, files[:4])) or "none"
            raise InputError(f"{name}: a zip must hold one graph, and this has {listed}; unpack it")
        return cleanup.enter_context(archive.open(files[0]))
    except InputError:
        raise
    except (*_DAMAGE, RuntimeError, ValueError) as error:  # the last two: encrypted, or unknown
        raise InputError(
            f"{name}: the zip is damaged or cannot be opened ({error!r:.120})"
        ) from None


class _Layer(io.RawIOBase):
    """A stream whose head was read ahead, since pipes can neither seek nor peek far."""

    def __init__(self, stream: Any, kind: str = "", packed: "_Layer | None" = None) -> None:
        self._stream, self._kind, self._packed = stream, kind, packed
        self.size, self.head = 0, b""
        self.on_growth: Callable[[], None] | None = None
        """Called once, if the data grows at a rate that would in the end pass the limit."""
        while len(self.head) < _HEAD_BYTES and (more := self._fetch(_HEAD_BYTES - len(self.head))):
            self.head += more
        self._unread = io.BytesIO(self.head)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._unread.read(len(buffer)) or self._fetch(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def _fetch(self, count: int) -> bytes:
        try:
            data: bytes = self._stream.read(count)
        except _DAMAGE as error:
            if not self._packed or getattr(error, "errno", None):
                raise
            cause = "is cut off" if isinstance(error, EOFError) else f"is damaged ({error})"
            raise DamageError(f"the {self._kind} data {cause}") from None
        self.size += len(data)
        if self._packed:
            _check_growth(self._kind, self.size, self._packed.size)
            if self.on_growth and self.size > _EARLY_BYTES + MAX_RATIO * self._packed.size:
                on_growth, self.on_growth = self.on_growth, None
                on_growth()
        return data
