"""The C extension. Only this package may use it. Names and words are bytes, as the system has them.

An array always has the shape (channels, frames), and is planar or interleaved.
"""
from typing import Any, Callable

from numpy.typing import NDArray

VERSION: str
EFFECTS: list[str]
FILE_TYPES: list[str]
CODINGS: list[str]  # The index of a coding's name is its number.
MAX_CHANNELS: int
MIN_RATE: float
MAX_RATE: float
ENDLESS: int
KEEP_LIVE: int
NO_ADDED_STEPS: int

# The type, rate, channels, frames, coding, bits and bytes of an input, and whether it can seek.
_Description = tuple[str, float, int, int, str, int, int, bool]


class DecodeError(RuntimeError):
    ...


def split_words(line: bytes, /) -> tuple[bytes, ...]:
    ...


class Job:
    """One input, and a chain that reads it. A long call calls `poll` now and then."""

    def __init__(self, poll: Callable[[], None] | None, /) -> None:
        ...

    def open_file(self, name: bytes, contents: memoryview | None,
                  read: Callable[[int], bytes] | None, seek: Callable[[int, int], int] | None,
                  type: str | None, strict: bool, rate: float = ..., channels: int = ...,
                  bits: int = ..., /) -> _Description:
        """Reads `contents`, or else calls `read` and `seek`, or else opens the name."""

    def open_samples(self, audio: NDArray[Any], rate: float, /) -> _Description:
        ...

    def open_pushed(self, rate: float, channels: int, /) -> None:
        ...

    def tags(self) -> list[tuple[str, str]]:
        ...

    def is_damaged(self) -> bool:
        ...

    def make_chain(self, effects: tuple[tuple[bytes, ...], ...], first_frame: int, frames: int,
                   seed: int, flags: int, dithers: bool, max_drained: int, /) -> None:
        """Replaces the chain with a new one, on a range of the input."""

    def start(self, rate: float, channels: int, precision: int, /) -> tuple[float, int, int]:
        """Returns the rate, the channels and the expected frames of the result."""

    def read(self, audio: NDArray[Any], overflow: NDArray[Any] = ..., /) -> int:
        """Fills `audio` and then `overflow`, and returns the number of frames read."""

    def skip(self, frames: int, /) -> int:
        ...

    def push(self, block: NDArray[Any] | None, /) -> None:
        """None ends the input."""

    def parameter(self, effect: str, index: int, name: str, value: float = ..., /) -> float:
        """Sets the parameter if a value is given, and returns its value."""

    def write(self, name: bytes, in_memory: bool, type: str | None, coding: int, bits: int,
              tags: list[tuple[str, str]], compression: float = ..., /) -> bytes:
        """Runs the chain into a file. Returns its contents if it is in memory."""

    def take_warnings(self) -> list[tuple[str, bool]]:
        """Returns each new warning, and whether the reader gave it."""

    def report(self) -> str:
        """Returns what effects such as `stats` have printed."""

    def close(self) -> None:
        ...
