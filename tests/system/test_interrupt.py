import signal

import pytest

from cliquegpu.system.interrupt import deferred_interrupt, immediate_interrupt


def test_an_interrupt_can_be_immediate_within_a_search():
    with deferred_interrupt() as interrupted:
        with pytest.raises(KeyboardInterrupt), immediate_interrupt():
            signal.raise_signal(signal.SIGINT)
        assert not interrupted.is_set()
        signal.raise_signal(signal.SIGINT)
    assert interrupted.is_set()


def test_the_applications_own_handler_stays_in_charge():
    calls = []
    signal.signal(signal.SIGINT, lambda *_: calls.append("own"))
    with deferred_interrupt() as interrupted:
        signal.raise_signal(signal.SIGINT)
    assert (calls, interrupted.is_set()) == (["own"], False)
