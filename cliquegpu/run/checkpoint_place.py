"""Where a run's checkpoints go. No run replaces the checkpoint of another."""

import contextlib
import errno
import itertools
import logging
import os
import shutil
import stat
from pathlib import Path

from cliquegpu.inputs.atomic import check_writable, is_special, open_atomically
from cliquegpu.run.checkpoint_file import is_checkpoint, stored_checksum, write_checkpoint
from cliquegpu.run.schema import State
from cliquegpu.system.errors import OptionError

_log = logging.getLogger(__name__)


def check_checkpoint_path(path: str | os.PathLike[str]) -> None:
    try:
        check_writable(path)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):  # there may be room by then
            raise
    if _checksum_at(Path(path)) and not is_checkpoint(path):
        raise OptionError(f"{os.fspath(path)}: is no checkpoint; name another file, or remove it")


class CheckpointPlace:
    """A file is its own as long as it ends in the checksum that it last wrote or resumed."""

    def __init__(
        self, path: str | os.PathLike[str], resumed: str | os.PathLike[str] | None
    ) -> None:
        self.path, self._has_written = Path(path), False
        found = _checksum_at(self.path)
        self._own = found if found and resumed and self.path.samefile(resumed) else None
        self.is_vacant = not (found or is_special(self.path))

    @property
    def holds_own(self) -> bool:
        return self._has_written and self._own is not None and self._own == _checksum_at(self.path)

    def write(self, content: State) -> None:
        if _checksum_at(self.path) not in (None, self._own):
            if self._has_written:
                self._move_away()
            else:
                self._keep_a_copy()
        write_checkpoint(content, self.path)
        self._own, self._has_written = _checksum_at(self.path), True

    def _keep_a_copy(self) -> None:
        """The file may hold days of work, from a run that its user forgot to resume."""
        copy = self._unused_name()
        try:
            with self.path.open("rb") as old, open_atomically(copy) as file:
                shutil.copyfileobj(old, file)
        except OSError:
            copy.unlink()
            raise
        self._own = _checksum_at(copy)
        _log.warning("%s is not the file resumed; what it held is now in %s", self.path, copy)

    def _move_away(self) -> None:
        taken, self.path = self.path, self._unused_name()
        _log.warning("another run has taken %s; this one now saves to %s", taken, self.path)

    def _unused_name(self) -> Path:
        """It makes an empty file there, with the same permissions, so that no other run can."""
        mode = stat.S_IMODE(self.path.stat().st_mode)
        for number in itertools.count(1):
            ending = ".old" if number == 1 else f".old{number}"
            with contextlib.suppress(FileExistsError):
                (path := self.path.with_name(self.path.name + ending)).touch(mode, exist_ok=False)
                break
        return path


def _checksum_at(path: Path) -> bytes | None:
    """None for a file that is absent or empty, and for a pipe or a device."""
    return (stored_checksum(path) or None) if path.is_file() else None
