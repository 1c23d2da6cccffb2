"""apply, resample and Stream."""
import numpy as np
import onda
import pytest
from support import ROUNDING, assert_same, by_command, noise


def test_any_layout_in_memory_gives_what_the_command_gives():
    audio = onda.load("song.wav")[0]
    wanted = by_command("song.wav", "lowpass", "1k", "rate", "8k")
    unaligned = np.frombuffer(b"\0" + audio.tobytes(), "float32", offset=1).reshape(audio.shape)
    for array in (audio, np.asfortranarray(audio), audio.repeat(2, 1)[:, ::2], unaligned,
                  audio[::-1].copy()[::-1], audio[:, ::-1].copy()[:, ::-1], audio.astype(">f4")):
        result, rate = onda.apply(array, 44100, "lowpass 1k rate 8k")
        assert rate == 8000 and result.flags.c_contiguous
        assert_same(result, wanted, ROUNDING)
    assert_same(onda.apply(audio.T, 44100, "lowpass 1k rate 8k", channels_first=False)[0], wanted.T,
                ROUNDING)


@pytest.mark.parametrize("dtype", ["float32", "float64", "int16", "int32"])
def test_the_result_is_a_new_array_of_the_same_kind(dtype):
    audio = noise(1, 100, dtype)
    for array in audio, audio[0]:
        assert_same(onda.apply(array, 8000, "reverse")[0], array[..., ::-1])
        assert not np.shares_memory(onda.apply(array, 8000, "")[0], array)
    assert_same(onda.apply(audio[0], 8000, "channels 2")[0], audio.repeat(2, 0))


@pytest.mark.parametrize("shape", [(44100, 2), (800, 1), (0, 5)])
def test_an_array_in_the_wrong_order_is_refused_by_name(shape):
    with pytest.raises(ValueError, match="channels_first"):
        onda.apply(np.zeros(shape), 8000, "vol 0.5")


@pytest.mark.parametrize("quality, error", [("quick", 1e-3), ("low", 1e-3), ("medium", 1e-4),
                                            ("high", 1e-5), ("very-high", 1e-8)])
def test_resampling_gives_the_same_sine(quality, error):
    def sine(rate):
        return np.sin(2 * np.pi * 440 * np.arange(rate) / rate)

    result = onda.resample(sine(44100), 44100, 16000, quality=quality)
    assert result.shape == (16000,)
    assert_same(result[2000:-2000], sine(16000)[2000:-2000], error)


def test_an_unknown_quality_is_refused():
    with pytest.raises(ValueError, match="very-high"):
        onda.resample(noise(1, 10), 8000, 16000, quality="best")


@pytest.mark.parametrize("channels_first", [True, False])
@pytest.mark.parametrize("effects", ["", "highpass 80 rate 16k", "speed 1.1 reverb", "tempo 1.2",
                                     "remix 1 norm -3", "trim 0.1 0.2 pad 1 1"])
def test_a_stream_gives_what_one_call_gives(effects, channels_first):
    axis = int(channels_first)
    audio = onda.load("song.wav", duration=1, channels_first=channels_first)[0]
    stream = onda.Stream(44100, 2, effects, channels_first=channels_first)
    parts = [stream.process(part) for part in np.split(audio, [0, 1, 500, 500, 9000, 9100], axis)]
    wanted, rate = onda.apply(audio, 44100, effects, channels_first=channels_first)
    assert_same(np.concatenate([*parts, stream.flush()], axis), wanted, ROUNDING)
    assert (stream.rate, stream.channels) == (rate, wanted.shape[1 - axis])


def test_a_live_parameter_ramps_to_its_new_value():
    stream = onda.Stream(8000, 1, "vol 1 vol 1")
    assert stream.set("vol", "gain", 0.5, index=1) == 0.5
    assert (stream.get("vol", "gain"), stream.get("vol", "gain", index=1)) == (1, 0.5)
    result = stream.process(np.ones(800))
    assert result[0] > 0.99 and result[-1] == 0.5 and np.abs(np.diff(result)).max() < 0.02


def test_a_stream_refuses_what_it_cannot_do():
    stream = onda.Stream(8000, 2, "vol 1 speed 2")
    for words, call in [("no effect", lambda: stream.set("bass", "gain", 1)),
                        ("no effect", lambda: stream.set("vol", "gain", 1, index=1)),
                        ("colour", lambda: stream.set("vol", "colour", 1)),
                        ("factor", lambda: stream.set("speed", "factor", 3)),
                        ("channels_first", lambda: stream.process(np.zeros((3, 10))))]:
        with pytest.raises(ValueError, match=words):
            call()
    stream.process(np.zeros((2, 100)))
    assert [stream.flush().shape for _ in range(2)] == [(2, 50), (2, 0)]
    with pytest.raises(ValueError, match="flushed"):
        stream.process(np.zeros((2, 10)))
