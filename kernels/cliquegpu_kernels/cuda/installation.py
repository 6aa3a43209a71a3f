"""What is installed: CuPy, NVRTC, the driver and the cards, and the remedy if they do not fit."""

import contextlib
import ctypes
import importlib.util
import logging
import sys
from typing import Any, NamedTuple

_DRIVER_LIBRARY = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"
_INSUFFICIENT_DRIVER, _NO_DEVICE = 35, 100  # values of cudaError_t
_SWITCH_TO_12 = (
    "pip uninstall -y cupy-cuda13x nvidia-cuda-nvrtc nvidia-cuda-runtime "
    "&& pip install 'cliquegpu[cuda12]'"
)
_REMOVE_13 = (
    "pip uninstall -y nvidia-cuda-nvrtc nvidia-cuda-runtime "
    "or, if another package needs those, give cliquegpu an environment of its own"
)
_log = logging.getLogger("cliquegpu.cuda")


class GpuError(RuntimeError):
    """A GPU cannot be used. The message names the cause and, where there is one, the remedy."""


class Card(NamedTuple):
    name: str
    capability: int  # 80 stands for 8.0
    multiprocessors: int
    memory: int


def has_cupy() -> bool:
    return importlib.util.find_spec("cupy") is not None


def has_driver() -> bool:
    """Asked without CuPy, whose import would slow every run on a machine with no GPU."""
    try:
        ctypes.CDLL(_DRIVER_LIBRARY)
    except OSError:
        return False
    return True


def may_have_card() -> bool:
    return has_cupy() and has_driver()


def list_cards() -> list[Card]:
    """The visible GPUs, in CUDA's order. Raises GpuError rather than returning none."""
    runtime = import_cupy().cuda.runtime
    try:
        found = [runtime.getDeviceProperties(index) for index in range(runtime.getDeviceCount())]
    except runtime.CUDARuntimeError as error:
        if error.status == _INSUFFICIENT_DRIVER:
            has, needs = runtime.driverGetVersion() // 1000, runtime.runtimeGetVersion() // 1000
            other_remedy = f", or {_SWITCH_TO_12}" if has == 12 < needs else ""
            raise GpuError(
                f"the NVIDIA driver is for CUDA {has}, too old for this CuPy's CUDA {needs}; "
                f"update the driver{other_remedy}"
            ) from error
        if error.status != _NO_DEVICE:
            raise GpuError(f"CUDA does not start ({error}); see what nvidia-smi says") from error
        found = []
    if not found:
        raise GpuError("the driver finds no GPU; check nvidia-smi and CUDA_VISIBLE_DEVICES")
    return [
        Card(
            name=card["name"].decode(errors="replace"),
            capability=10 * card["major"] + card["minor"],
            multiprocessors=card["multiProcessorCount"],
            memory=card["totalGlobalMem"],
        )
        for card in found
    ]


def check_compiler(card: Card) -> None:
    """CuPy loads the newest NVRTC that it finds, whichever CUDA it was built for."""
    cuda = import_cupy().cuda
    runtime, driver = cuda.runtime.runtimeGetVersion(), cuda.runtime.driverGetVersion()
    try:
        major, oldest = cuda.nvrtc.getVersion()[0], min(cuda.nvrtc.getSupportedArchs())
    except Exception as error:  # its type depends on how CuPy looked for the library
        raise GpuError(
            f"NVRTC, CUDA's compiler, is missing ({in_one_line(error)}); "
            f"pip install 'cliquegpu[cuda{runtime // 1000}]' brings it"
        ) from error
    if major != runtime // 1000:
        trouble = (
            f"CuPy is for CUDA {runtime // 1000} and the driver for {driver // 1000}, but CuPy "
            f"loads NVRTC {major}; "
            + (_REMOVE_13 if major == 13 else f"pip install 'cliquegpu[cuda{runtime // 1000}]'")
        )
        if major > driver // 1000 or card.capability < oldest:
            raise GpuError(trouble)
        _log.warning("%s", trouble)  # the driver can run what it compiles
    if card.capability < oldest:
        remedy = _SWITCH_TO_12 if card.capability >= 50 else "use the CPU"
        raise GpuError(
            f"the {card.name} has compute capability {card.capability / 10}, "
            f"and this CUDA starts at {oldest / 10}; {remedy}"
        )


def cuda_versions() -> dict[str, str]:
    """Those that can be learnt."""
    found = {}
    with contextlib.suppress(Exception):
        cuda = import_cupy().cuda
        for name in ("driver", "runtime"):
            number = getattr(cuda.runtime, f"{name}GetVersion")()
            found[f"cuda_{name}"] = f"{number // 1000}.{number % 1000 // 10}"
        found["nvrtc"] = ".".join(map(str, cuda.nvrtc.getVersion()))
    return found


def check_installed() -> None:
    """It is quick, as it loads neither CuPy nor CUDA."""
    if not has_cupy():
        raise GpuError(
            "CuPy is not installed; pip install 'cliquegpu[cuda13]', "
            "or 'cliquegpu[cuda12]' if nvidia-smi shows CUDA 12"
        )
    if not has_driver():
        raise GpuError(
            f"there is no NVIDIA driver ({_DRIVER_LIBRARY} does not load); "
            "install one or, in a container, pass the GPU in"
        )


def import_cupy() -> Any:
    check_installed()
    try:
        import cupy
    except OSError as error:
        raise GpuError(f"CuPy does not load ({cache_trouble(error)})") from error
    except Exception as error:
        raise GpuError(
            f"CuPy does not load ({in_one_line(error)}); uninstall every cupy package, "
            "then install one of the extras cuda12 and cuda13"
        ) from error
    return cupy


def cache_trouble(error: OSError) -> str:
    return f"{error}; CUPY_CACHE_DIR must name a writable folder"


def in_one_line(error: BaseException) -> str:
    words = [word for word in str(error).split() if word.strip("=")]  # CuPy frames some messages
    return " ".join(words[:60]) or type(error).__name__
