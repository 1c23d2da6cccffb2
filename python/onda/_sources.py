"""Opens paths, buffers and file objects as a job's input."""
import contextlib
import errno
import io
import mmap
import os
import stat
from typing import Any, Callable, NamedTuple, Protocol

from numpy.typing import NDArray

from . import _onda


class Readable(Protocol):
    def read(self, size: int, /) -> bytes:
        ...


Source = (str | os.PathLike[str] | os.PathLike[bytes] | bytes | bytearray | memoryview | mmap.mmap
          | NDArray[Any] | Readable)


class Description(NamedTuple):
    """An input as the library describes it. An unknown length or size is negative."""
    type: str
    rate: float
    channels: int
    frames: int
    encoding: str
    bits: int
    size: int
    can_seek: bool


def name_of(file: object) -> bytes:
    """A file object's name, for its extension and for messages."""
    name = getattr(file, "name", None)
    if isinstance(name, (str, bytes, os.PathLike)):
        with contextlib.suppress(UnicodeError):
            return os.fsencode(name).replace(b"\0", b"")
    return b"<file object>"


def seek_function(file: Any) -> Callable[[int, int], int] | None:
    """Returns a `seek` that gives the new position, or None if the file cannot seek."""
    if not getattr(file, "seek", None) or (hasattr(file, "seekable") and not file.seekable()):
        return None

    def seek(offset: int, whence: int) -> int:
        moved = file.seek(offset, whence)
        position: int = file.tell() if hasattr(file, "tell") else moved
        if whence == os.SEEK_SET and position != offset and position != size:
            raise OSError(f"the file's seek({offset}) went to {position!r}")
        return position

    try:
        start = seek(0, os.SEEK_CUR)
        size = seek(0, os.SEEK_END) if start is not None else None
    except (io.UnsupportedOperation, NotImplementedError):
        return None
    except OSError as error:
        if error.errno != errno.ESPIPE:
            raise
        return None
    if size is None:
        return None
    seek(start, os.SEEK_SET)
    return seek


def open_source(job: _onda.Job, source: Source, type: str | None,
                strict: bool) -> tuple[Description, io.FileIO | None]:
    """Also returns the file that it had to open in Python, if any, for the caller to close."""
    contents = seek = opened = None
    read: Callable[[int], bytes] | None = None
    if isinstance(source, (str, os.PathLike)):
        name = os.fsencode(source)
        if not stat.S_ISREG(os.stat(source).st_mode):
            # The library would resume a wait on a pipe after Ctrl-C, and Python does not.
            opened = io.FileIO(source)
            read = opened.read
    else:
        try:
            view = memoryview(source)  # type: ignore[arg-type]
            name, contents = b"<bytes>", view if view.c_contiguous else memoryview(view.tobytes())
        except TypeError:
            read = getattr(source, "read", None)
            if not callable(read):
                raise TypeError("a source must be a path, bytes or an object with read(), "
                                f"not {source.__class__.__name__}") from None
            name, seek = name_of(source), seek_function(source)
    try:
        description = Description._make(job.open_file(name, contents, read, seek, type, strict))
        if description.type == "null":
            raise _onda.DecodeError(f"{os.fsdecode(name)!r}: null is not a type of file")
    except BaseException:
        if opened:
            opened.close()
        raise
    return description, opened
