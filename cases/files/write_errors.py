"""What to tell the user when the system refuses a write."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from poolmarket.market.base.errors import CaseError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def writing(place: object) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise cannot_write(place, error) from None


def cannot_write(place: object, error: OSError) -> CaseError:
    fix = (
        "make room, or choose another place" if error.errno in _NO_ROOM else "choose another place"
    )
    return CaseError(f"cannot write {place}: {error.strerror}; {fix}")


def is_disk_fault(error: BaseException) -> bool:
    """Whether a disk is full, over its quota or read-only."""
    if isinstance(error, FileNotFoundError):  # how tempfile says that every place refused it
        return "No usable temporary directory" in str(error)
    return isinstance(error, OSError) and error.errno in (*_NO_ROOM, errno.EROFS)
