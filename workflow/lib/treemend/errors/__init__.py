"""Faults that a user can mend. They are shown without a traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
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


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Start each line of a fault's message with the file that it was found in."""
    try:
        yield
    except InputError as error:
        raise InputError("\n".join(f"{place}: {line}" for line in str(error).splitlines())) from None


class Faults:
    """Each `with` block on it may fail without stopping the next, so that users see every fault at once."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> bool:
        if isinstance(error, InputError):
            self.messages += [line for line in str(error).splitlines() if line not in self.messages]
        return isinstance(error, InputError)

    def check(self) -> None:
        if self.messages:
            raise InputError("\n".join(self.messages))
