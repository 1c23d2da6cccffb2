"""Nothing that Python passes can crash the interpreter, or take all its memory."""
import contextlib
import gc
import io
import tracemalloc
import warnings
import weakref
from pathlib import Path

import numpy as np
import onda
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from support import TYPES, Pipe, assert_same, noise

LIMIT = 200_000
ODD_VALUES = st.one_of(
    st.none(), st.booleans(), st.integers(-3, 3), st.integers(), st.floats(), st.text(max_size=4),
    st.binary(max_size=4), st.lists(st.lists(st.integers() | st.text(max_size=3), max_size=2)),
    st.sampled_from([10**400, 1j, object(), {}, np.float16(2), np.zeros(2), "\ud800", "wav"]))
ARRAYS = arrays.arrays(st.sampled_from("f4 f8 i2 i4 >f4 f2 u1 i8 c8 ?".split()),
                       arrays.array_shapes(min_dims=0, max_dims=3, min_side=0, max_side=6))
EFFECTS = st.lists(st.tuples(
    st.sampled_from("vol rate speed pad trim repeat reverb tempo norm remix channels synth echo "
                    "highpass fade reverse compand silence dither".split()),
    st.lists(st.sampled_from([0, 1, 2, -1, 0.5, 1000, 1e30, float("nan"), "-", "", "1s"]),
             max_size=2)).map(lambda effect: [effect[0], *effect[1]]), max_size=3)


@contextlib.contextmanager
def allowing(*errors):
    with warnings.catch_warnings(), contextlib.suppress(*errors):
        warnings.simplefilter("ignore")
        yield


def assert_is_audio(audio):
    assert audio.ndim == 2 and audio.size <= LIMIT
    assert audio.flags.c_contiguous and audio.flags.writeable


@given(st.dictionaries(st.sampled_from("rate channels offset duration effects dtype strict seed "
                                       "channels_first type".split()), ODD_VALUES, max_size=2))
def test_any_keywords_load_or_raise(options):
    with allowing(TypeError, ValueError):
        audio = onda.load("song.wav", **{"duration": 0.01, **options}, max_samples=LIMIT)[0]
        assert_is_audio(audio)


@given(ARRAYS, st.sampled_from([8000, 44100.5]) | ODD_VALUES, EFFECTS, st.booleans())
def test_any_array_is_processed_or_refused(array, rate, effects, channels_first):
    with allowing(TypeError, ValueError):
        result = onda.apply(array, rate, effects, channels_first=channels_first, max_samples=LIMIT)
        assert result[0].dtype.name == array.dtype.name and result[0].size <= LIMIT


@given(st.lists(arrays.arrays("f4", st.tuples(st.just(2), st.integers(0, 9))) | ARRAYS, max_size=3),
       EFFECTS)
def test_any_blocks_are_streamed_or_refused(blocks, effects):
    with allowing(ValueError):
        stream = onda.Stream(8000, 2, effects, max_samples=LIMIT)
        for block in blocks:
            with allowing(ValueError):
                assert_is_audio(stream.process(block))
        assert_is_audio(stream.flush())


@given(ARRAYS, st.sampled_from(["wav", "flac", "mp3", "ogg"]),
       st.dictionaries(st.sampled_from("bits encoding compression tags".split()), ODD_VALUES,
                       max_size=1))
def test_any_array_is_saved_or_refused(array, kind, options):
    file = io.BytesIO()
    with allowing(TypeError, ValueError):
        onda.save(file, array, 8000, type=kind, **options)
        assert file.tell() > 0


@given(st.sampled_from(TYPES), st.integers(0, 9000), st.booleans(),
       st.lists(st.tuples(st.integers(0, 99) | st.integers(0, 8999), st.integers(0, 255))))
def test_any_spoiled_file_loads_or_is_not_audio(kind, size, is_piped, changes):
    data = bytearray(Path(f"song.{kind}").read_bytes()[:9000])
    for at, value in changes:
        data[at] = value
    del data[size:]
    with allowing(onda.DecodeError):
        assert onda.load(Pipe(data) if is_piped else data)[0].ndim == 2


