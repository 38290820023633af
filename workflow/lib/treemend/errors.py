"""Faults that a user can mend. They are shown without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Bad input. The message gives the cause and the remedy, and the file where there is one."""


class Skipped(Exception):
    """A method does not apply to a family. The message says why."""


def listing(names: Iterable[str], limit: int = 5) -> str:
    """The first few names, and how many more there are."""
    names = list(names)
    more = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + more


def nearest(name: str, known: Iterable[str]) -> str:
    """The known name that looks most like `name`."""
    return get_close_matches(name, list(known), n=1, cutoff=0)[0]
