import errno
import os

import pytest

from cliquegpu.inputs.atomic import write_atomically


def test_a_failed_write_keeps_the_old_file_and_leaves_no_draft(tmp_path):
    def pieces():
        yield b"half of the new"
        raise OSError(errno.ENOSPC, "No space left on device")

    target = tmp_path / "best.sol"
    target.write_text("old")
    with pytest.raises(OSError, match=r"No space left on device: .*/best\.sol"):
        write_atomically(target, pieces())
    assert target.read_text() == "old"
    assert list(tmp_path.iterdir()) == [target]


def test_links_and_permissions_survive(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_atomically(link, [b"new"])
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, [b"new"])
    assert os.read(reader, 10) == b"new"
    os.close(reader)
