"""Files that cannot be written. That is no family's fault, so it ends the job, which can then be run again."""

import errno
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_ROOM = 1 << 16  # Bytes
_ELSEWHERE = "choose another folder"
_CAUSES = {
    errno.ENOSPC: ("the disk is full", "Free some space"),
    errno.EDQUOT: ("your disk quota is used up", "Free some space"),
    errno.EFBIG: ("it would be larger than a file may be", "Raise that limit"),
    errno.EROFS: ("the disk is read-only", "Make it writable"),
    errno.EACCES: ("permission is denied", "Check the folder's permissions"),
    errno.EPERM: ("permission is denied", "Check the folder's permissions"),
}


class DiskError(OSError):
    """Shown without a traceback."""

    def __str__(self) -> str:
        return f"{self.filename}: {self.strerror}"


@contextmanager
def writing(path: Path | str, otherwise: str = _ELSEWHERE) -> Iterator[None]:
    """The system's own error often names no file, or one that the user never sees."""
    try:
        yield
    except OSError as error:
        if isinstance(error, DiskError) or error.errno not in _CAUSES:
            raise
        cause, remedy = _CAUSES[error.errno]
        raise DiskError(error.errno, f"cannot be written, as {cause}. {remedy}, or {otherwise}.", str(path)) from None


def check_room(folder: Path, otherwise: str = _ELSEWHERE) -> None:
    """For what others are to write there, or have failed to. A full disk still takes an empty file."""
    with writing(folder, otherwise):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(bytes(_ROOM))
