"""The threads of a job. They gain only where the time goes into `threaded` kernels."""

from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from functools import cache
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Executor

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_THREADS = 16
THREADS = ContextVar("threads", default=1)  # A worker sees the default, so work is spread at one level only.


def in_threads(function: Callable[[Item], Result], items: Sequence[Item]) -> Iterable[Result]:
    """The results come in the items' order."""
    return _workers(THREADS.get()).map(function, items) if min(THREADS.get(), len(items)) > 1 else map(function, items)


@cache
def _workers(count: int) -> "Executor":
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(count)
