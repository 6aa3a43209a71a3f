"""One of the builder's processes. They all get the same modules, and each claims the next."""

import gc
import sys
from pathlib import Path

from cliquegpu_kernels.cpu.machine_code import sources, store
from cliquegpu_kernels.cpu.machine_code.targets import TARGETS


def main(folder: str, targets: list[str], modules: list[str]) -> None:
    gc.set_threshold(1_000_000)  # numba makes millions of objects, and keeps most
    try:
        kernels = sources.kernels_by_module()
        for module in modules:
            if _claim(Path(folder, f"{module}.claimed")):
                _compile(Path(folder), targets, module, kernels[module])
    except Exception as error:
        sys.exit(f"{type(error).__name__}: {error}")
    gc.freeze()


def _claim(file: Path) -> bool:
    try:
        file.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


def _compile(folder: Path, targets: list[str], module: str, kernels: list[str]) -> None:
    from cliquegpu_kernels.cpu.machine_code.compiler import object_file, portable_code

    code = portable_code(module, kernels)
    for name in targets:
        store.write(folder, module, TARGETS[name], object_file(code, TARGETS[name]))
