"""Makes machine code, for a wheel and for a source that has been edited.

numba compiles on one thread and takes its settings from the environment, so it runs in processes
of its own.
"""

import contextlib
import importlib.util
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from cliquegpu_kernels.cpu.machine_code import sources, store
from cliquegpu_kernels.cpu.machine_code.targets import Target, common_processor

_MOST_PROCESSES = 8  # each takes 300 MB, and more would only wait for the slowest module
_PROGRAM = """
import sys
sys.path[:] = {path!a}
from cliquegpu_kernels.cpu.machine_code.worker import main
main(*{arguments!a})
"""


class BuildError(Exception):
    pass


def build(
    modules: Sequence[str], targets: Sequence[Target], cores: int
) -> dict[tuple[str, Target], bytes]:
    """The object file for each module and target."""
    for module in modules:
        sources.digest_of(module)  # it is remembered, so an edit during the build will show
    count = min(cores, len(modules), _MOST_PROCESSES)
    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as running:
        folder, compilers = Path(name), []
        for index in range(count):
            # Neighbouring modules share helpers, so each process begins at another place.
            first = index * len(modules) // count
            order = [*modules[first:], *modules[:first]]
            compilers.append(running.enter_context(_compiling(folder, order, targets)))
        for compiler in compilers:
            errors = compiler.communicate()[1]
            if compiler.returncode:
                raise BuildError(errors.strip() or f"it ended with status {compiler.returncode}")
        return {
            (module, target): _made(folder, module, target)
            for module in modules
            for target in targets
        }


def _made(folder: Path, module: str, target: Target) -> bytes:
    if code := store.read(folder, module, target):
        return code
    raise BuildError(f"the sources of {module} have changed since this program began")


@contextlib.contextmanager
def _compiling(
    folder: Path, modules: Sequence[str], targets: Sequence[Target]
) -> Iterator[subprocess.Popen[str]]:
    # An application that embeds Python would be started again itself.
    if hasattr(sys, "frozen") or not Path(sys.executable or "").name.lower().startswith("python"):
        raise BuildError("this application has no Python program to start")
    if not importlib.util.find_spec("numba"):
        raise BuildError("the package numba is missing; pip install numba")
    environment = {name: text for name, text in os.environ.items() if not name.startswith("NUMBA_")}
    environment |= {"NUMBA_CPU_NAME": common_processor(), "NUMBA_CPU_FEATURES": ""}
    arguments = str(folder), [target.name for target in targets], list(modules)
    program = _PROGRAM.format(path=[*map(str, sys.path)], arguments=arguments)
    with subprocess.Popen(
        [sys.executable, "-B", "-c", program],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
        env=environment,
        start_new_session=True,  # Ctrl-C is for the caller
    ) as compiler:
        try:
            yield compiler
        finally:
            compiler.kill()
