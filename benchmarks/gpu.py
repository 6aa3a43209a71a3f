"""What the suite `gpu` needs of a card: its name, its driver and its load."""

import statistics
from collections.abc import Mapping

from benchmarks.graphs import AbsentError
from benchmarks.libraries import module
from benchmarks.sides import Run, Solve
from cliquegpu.backends import compile_ahead
from cliquegpu_kernels.cuda.installation import GpuError, cuda_versions, list_cards

SUITE = "gpu"
FIRST_SECONDS = 1  # of a search, in which its load does not count


class OnGpu(Solve):
    def __init__(self, **options: object) -> None:
        super().__init__(**{"device": "cuda"} | options)

    def warm_up(self, run: Run) -> None:
        """A short search ends before its card has compiled all that it would need."""
        self(run)
        compile_ahead("cuda", []).result()


class WithLoad(OnGpu):
    """Adds the card's mean load after the first second, in percent, as its driver sees it."""

    def __call__(self, run: Run) -> dict[str, float]:
        if run.python:
            raise AbsentError("the load is measured only in this installation")
        nvml, loads = _nvml(), []
        card = nvml.nvmlDeviceGetHandleByIndex(0)  # with several, CUDA may number them otherwise

        def note_load(progress) -> None:
            if progress.search_seconds >= FIRST_SECONDS:
                loads.append(nvml.nvmlDeviceGetUtilizationRates(card).gpu)

        figures = super().__call__(run._replace(options=run.options | {"progress": note_load}))
        return figures | {"load": statistics.mean(loads or [0])}


def describe() -> dict:
    """The card that the suite uses."""
    try:
        card = list_cards()[0]
    except GpuError as error:
        raise AbsentError(str(error)) from error
    return {
        "name": card.name,
        "multiprocessors": card.multiprocessors,
        "driver": _nvml().nvmlSystemGetDriverVersion(),
        "cuda": cuda_versions()["cuda_runtime"],
    }


def moves_only_for_twice_the_speed(samples: Mapping[str, list[dict]]) -> bool:
    speeds = {
        side: statistics.median(one["speed"] for one in runs) for side, runs in samples.items()
    }
    stays = not any(one["on_gpu"] for one in samples["auto"])
    return stays or speeds.get("GPU", 0) >= 2 * speeds["CPU"]


def _nvml():
    (nvml := module("pynvml")).nvmlInit()
    return nvml
