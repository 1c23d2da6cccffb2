"""Reading files: whole, many at once, in blocks, or only their headers."""
import collections
import dataclasses
import inspect
import io
import itertools
import os
import threading
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import Any, Iterable, Iterator, Literal, Self, overload

from numpy.typing import DTypeLike

from . import _arguments, _onda
from ._arguments import MAX_SAMPLES, Array, Effects
from ._pipeline import Pipeline, thread_state
from ._sources import Source, seek_function

Loaded = tuple[Array, float]


@dataclasses.dataclass(frozen=True)
class Info:
    """What a file holds.

    Attributes:
        type: The file type, such as "wav" or "mp3".
        rate: The sample rate in Hz. It is an int when it is whole.
        channels: The number of channels.
        frames: The length. It is None only in `File.info`, for a source that does not state it.
        seconds: The length in seconds, or None when `frames` is.
        encoding: How the samples are stored, such as "Signed Integer PCM" or "FLAC".
        bits: The size of a stored sample, or 0 for an encoding such as MP3, where it has none.
        tags: A list of values for each lower-case name. Plain comments are under "comment".
    """
    type: str
    rate: float
    channels: int
    frames: int | None
    seconds: float | None
    encoding: str
    bits: int
    tags: dict[str, list[str]]


def describe(pipeline: Pipeline, frames: int) -> Info:
    source = pipeline.source
    tags: dict[str, list[str]] = {}
    for key, value in pipeline.job.tags():
        tags.setdefault(key.lower() or "comment", []).append(value)
    return Info(source.type, _arguments.whole_if_possible(source.rate), source.channels,
                frames if frames >= 0 else None, frames / source.rate if frames >= 0 else None,
                source.encoding, source.bits, tags)


def info(source: Source, *, type: str | None = None) -> Info:
    """Describes a file from its header. One that does not state its length is read to its end.

    `source` and `type` are as for `load`. A file object that can seek is left where it was.

    >>> song = onda.info("song.flac")
    >>> song.type, song.rate, song.channels, song.seconds, song.tags["title"]
    ('flac', 44100, 2, 3.0, ['Chord'])
    """
    seek = seek_function(source) if hasattr(source, "read") else None
    start = seek(0, os.SEEK_CUR) if seek else 0
    with Pipeline(_arguments.DTYPES["float32"], True, MAX_SAMPLES) as pipeline:
        pipeline.open(source, type, False)
        frames = pipeline.source.frames
        if frames < 0:
            pipeline.make_chain()
            pipeline.start()
            frames = pipeline.job.skip(_onda.ENDLESS)
        result = describe(pipeline, frames)
    if seek:
        seek(start, os.SEEK_SET)
    return result


def target_of(rate: float | None, channels: int | None) -> tuple[float, int]:
    return (0 if rate is None else _arguments.sample_rate(rate),
            0 if channels is None else _arguments.channel_count(channels))


def load(source: Source, *, rate: float | None = None, channels: int | None = None,
         offset: float = 0, duration: float | None = None, effects: Effects = None,
         dtype: DTypeLike = "float32", channels_first: bool = True, strict: bool = False,
         seed: int | None = None, type: str | None = None,
         max_samples: int = MAX_SAMPLES) -> tuple[Array, float]:
    """Reads a file into an array, and returns that and its sample rate.

    Args:
        source: A path, the bytes of a file, or a binary file object, which need not seek.
        rate: The sample rate to convert to. By default it is the source's.
        channels: The number of channels to mix to. By default they are the source's.
        offset: Where to begin, in seconds of the source.
        duration: The most seconds of the source to read.
        effects: A line as the command takes it, or a list with a list of words for each effect.
            They run before the conversion to `rate` and `channels`.
        dtype: float32, float64, int16 or int32. Integers are rounded without dither.
        channels_first: If false, the shape is (frames, channels) in place of (channels, frames).
        strict: If true, damage raises a DecodeError in place of a DamageWarning.
        seed: Makes the noise of effects such as `synth` and `dither` repeatable.
        type: The file type, for a source whose header and name do not tell it.
        max_samples: The most samples, in all channels together, that the result may have.

    Raises:
        OSError: The file cannot be opened or read.
        ValueError: An argument is wrong, or the result is longer than `max_samples`.
        DecodeError: The source is not audio.

    >>> audio, rate = onda.load("song.flac", rate=16000, channels=1, offset=1, duration=0.5)
    >>> audio.shape, audio.dtype.name, rate
    ((1, 8000), 'float32', 16000)
    """
    words = _arguments.effect_words(effects)
    with Pipeline(_arguments.sample_type(dtype), channels_first, max_samples) as pipeline:
        pipeline.open(source, type, strict)
        pipeline.select(offset, duration)
        pipeline.make_chain(words, _arguments.noise_seed(seed, words))
        pipeline.start(*target_of(rate, channels))
        return pipeline.read(), pipeline.rate


