"""Links machine code into this process. That takes llvmlite, but neither numba nor a linker."""

import ctypes
from collections.abc import Callable
from typing import Any

from llvmlite import binding as llvm

from cliquegpu_kernels.cpu.machine_code.interface import Context
from cliquegpu_kernels.cpu.machine_code.targets import BASELINE, Target, shipped_targets

_new_function = ctypes.PYFUNCTYPE(
    ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.py_object
)(("PyCFunction_NewEx", ctypes.pythonapi))


def usable_targets() -> list[Target]:
    """Those that this processor can run, the fastest first."""
    special = [target for target in shipped_targets() if target.features]
    has = llvm.get_host_cpu_features() if special else {}
    return [*(target for target in special if all(map(has.get, target.features))), BASELINE]


class LinkedCode:
    """One object file. Each of its kernels keeps it loaded."""

    def __init__(self, code: bytes) -> None:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()

    def kernel(self, name: str) -> Callable[..., Any]:
        if not (definition := self._engine.get_global_value_address(name)):
            raise LookupError(f"there is no kernel {name}")
        function: Callable[..., Any] = _new_function(definition, Context(), self)
        return function
