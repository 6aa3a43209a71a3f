"""Compiles one module of kernels: numba makes optimised LLVM of it once, for all targets."""

import functools
import importlib
import re
from collections.abc import Iterator, Sequence
from typing import Any

import llvmlite.binding as llvm

from cliquegpu_kernels.cpu.machine_code.entry import entry_module
from cliquegpu_kernels.cpu.machine_code.signatures import signatures_of
from cliquegpu_kernels.cpu.machine_code.targets import Target

# The loader's process has these, and no others that are sure to be there.
_MAY_BE_UNDEFINED = re.compile(r"llvm\.|Py")


def portable_code(module: str, kernels: Sequence[str]) -> str:
    """As LLVM's text."""
    source = importlib.import_module(f"cliquegpu_kernels.cpu.{module}")
    whole, *others = (part for name in kernels for part in _parts(name, getattr(source, name)))
    for other in others:
        whole.link_in(other)
    for symbol in (*whole.functions, *whole.global_variables):
        if not symbol.is_declaration and symbol.name not in kernels:
            symbol.linkage = "internal"
    passes = llvm.create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    machine = llvm.Target.from_triple(whole.triple).create_target_machine()
    passes.run(whole, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    for symbol in (*whole.functions, *whole.global_variables):
        if symbol.is_declaration and not _MAY_BE_UNDEFINED.match(symbol.name):
            raise TypeError(f"a kernel needs {symbol.name}, which is there only beside numba")
    return str(whole)


def _parts(name: str, kernel: Any) -> Iterator[Any]:
    for signature in signatures_of(kernel.py_func):
        kernel.compile(signature)
    copies = list(kernel.overloads.values())
    yield llvm.parse_assembly(str(entry_module(name, copies)))
    for copy in copies:
        yield copy.library._get_module_for_linking().clone()


def object_file(code: str, target: Target) -> bytes:
    """In the form that LLVM's loader takes on that platform, as numba's own code is."""
    if target.tuning:
        code = re.sub(r"(?m)^attributes #\d+ = \{", rf'\g<0> "tune-cpu"="{target.tuning}"', code)
    module, machine = llvm.parse_assembly(code), _machine(target)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    return bytes(machine.emit_object(module))


@functools.cache
def _machine(target: Target) -> Any:
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    llvm.set_option(
        "cliquegpu", "-align-all-functions=6"
    )  # or a loop's speed varies with its place
    platform = llvm.Target.from_triple(target.triple or llvm.get_process_triple())
    return platform.create_target_machine(
        target.processor,
        ",".join(f"+{feature}" for feature in target.features),
        opt=3,
        reloc="static" if platform.name.startswith("x86") else "default",
        jit=True,
    )