@overload
def load_many(sources: Iterable[Source], *, threads: int | None = None,
              return_exceptions: Literal[False] = False, **options: Any) -> Iterator[Loaded]:
    ...


@overload
def load_many(sources: Iterable[Source], *, threads: int | None = None, return_exceptions: bool,
              **options: Any) -> Iterator[Loaded | Exception]:
    ...


def load_many(sources: Iterable[Source], *, threads: int | None = None,
              return_exceptions: bool = False, **options: Any) -> Iterator[Loaded | Exception]:
    """Loads files on several threads, and yields each (audio, rate) in the order of the sources.

    Args:
        sources: Any iterable of sources. At most two for each thread are loaded ahead.
        threads: The number of threads. By default there is one for each core.
        return_exceptions: If true, a source that fails yields its exception, and the rest go on.
        options: Any keywords of `load`.

    >>> for result in onda.load_many(["song.flac", b"junk"], rate=8000, return_exceptions=True):
    ...     print(type(result).__name__ if isinstance(result, Exception) else result[0].shape)
    (2, 24000)
    DecodeError
    """
    if isinstance(sources, (str, bytes, bytearray, memoryview)) or hasattr(sources, "read"):
        raise TypeError("sources must be an iterable of sources, and not a single one")
    inspect.signature(load).bind(None, **options)
    if threads is None:
        has_affinity = hasattr(os, "sched_getaffinity")
        threads = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return load_in_order(iter(sources), _arguments.integer("threads", threads, 1, 1024),
                         return_exceptions, options)


def load_in_order(sources: Iterator[Source], threads: int, return_exceptions: bool,
                  options: dict[str, Any]) -> Iterator[Loaded | Exception]:
    abandoned = threading.Event()

    def poll() -> None:
        if abandoned.is_set():
            raise CancelledError

    def load_one(source: Source) -> Loaded | Exception:
        thread_state.poll = poll
        try:
            return load(source, **options)
        except Exception as error:
            if return_exceptions:
                return error
            raise

    pool = ThreadPoolExecutor(threads, "onda")
    pending: collections.deque[Future[Loaded | Exception]] = collections.deque()
    try:
        while True:
            for source in itertools.islice(sources, 2 * threads - len(pending)):
                pending.append(pool.submit(load_one, source))
            if not pending:
                return
            yield pending.popleft().result()
    finally:
        abandoned.set()
        pool.shutdown(wait=not pending, cancel_futures=True)


