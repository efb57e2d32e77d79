"""Runs the solver on a thread of its own.

The kernel recurses once for each variable, so it needs a stack sized to the model. Meanwhile the
calling thread is free to take Ctrl-C and tell the kernel to stop.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import TypeVar

from ftx_static import _kernel

T = TypeVar("T")

_MEGABYTE = 1 << 20
_BYTES_PER_VARIABLE = 2048  # two recursions can nest, over two levels for each variable
_STARTING = threading.Lock()  # the stack size is one setting for the whole process


def run(task: Callable[[], T], variables: int, budget: _kernel.Budget) -> T:
    results: list[T] = []
    errors: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            results.append(task())
        except BaseException as error:
            errors.append(error)
        done.set()

    try:
        with _STARTING:
            usual = threading.stack_size(
                (16 + variables * _BYTES_PER_VARIABLE // _MEGABYTE) * _MEGABYTE
            )
            try:
                threading.Thread(target=work, name="ftx-static", daemon=True).start()
            except RuntimeError:
                raise MemoryError from None
            finally:
                threading.stack_size(usual)
        while not done.wait(0.1):
            pass
    except KeyboardInterrupt:
        budget.stop()
        done.wait(0.5)
        raise
    if errors:
        raise errors.pop()
    return results[0]
