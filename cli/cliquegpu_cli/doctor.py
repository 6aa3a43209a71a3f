"""`cliquegpu doctor`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

import click

from cliquegpu_cli.messages import BAD_INPUT, fail, reporting

if TYPE_CHECKING:
    from cliquegpu_kernels.cuda.installation import Card

Findings: TypeAlias = dict[str, Any]
Show: TypeAlias = Callable[[str], None]

_PACKAGES = ("cliquegpu", "numpy", "numba", "llvmlite", "highspy", "distributed")
_GPU_PACKAGES = ("cupy", "cuda-", "nvidia-cuda-")


@click.command()
@click.option(
    "--device",
    default="auto",
    metavar="NAME",
    help="auto checks every GPU; a name in cuda insists on those; or cpu.",
)
@click.option(
    "--compile",
    "compiles",
    is_flag=True,
    help="Only compile any kernel whose code is missing or stale.",
)
@click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object, to attach to a report."
)
def doctor(device: str, compiles: bool, as_json: bool) -> None:
    """Check each GPU against the CPU, and time both."""
    with reporting():
        import json

        show = (lambda _: None) if as_json else _show
        findings = _compile_missing(show) if compiles else _check_devices(device, show)
        if as_json:
            print(json.dumps({"versions": _versions()} | findings, indent=2))
        if failed := [gpu["device"] for gpu in findings.get("gpus", []) if not gpu["passed"]]:
            fail(f"{', '.join(failed)} failed; use --device cpu until that is mended", BAD_INPUT)
        if findings.get("cuda_error") and device != "auto":
            fail(findings["cuda_error"], BAD_INPUT)


def _compile_missing(show: Show) -> Findings:
    from cliquegpu.backends.cpu_kernel import compile_missing

    show(f"{(count := compile_missing())} kernels are ready")
    return {"cached_kernels": count}


def _check_devices(device: str, show: Show) -> Findings:
    from cliquegpu import InputError
    from cliquegpu.backends.cpu_kernel import target
    from cliquegpu.system.machine import available_memory, usable_cores
    from cliquegpu_kernels.cuda.installation import GpuError

    cards, trouble = {}, None
    try:
        cards = _chosen_cards(device)
    except (GpuError, InputError) as error:
        trouble = str(error)
        if device == "auto":
            show(f"cuda: not available: {error}")
    show(f"cpu: {usable_cores()} cores, with the kernels for {target().name}")
    cpu: Findings = {"cores": usable_cores(), "instructions": target().name}
    cpu |= {"available_memory": available_memory()} | _rate("cpu", show)
    gpus = [_check_card(name, card, show) for name, card in cards.items()]
    return {"cpu": cpu, "gpus": gpus, "cuda_error": trouble}


def _chosen_cards(device: str) -> dict[str, "Card"]:
    from cliquegpu.backends.devices import blaming, gpu_indices, names_gpu
    from cliquegpu_kernels.cuda.device import Gpu
    from cliquegpu_kernels.cuda.installation import list_cards

    if not names_gpu(device):
        cards = [] if device == "cpu" else list_cards()
        return {f"cuda:{index}": card for index, card in enumerate(cards)}
    chosen = {}
    for index in gpu_indices(device):
        with blaming(f"cuda:{index}"):
            chosen[f"cuda:{index}"] = Gpu(index).card
    return chosen


def _check_card(device: str, card: "Card", show: Show) -> Findings:
    from cliquegpu import InputError
    from cliquegpu.system.machine import in_units
    from cliquegpu_cli.gpu_checks import check_kernels

    show(
        f"{device}: {card.name}, compute capability {card.capability / 10}, "
        f"{card.multiprocessors} multiprocessors, {in_units(card.memory)}"
    )
    found: Findings = {"device": device, **card._asdict(), "capability": card.capability / 10}
    found |= {"passed": False, "error": None, "comparisons": []}
    try:
        for trial, difference in check_kernels(device):
            show(f"  {trial}: " + (f"DIFFERS in {difference}" if difference else "equals the CPU"))
            found["comparisons"].append({"trial": str(trial), "difference": difference})
        if not any(one["difference"] for one in found["comparisons"]):
            found |= _rate(device, show) | {"passed": True}
    except (InputError, MemoryError) as error:
        show(f"  FAILED: {error}")
        found["error"] = str(error)
    return found


def _rate(device: str, show: Show) -> Findings:
    from cliquegpu_cli.step_rates import step_rates

    rates = []
    for rate in step_rates(device):
        show(
            f"  {rate.steps_per_second / 1e6:,.1f} million steps a second: {rate.search}, "
            f"{rate.walkers:,} walker{'s' * (rate.walkers > 1)} on {rate.vertices:,} vertices"
        )
        rates.append(rate._asdict())
    return {key: rates[0][key] for key in ("steps_per_second", "walkers")} | {"rates": rates}


def _versions() -> Findings:
    import platform
    from importlib.metadata import distributions

    from cliquegpu_kernels.cuda.installation import cuda_versions

    installed = {(one.name or "").lower().replace("_", "-"): one.version for one in distributions()}
    packages = {
        name: version
        for name, version in sorted(installed.items())
        if name in _PACKAGES or name.startswith(_GPU_PACKAGES)
    }
    system = {"python": platform.python_version(), "platform": platform.platform()}
    return system | packages | cuda_versions()


def _show(line: str) -> None:
    print(line, flush=True)