class Unreliable:
    """A file whose calls succeed until the one at `count`, which gives `answer` or raises it."""

    def __init__(self, data, count, answer):
        self.file, self.count, self.answer = io.BytesIO(data), count, answer
        self.read = lambda size: self.call(self.file.read, min(size, 20000))
        self.seek = lambda *where: self.call(self.file.seek, *where)
        self.tell = lambda: self.call(self.file.tell)

    def call(self, function, *arguments):
        self.count -= 1
        if self.count != -1:
            return function(*arguments)
        if isinstance(self.answer, BaseException):
            raise self.answer
        return self.answer


@given(st.sampled_from(TYPES), st.integers(0, 30), ODD_VALUES | st.just(bytes(2**18)))
def test_a_file_that_lies_is_read_or_refused(kind, count, answer):
    with allowing(TypeError, ValueError, OverflowError, OSError, onda.DecodeError):
        file = Unreliable(Path(f"song.{kind}").read_bytes(), count, answer)
        assert onda.load(file, offset=1, duration=0.05)[0].ndim == 2


@given(st.sampled_from(TYPES), st.integers(0, 30),
       st.sampled_from([TimeoutError, InterruptedError, KeyboardInterrupt, StopIteration]))
def test_a_files_own_exception_is_never_swallowed_or_changed(kind, count, error):
    file = Unreliable(Path(f"song.{kind}").read_bytes(), count, error())
    try:
        onda.load(file, offset=1, duration=0.05)
    except error as caught:
        assert caught is file.answer and file.count == -1
    else:
        assert file.count >= 0


def test_closed_files_and_text_files_are_refused():
    with open("song.wav", encoding="latin-1") as text, pytest.raises(TypeError, match="bytes"):
        onda.load(text)
    with pytest.raises(ValueError, match="closed"):
        onda.load(text)


@pytest.mark.parametrize("method", ["close", "read"])
def test_a_file_cannot_be_used_from_within_its_own_source(method):
    class Meddler(Pipe):
        file_to_use = None

        def read(self, size):
            if self.file_to_use:
                getattr(self.file_to_use, method)()
            return super().read(size)

    source = Meddler(Path("song.wav").read_bytes())
    source.file_to_use = onda.open(source)
    with pytest.raises(RuntimeError, match="in use"):
        source.file_to_use.read()
    watcher = weakref.ref(source)
    del source
    gc.collect()
    assert watcher() is None


def test_what_is_not_a_number_is_resampled_as_silence():
    audio = noise(1, 1000)
    audio[0, 500:502] = 0
    spoiled = audio.copy()
    spoiled[0, 500:502] = np.nan, np.inf
    assert_same(onda.resample(spoiled, 8000, 16000), onda.resample(audio, 8000, 16000))


@pytest.mark.parametrize("wrap", [bytes, Pipe])
def test_an_enormous_length_in_a_header_is_not_allocated(wrap):
    flac = bytearray(Path("song.flac").read_bytes())
    flac[22:26] = (2**28).to_bytes(4, "big")  # The low bits of STREAMINFO's length.
    wav = bytearray(Path("song.wav").read_bytes())
    wav[4:8] = wav[40:44] = (2**30).to_bytes(4, "little")
    for data in flac, wav:
        tracemalloc.start()
        with pytest.warns(onda.DamageWarning):
            audio = onda.load(wrap(bytes(data)))[0]
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert_same(audio, onda.load("song.wav")[0])
        assert peak < 4 * audio.nbytes


@pytest.mark.parametrize("effects, options", [
    ("repeat -", {}), ("repeat 100000", {}), ("pad 1000000", {}),
    ("repeat 9 silence 1 1s 0", {"max_samples": 300000}), ("", {"max_samples": 264599}),
    ("repeat - trim 1000000 1", {"max_samples": 100000}),
])
def test_too_much_audio_hits_the_limit(effects, options):
    with pytest.raises(ValueError, match="max_samples"):
        onda.load("song.wav", effects=effects, **options)


def test_audio_at_the_limit_is_loaded():
    assert onda.load("song.wav", max_samples=264600)[0].size == 264600
    assert onda.load("song.wav", effects="repeat - trim 0 7")[0].shape == (2, 7 * 44100)
