"""Tell someone who waits that kernels are being compiled."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_NOTICE = "treemend: compiling code for its first use on this machine. This can take a minute, and is done only once."


@contextmanager
def saying_when_compiling() -> Iterator[None]:
    """At most once for the block."""
    logger, handler = logging.getLogger("treemend.compiling"), _Once()
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


class _Once(logging.Handler):
    said = False

    def emit(self, record: logging.LogRecord) -> None:
        if not self.said:
            self.said = True
            print(_NOTICE, file=sys.stderr, flush=True)
