"""Checkpoint files: a line with the version, a line of JSON, its arrays, and a checksum."""

import hashlib
import io
import json
import os
import re
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from cliquegpu.inputs.atomic import open_atomically
from cliquegpu.run import migrations, schema
from cliquegpu.system.errors import InputError

_FIRST_LINE = re.compile(rb"cliquegpu checkpoint ([0-9]{1,9})")
_DIGEST_BYTES = hashlib.sha256().digest_size


def write_checkpoint(content: schema.State, path: str | os.PathLike[str]) -> None:
    arrays = []

    def set_aside(value: np.generic | np.ndarray[Any, Any]) -> object:
        if isinstance(value, np.generic):
            return value.item()
        arrays.append(value)
        return {"array": len(arrays) - 1}

    text = json.dumps(content, default=set_aside, allow_nan=False)
    with open_atomically(path) as file:
        summing = _Summing(file)
        summing.write(f"cliquegpu checkpoint {migrations.format_version()}\n{text}\n".encode())
        for array in arrays:
            np.save(summing, np.ascontiguousarray(array), allow_pickle=False)
        file.write(summing.checksum.digest())


def read_checkpoint(path: str | os.PathLike[str]) -> schema.State:
    """Returns the content, migrated to the newest version."""
    name = os.fspath(path)
    with Path(path).open("rb") as file:
        first_line = file.readline(64)
        if not (match := _FIRST_LINE.match(first_line)):
            raise InputError(f"{name}: is not a checkpoint, or its first line is damaged")
        if int(match[1]) > migrations.format_version():
            raise InputError(
                f"{name}: has checkpoint format version {int(match[1])}, and this cliquegpu reads "
                f"up to {migrations.format_version()}; upgrade it"
            )
        rest = file.read()
    checksum = hashlib.sha256(first_line)
    checksum.update(memoryview(rest)[:-_DIGEST_BYTES])
    if checksum.digest() != rest[-_DIGEST_BYTES:]:
        raise InputError(f"{name}: the checkpoint is damaged or cut off: its checksum is wrong")
    stream = io.BytesIO(rest)

    def bring_back(value: dict[str, Any]) -> Any:
        # The arrays follow in the order in which the text names them.
        return np.load(stream, allow_pickle=False) if value.keys() == {"array"} else value

    try:
        content = dict(json.loads(stream.readline(), object_hook=bring_back))
    except (ValueError, TypeError, EOFError) as error:
        raise InputError(f"{name}: the checkpoint is damaged: {error}") from None
    content = migrations.migrate(content, int(match[1]))
    if missing := schema.CHECKPOINT.keys - content.keys():
        raise InputError(f"{name}: the checkpoint is damaged: it lacks {min(missing)!r}")
    return content


def is_checkpoint(path: str | os.PathLike[str]) -> bool:
    """By its first line, so it may still be damaged."""
    with Path(path).open("rb") as file:
        return bool(_FIRST_LINE.match(file.readline(64)))


def stored_checksum(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _DIGEST_BYTES, 0))
        return file.read()


class _Summing:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self.checksum = file, hashlib.sha256()

    def write(self, data: bytes) -> int:
        self.checksum.update(data)
        return self._file.write(data)