class File:
    """A file that is read in parts. `onda.open` makes one.

    Positions count frames of the result, from `offset`. The parts join to what `load` gives.
    Threads that share a File take turns.

    Attributes:
        info: The source as it is stored.
        rate: The sample rate of the result.
        channels: The channels of the result.
    """

    info: Info
    rate: float
    channels: int

    def __init__(self, pipeline: Pipeline, words: _arguments.Words, seed: int,
                 target: tuple[float, int]) -> None:
        self._pipeline = pipeline
        self._words, self._seed, self._target = words, seed, target
        self._lock = threading.RLock()
        self._closed = False
        self._restart()
        self.info = describe(pipeline, pipeline.source.frames)
        self.rate = pipeline.rate
        self.channels = pipeline.channels

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _restart(self) -> None:
        self._pipeline.make_chain(self._words, self._seed)
        self._pipeline.start(*self._target)
        self._has_failed = False

    def _check_open(self) -> None:
        if self._closed:
            raise ValueError("the file is closed")

    def read(self, frames: int | None = -1) -> Array:
        """Reads so many frames, or fewer at the end. By default it reads all the rest.

        >>> with onda.open("song.flac") as file:
        ...     file.read(1000).shape, file.read().shape, file.read(1000).shape
        ((2, 1000), (2, 131300), (2, 0))
        """
        wanted = -1 if frames is None else _arguments.integer("frames", frames, -1)
        with self._lock:
            self._check_open()
            self._has_failed, had_failed = True, self._has_failed
            audio = self._pipeline.read(_onda.ENDLESS if wanted < 0 else wanted)
            self._has_failed = had_failed
            self._pipeline.pass_on_messages()
            return audio

    def blocks(self, frames: int) -> Iterator[Array]:
        """Yields the rest of the audio in new arrays of so many frames. The last may be shorter.

        >>> with onda.open("song.flac", rate=8000, channels=1) as file:
        ...     [block.shape for block in file.blocks(10000)]
        [(1, 10000), (1, 10000), (1, 4000)]
        """
        frames = _arguments.integer("frames", frames, 1)
        return itertools.takewhile(lambda block: block.size > 0,
                                   map(self.read, itertools.repeat(frames)))

    def seek(self, frames: int, whence: int = os.SEEK_SET) -> int:
        """Moves to a frame, or to the end if that comes first, and returns the new position.

        `whence` is as for Python's files. With effects, the audio before the frame is processed.
        A source that cannot seek can only go forward, or io.UnsupportedOperation is raised.

        >>> with onda.open("song.flac", rate=16000) as file:
        ...     file.seek(40000), file.seek(-100, os.SEEK_END), file.read().shape
        (40000, 47900, (2, 100))
        """
        frames = _arguments.integer("frames", frames, -_onda.ENDLESS)
        whence = _arguments.integer("whence", whence, os.SEEK_SET, os.SEEK_END)
        with self._lock:
            self._check_open()
            if whence == os.SEEK_END:
                if frames < 0:
                    self._check_seekable()
                self._move_to(_onda.ENDLESS)
            frames += 0 if whence == os.SEEK_SET else self._pipeline.position
            self._move_to(_arguments.integer("the position", frames, 0))
            self._pipeline.pass_on_messages()
            return self._pipeline.position

    def _check_seekable(self) -> None:
        if not self._pipeline.source.can_seek:
            raise io.UnsupportedOperation("the source cannot seek, so it cannot go back")

    def _move_to(self, frame: int) -> None:
        """A new chain seeks in the source, which is quicker than decoding more than a second."""
        pipeline = self._pipeline
        ahead = frame - pipeline.position
        if ahead < 0 or self._has_failed:
            self._check_seekable()
            self._restart()
        elif ahead > self.rate and pipeline.source.can_seek and not self._words:
            self._restart()
        self._has_failed = True
        pipeline.skip(frame - pipeline.position)
        self._has_failed = False

    def tell(self) -> int:
        """Returns the position, in frames of the result.

        >>> with onda.open("song.flac") as file:
        ...     file.read(500).shape, file.tell()
        ((2, 500), 500)
        """
        with self._lock:
            self._check_open()
            return self._pipeline.position

    def close(self) -> None:
        """Releases the source. A file object that was given stays open.

        >>> file = onda.open("song.flac")
        >>> file.close()
        """
        with self._lock:
            self._pipeline.close()
            self._closed = True


def open(source: Source, *, rate: float | None = None, channels: int | None = None,
         offset: float = 0, duration: float | None = None, effects: Effects = None,
         dtype: DTypeLike = "float32", channels_first: bool = True, strict: bool = False,
         seed: int | None = None, type: str | None = None, max_samples: int = MAX_SAMPLES) -> File:
    """Opens a file to be read in parts. The arguments are those of `load`, but `max_samples` limits
    each read, and not the whole.

    >>> with onda.open("song.flac", rate=16000, channels=1) as file:
    ...     file.info.rate, file.rate, file.read(160).shape
    (44100, 16000, (1, 160))
    """
    words = _arguments.effect_words(effects)
    pipeline = Pipeline(_arguments.sample_type(dtype), channels_first, max_samples)
    try:
        pipeline.open(source, type, strict)
        pipeline.select(offset, duration)
        file = File(pipeline, words, _arguments.noise_seed(seed, words), target_of(rate, channels))
        pipeline.pass_on_messages()
    except BaseException:
        pipeline.close()
        raise
    return file
