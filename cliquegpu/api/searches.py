"""Whether a heuristic runs in this process, or as islands on a cluster."""

from collections.abc import Callable
from typing import TypeAlias

from cliquegpu.run.job import Job, Outcome, Traits
from cliquegpu.system.errors import OptionError

Run: TypeAlias = Callable[[Job], Outcome]


def placed(run: Run, traits: Traits) -> Run:
    def run_heuristic(job: Job) -> Outcome:
        if job.cluster:
            from cliquegpu.cluster.islands import run_islands

            return run_islands(run, job, job.cluster)
        if job.saved and "islands" in job.saved:
            raise OptionError(
                "the checkpoint holds the islands of a cluster, so it resumes only on one; "
                "--scheduler local will do"
            )
        return run(job)

    return run if traits.is_exact else run_heuristic  # a proof shares itself out
