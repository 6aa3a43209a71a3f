"""Compiles the CPU's kernels for a wheel or, for an editable install, into the clone."""

import platform
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags


class KernelsHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        sys.path[:0] = [self.root, str(Path(self.root, "kernels"))]
        from cliquegpu.system.machine import usable_cores
        from cliquegpu_kernels.cpu.machine_code import builder, sources, store
        from cliquegpu_kernels.cpu.machine_code.targets import shipped_targets

        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            folder = Path(str(store.OWN_FOLDER))
        else:
            folder = Path(self._scratch.name)
            build_data["force_include"][str(folder)] = "cliquegpu_kernels/cpu/compiled"
            build_data |= {"pure_python": False, "tag": f"py3-none-{_platform()}"}
        targets = shipped_targets()
        missing = [
            module
            for module in sources.kernels_by_module()
            if not all(store.read(folder, module, target) for target in targets)
        ]
        for (module, target), code in builder.build(missing, targets, usable_cores()).items():
            store.write(folder, module, target, code)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()


def _platform() -> str:
    """The most widely usable tag of this processor, since the code needs next to nothing."""
    machine = platform.machine().lower()
    return [tag for tag in platform_tags() if tag.endswith(machine)][-1]
