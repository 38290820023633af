"""The one way to write a file: a killed job leaves all of it or nothing."""

import errno
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from treemend.errors.disk import writing

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def whole(path: Path) -> Iterator[Path]:
    """A file to write, which takes the name `path` when it is finished."""
    partial = path.with_name(f".{secrets.token_hex(8)}.partial")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            partial.replace(path)
        except Exception as error:
            # A writer that meets a full disk may fail again while it closes, as Matplotlib's of PDF does.
            if (
                isinstance(first := error.__context__, OSError)
                and first.errno in _NO_ROOM
                and not error.__suppress_context__
            ):
                raise first from None
            raise
        finally:
            partial.unlink(missing_ok=True)


def write_whole(path: Path, text: str) -> None:
    with whole(path) as partial:
        partial.write_text(text, encoding="utf-8")
