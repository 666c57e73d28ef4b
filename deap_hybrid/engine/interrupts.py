"""Noticing Ctrl-C and SIGTERM, whatever exception they turn into on the way out."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


@contextmanager
def noting_interrupts(terminate_too: bool) -> Iterator[threading.Event]:
    """Set an event and raise KeyboardInterrupt on a signal, unless the program handles it itself.

    The event is needed because Numba reports an interrupt that meets a kernel as a SystemError.
    """
    noticed = threading.Event()

    def interrupt(number: int, frame: FrameType | None) -> None:
        noticed.set()
        raise KeyboardInterrupt

    replaceable = (signal.default_int_handler, *([signal.SIG_DFL] if terminate_too else []))
    in_main_thread = threading.current_thread() is threading.main_thread()
    previous = {
        number: signal.signal(number, interrupt)
        for number in (signal.SIGINT, signal.SIGTERM)
        if in_main_thread and signal.getsignal(number) in replaceable
    }
    try:
        yield noticed
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
