"""How a fault in one family is kept from the others."""

import errno
import logging
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from treemend.errors import InputError, Skipped
from treemend.errors.disk import DiskError
from treemend.io.file_names import legible

log = logging.getLogger("treemend")
starved: list[str] = []  # The families of this job that more memory might save


if TYPE_CHECKING:  # Every job imports this module, and not all need Numba.
    from treemend.results.records import Record

AnyRecord = TypeVar("AnyRecord", bound="Record")


def guarded(record: AnyRecord, work: Callable[[AnyRecord], AnyRecord]) -> AnyRecord:
    """Do the work, unless the record has already failed. Whatever goes wrong becomes its status and message."""
    if record.status != "ok":
        return record
    try:
        return work(record)
    except Skipped as reason:
        status, message = "skipped", str(reason)
    except InputError as error:
        status, message = "failed", legible(str(error))
    except MemoryError as error:
        starved.append(record.name)
        cause = f"there is not enough memory for this family ({str(error) or 'none was left'})"
        status, message = "failed", f"{cause}. Split it, or give jobs more and run with --forceall."
    except Exception as error:
        if isinstance(error, DiskError) or getattr(error, "errno", 0) in (errno.ENOSPC, errno.EDQUOT):
            raise  # Not the family's fault: the job must fail, so that it is run again.
        log.exception("%s: internal error", record.name)
        status, message = "failed", f"internal error ({type(error).__name__}: {error}). Please report it with the log."
    if status == "failed" and record.origin and not any(part in message for part in record.origin.split(" and ")):
        message = f"{record.origin}: {message}"
    log.warning("%s %s: %s", record.name, status, message)
    return replace(record, status=status, notes=(message,))
