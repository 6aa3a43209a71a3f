"""The JSON of a run: the machine, the versions, the commit, and the rows of each suite."""

import json
import math
import os
import platform
import re
import subprocess
from importlib import metadata
from pathlib import Path

import psutil

from cliquegpu.inputs.atomic import write_atomically

ROOT = Path(__file__).parents[1]
RECORDS_APART = {name: ROOT / "benchmarks" / f"{name}-results.json" for name in ("gpu", "start")}
"""By suite. These are published by themselves, from their own machines and commits."""
_PRODUCT = ("cliquegpu", "kernels", "cli")


def new_record(gpu: dict | None = None) -> dict:
    """`gpu` names the card and the driver, for a record of the suite that uses them."""
    versions = {name: metadata.version(name) for name in ("cliquegpu", "numba", "numpy", "highspy")}
    return {
        "machine": {
            "processor": _processor(),
            "cores": os.cpu_count(),
            "gigabytes": round(psutil.virtual_memory().total / 1e9),
            "system": platform.system(),
            **({"gpu": gpu} if gpu else {}),
        },
        "versions": {"python": platform.python_version(), **versions},
        "commit": _commit(),
        "suites": {},
    }


def continued(path: Path, record: dict) -> dict:
    """The file's suites stay only if they are from this machine, these versions and this commit."""
    if not path.exists():
        return record
    if (earlier := read(path)) | {"suites": {}} != record:
        raise SystemExit(f"{path} is from another machine, version or commit; remove it first")
    return earlier


def read(path: Path) -> dict:
    return _with_numbers(
        json.loads(path.read_text()), lambda one: math.inf if one == "inf" else one
    )


def write(record: dict, path: Path) -> None:
    """JSON has no infinity, so a run that missed its aim has the seconds "inf"."""
    plain = _with_numbers(record, _rounded)
    text = json.dumps(plain, allow_nan=False).replace('{"case"', '\n{"case"')
    write_atomically(path, [text.encode(), b"\n"])


def _rounded(value: object) -> object:
    if not isinstance(value, float):
        return value
    return "inf" if math.isinf(value) else float(f"{value:.8g}")


def _with_numbers(content: object, change) -> object:
    if isinstance(content, dict):
        return {key: _with_numbers(value, change) for key, value in content.items()}
    if isinstance(content, list):
        return [_with_numbers(one, change) for one in content]
    return change(content)


def _processor() -> str:
    text = path.read_text() if (path := Path("/proc/cpuinfo")).exists() else ""
    name = found[1] if (found := re.search(r"model name\s*: (.*)", text)) else platform.machine()
    return name + " with AVX-512" * ("avx512f" in text)


def _commit() -> str | None:
    """The latest that changed the product, with a plus if it has changed since."""
    try:
        commit, changes = (
            subprocess.check_output(["git", *words, "--", *_PRODUCT], cwd=ROOT, text=True).strip()
            for words in (["log", "-1", "--format=%h", "--abbrev=7"], ["status", "--porcelain"])
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    return commit + "+" * bool(changes)
