"""The names of devices."""

import contextlib
import os
import re
from collections.abc import Iterator
from typing import Literal, TypeAlias

from cliquegpu.system.errors import DeviceError, OptionError
from cliquegpu_kernels.cuda.installation import GpuError, list_cards

DeviceName: TypeAlias = Literal["auto", "cpu", "cuda", "cuda:0", "cuda:all"]
"""For an editor to complete."""
OWN_GPU_VARIABLE = "CLIQUEGPU_OWN_GPU"
"""Gives a worker of the local cluster its card."""
GPU_AFTER = 0.1  # seconds that the cores search alone under `auto`, since loading CuPy slows them
_NUMBERED = re.compile(r"cuda:[0-9]{1,9}(, ?(cuda:)?[0-9]{1,9})*")


def names_gpu(device: str) -> bool:
    """Whether it insists on one. Raises OptionError for a name that means nothing."""
    if device in ("auto", "cpu"):
        return False
    if device not in ("cuda", "cuda:all"):
        _numbers_in(device)
    return True


def gpu_indices(device: str) -> list[int]:
    """The cards that a name other than cpu stands for."""
    if device == "cuda:all":
        with blaming(device):
            return list(range(len(list_cards())))
    if device in ("auto", "cuda"):
        device = f"cuda:{os.environ.get(OWN_GPU_VARIABLE, 0)}"
    return _numbers_in(device)


@contextlib.contextmanager
def blaming(device: str) -> Iterator[None]:
    """Turn a GPU's trouble into a DeviceError that names it."""
    try:
        yield
    except GpuError as error:
        raise DeviceError(f"{device}: {error}") from error


def _numbers_in(device: str) -> list[int]:
    if not _NUMBERED.fullmatch(str(device)):
        raise OptionError(
            f"unknown device {device!r}; use auto, cpu, cuda, cuda:N, cuda:N,M or cuda:all"
        )
    numbers = [int(number) for number in re.findall("[0-9]+", device)]
    if len(set(numbers)) < len(numbers):
        raise OptionError(f"the device {device!r} names a GPU twice")
    return numbers
