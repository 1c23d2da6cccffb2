"""Runs a job: opens its input, starts its effects, and reads the result into new arrays."""
import io
import logging
import sys
import threading
import warnings
from types import FrameType
from typing import Any, Callable, Self

import numpy as np

from . import _arguments, _onda
from ._arguments import Array, Words
from ._sources import Description, Source, open_source

# So many samples are allocated on a header's word alone. Beyond that, a file must have a byte for
# each SAMPLES_PER_BYTE samples that it claims, or the result grows as the audio proves to be there.
TRUSTED_SAMPLES = 2**22
SAMPLES_PER_BYTE = 128
FIRST_GUESS_SAMPLES = 2**18

# The bits that an explicit `dither` works to, by the code and the size of the result's dtype.
PRECISIONS = {"B": 8, "h": 16, "f": 25, "d": 54}


class OndaWarning(UserWarning):
    """The result is not quite what was asked for: samples clipped, say, or a rate had to change."""


class DamageWarning(OndaWarning):
    """Audio is missing or spoiled in the source. The message says what and where."""


class ThreadState(threading.local):
    # The jobs of this thread call it during long calls, and it raises to cancel them.
    poll: Callable[[], None] | None = None


thread_state = ThreadState()


def callers_stack_level() -> int:
    """The `stacklevel` that makes a warning from the calling function point outside the package."""
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    return level


class Pipeline:
    """Use it in a `with` block, which closes it and issues its warnings."""

    source: Description
    rate: float  # This and the next are those of the result, once it is started.
    channels: int
    expected = -1  # The frames of the result, if they are known from a length that can be trusted.
    position = 0
    first_frame = 0
    frames = _onda.ENDLESS
    opened: io.FileIO | None = None
    reported = 0

    def __init__(self, dtype: np.dtype[Any], channels_first: bool, max_samples: int) -> None:
        self.dtype = dtype
        self.channels_first = bool(channels_first)
        self.max_samples = _arguments.integer("max_samples", max_samples, 0)
        self.job = _onda.Job(thread_state.poll)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        try:
            if error is None:
                self.pass_on_messages()
        finally:
            self.close()

    def close(self) -> None:
        self.job.close()
        if self.opened:
            self.opened.close()

    def pass_on_messages(self) -> None:
        for text, is_from_reader in self.job.take_warnings():
            category = DamageWarning if is_from_reader and self.job.is_damaged() else OndaWarning
            warnings.warn(text, category, callers_stack_level())
        report = self.job.report()
        if len(report) > self.reported:
            logging.getLogger("onda").info("%s", report[self.reported:].rstrip("\n"))
            self.reported = len(report)

    def open(self, source: Source, type: str | None, strict: bool) -> None:
        self.source, self.opened = open_source(self.job, source, _arguments.file_type(type), strict)

    def open_samples(self, channels: Array, rate: float) -> None:
        self.source = Description._make(self.job.open_samples(channels, rate))

    def select(self, offset: float, duration: float | None) -> None:
        if offset != 0:
            self.first_frame = _arguments.frames_in("offset", offset, self.source.rate)
        if duration is not None:
            self.frames = _arguments.frames_in("duration", duration, self.source.rate)

    def make_chain(self, words: Words = (), seed: int = 0, flags: int = 0,
                   dithers: bool = False) -> None:
        self.position = self.reported = 0
        self.job.make_chain(words, self.first_frame, self.frames, seed, flags, dithers,
                            max(self.max_samples, TRUSTED_SAMPLES))

    def start(self, rate: float = 0, channels: int = 0, precision: int = 0) -> None:
        rate, self.channels, frames = self.job.start(
            rate, channels, precision or PRECISIONS.get(self.dtype.char, 32))
        self.rate = _arguments.whole_if_possible(rate)
        self.expected = frames if frames == _onda.ENDLESS or self.is_length_trusted() else -1

    def is_length_trusted(self) -> bool:
        source: Description | None = getattr(self, "source", None)
        if source is None or source.type == "samples":
            return True
        frames = min(source.frames - self.first_frame, self.frames)
        return frames * source.channels <= max(TRUSTED_SAMPLES, SAMPLES_PER_BYTE * source.size)

    def skip(self, frames: int) -> None:
        self.position += self.job.skip(frames)

    def allocate(self, frames: int) -> Array:
        """Returns an array in the caller's order, viewed as (channels, frames)."""
        if self.channels_first:
            return np.empty((self.channels, frames), self.dtype)
        return np.empty((frames, self.channels), self.dtype).T

    def too_long(self) -> ValueError:
        return ValueError(f"the result would be longer than max_samples={self.max_samples}: "
                          "shorten it, read it in blocks, or raise the limit")

    def read(self, wanted: int = _onda.ENDLESS, guess: int | None = None) -> Array:
        """Reads `wanted` frames, or as many as come. If that is as many as were expected, or
        guessed, they are decoded straight into the result."""
        limit = self.max_samples // self.channels
        if guess is None and self.expected >= self.position:
            guess = self.expected - self.position
            if min(guess, wanted) > limit:
                raise self.too_long()
        elif guess is None:
            guess = FIRST_GUESS_SAMPLES // self.channels
        audio = self.allocate(min(guess, wanted, limit))
        frames = audio.shape[1]
        if frames == wanted:
            parts, got = [audio], self.job.read(audio)
        else:
            # The attempt to read one more frame finds the end, and any damage that is there.
            parts = [audio, self.allocate(1)]
            got = self.job.read(*parts)
        self.position += got
        if got != frames:
            audio = self.read_rest(parts, got, wanted, limit)
        return audio if self.channels_first else audio.T

    def read_rest(self, parts: list[Array], got: int, wanted: int, limit: int) -> Array:
        """Goes on after a wrong guess, doubling the space each time, and joins the parts."""
        capacity = sum(part.shape[1] for part in parts)
        while got == capacity and got < wanted and got <= limit:
            parts.append(self.allocate(min(max(got, 4096), wanted - got, limit + 1 - got)))
            capacity += parts[-1].shape[1]
            more = self.job.read(parts[-1])
            got += more
            self.position += more
        if got > limit:
            raise self.too_long()
        audio, at = self.allocate(got), 0
        while at < got:
            part = parts.pop(0)[:, :got - at]
            audio[:, at:at + part.shape[1]] = part
            at += part.shape[1]
        return audio
