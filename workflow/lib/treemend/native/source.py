"""What the compilers need to know of a kernel."""

import logging
from collections.abc import Callable
from typing import Any

from treemend.native.cache import source_version

compile_log = logging.getLogger("treemend.compiling")


class KernelSource:
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self.function, self.options, self.version = function, options, source_version(function.__module__)


class IntrinsicSource:
    """Stands for the function of its name in `intrinsic_code`, which is imported only when a kernel is compiled."""

    def __init__(self, plain: Callable[..., Any]) -> None:
        self.plain, self.name = plain, plain.__name__.lstrip("_")
