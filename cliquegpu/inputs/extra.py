"""Loads the libraries that only some formats need."""

import importlib
from types import ModuleType

from cliquegpu.system.errors import InputError


def import_extra(name: str, module: str, format_name: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{name}: reading {format_name} needs {module.partition('.')[0]}; "
            "pip install 'cliquegpu[formats]'"
        ) from None
