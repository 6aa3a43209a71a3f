import contextlib
import signal

import pytest

from cliquegpu.system.interrupt import deferred_interrupt, insistent_interrupt


def test_a_swallowed_interrupt_is_raised_again():
    with pytest.raises(KeyboardInterrupt), insistent_interrupt():  # noqa: SIM117
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)


def test_the_applications_own_handler_stays_in_charge():
    calls = []
    signal.signal(signal.SIGINT, lambda *_: calls.append("own"))
    with deferred_interrupt() as interrupted:
        signal.raise_signal(signal.SIGINT)
    assert (calls, interrupted.is_set()) == (["own"], False)
