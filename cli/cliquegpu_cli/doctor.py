"""`cliquegpu doctor`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from cliquegpu_cli.messages import BAD_INPUT, fail, reporting

if TYPE_CHECKING:
    from cliquegpu_kernels.cuda.device import Card


def doctor(
    device: Annotated[
        str,
        Option(
            metavar="NAME", help="auto checks every GPU; a name in cuda insists on those; or cpu."
        ),
    ] = "auto",
) -> None:
    """Check each GPU against the CPU, and time both."""
    with reporting():
        from cliquegpu.system.machine import usable_cores

        cards = _chosen_cards(device)
        _show(f"cpu: {usable_cores()} cores")
        _show_rate("cpu")
        failed = [name for name, card in cards.items() if not _passes(name, card)]
        if failed:
            fail(f"{', '.join(failed)} failed; use --device cpu until that is mended", BAD_INPUT)


def _chosen_cards(device: str) -> dict[str, "Card"]:
    from cliquegpu.backends.devices import blaming, gpu_indices, names_gpu
    from cliquegpu_kernels.cuda.device import Gpu, GpuError, list_cards

    if names_gpu(device):
        chosen = {}
        for index in gpu_indices(device):
            with blaming(f"cuda:{index}"):
                chosen[f"cuda:{index}"] = Gpu(index).card
        return chosen
    try:
        cards = [] if device == "cpu" else list_cards()
    except GpuError as error:
        _show(f"cuda: not available: {error}")
        return {}
    return {f"cuda:{index}": card for index, card in enumerate(cards)}


def _passes(device: str, card: "Card") -> bool:
    from cliquegpu import InputError
    from cliquegpu.system.machine import in_units
    from cliquegpu_cli.gpu_checks import check_kernels

    _show(
        f"{device}: {card.name}, compute capability {card.capability / 10}, "
        f"{card.multiprocessors} multiprocessors, {in_units(card.memory)}"
    )
    agrees = True
    try:
        for trial, difference in check_kernels(device):
            _show(f"  {trial}: " + (f"DIFFERS in {difference}" if difference else "equals the CPU"))
            agrees &= difference is None
        if agrees:
            _show_rate(device)
    except (InputError, MemoryError) as error:
        _show(f"  FAILED: {error}")
        return False
    return agrees


def _show_rate(device: str) -> None:
    from cliquegpu_cli.gpu_checks import RATE_VERTICES, step_rate

    rate, walkers = step_rate(device)
    _show(
        f"  {rate / 1e6:,.1f} million steps a second: "
        f"{walkers:,} walkers on {RATE_VERTICES:,} vertices"
    )


def _show(line: str) -> None:
    print(line, flush=True)
