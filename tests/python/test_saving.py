"""save, play and record."""
import gzip
import io
import time
from pathlib import Path

import numpy as np
import onda
import pytest
import soundfile
from support import assert_same, noise


@pytest.mark.parametrize("dtype, subtype", [("float32", "FLOAT"), ("float64", "DOUBLE"),
                                            ("int16", "PCM_16"), ("int32", "PCM_32")])
def test_wav_keeps_every_dtype_exactly(dtype, subtype):
    audio = noise(3, 1000, dtype)
    for array, channels_first in (audio, True), (audio.T, False), (audio.T.copy(), False):
        onda.save("out.wav", array, 8000, channels_first=channels_first)
        assert soundfile.info("out.wav").subtype == subtype
        assert_same(soundfile.read("out.wav", dtype=dtype)[0].T, audio)


def test_bits_and_encodings_are_as_asked_and_not_dithered():
    audio = noise(1, 1000)[0]
    onda.save("out.flac", audio, 8000, bits=16)
    assert_same(soundfile.read("out.flac", dtype="float32")[0], audio, 0.5 / 32768)
    onda.save("out.wav", audio, 8000, encoding="mu-law")
    onda.save("copy.wav", audio, 8000, encoding=onda.info("out.wav").encoding)
    assert soundfile.info("copy.wav").subtype == "ULAW"
    with pytest.warns(onda.OndaWarning, match="cannot hold"):
        onda.save("out.flac", audio, 8000, encoding="float")
    with pytest.warns(onda.OndaWarning, match="clipped"):
        onda.save("out.flac", audio * 10, 8000)


def test_compression_sets_the_bit_rate():
    onda.save("out.mp3", noise(1, 44100), 44100, compression=64)
    assert 8000 <= Path("out.mp3").stat().st_size < 9000


def test_tags_are_strings_or_lists():
    onda.save("out.flac", noise(1, 10), 8000, tags={"Title": "Café", "artist": ["A", "B"]})
    assert onda.info("out.flac").tags == {"title": ["Café"], "artist": ["A", "B"]}


def test_file_objects_need_only_write():
    class Trickle(io.RawIOBase):
        data = b""

        def write(self, data):
            self.data += data[:100]
            return len(data[:100])

    audio, trickle = noise(2, 1000, "int16"), Trickle()
    onda.save("out.flac", audio, 8000)
    onda.save(trickle, audio, 8000, type="flac")
    with gzip.open("out.gz", "wb") as packed, open("named.flac", "wb") as named:
        onda.save(packed, audio, 8000, type="flac")
        onda.save(named, audio, 8000)
    assert (trickle.data == gzip.decompress(Path("out.gz").read_bytes())
            == Path("named.flac").read_bytes() == Path("out.flac").read_bytes())


@pytest.mark.parametrize("answer", [0, -1, 10**9, "done"])
def test_a_write_that_lies_is_an_error(answer):
    class Liar:
        def write(self, data):
            return answer

    with pytest.raises(OSError, match="write"):
        onda.save(Liar(), noise(1, 10), 8000, type="wav")


@pytest.mark.parametrize("name, options, error", [
    ("old.wav", {"encoding": "best"}, ValueError), ("old.wav", {"type": "device"}, ValueError),
    ("old.wav", {"tags": {"a=b": "c"}}, ValueError), ("old.wav", {"tags": {"a": 1}}, TypeError),
    ("old.flac", {"compression": 99}, ValueError), ("old.xyz", {}, ValueError),
    ("old", {}, ValueError), ("old.null", {}, ValueError),
])
def test_a_failure_leaves_the_old_file(name, options, error):
    Path(name).write_text("old")
    before = set(Path().iterdir())
    with pytest.raises(error):
        onda.save(name, noise(1, 10), 8000, **options)
    assert Path(name).read_text() == "old" and set(Path().iterdir()) == before


def test_an_empty_array_makes_an_empty_file():
    onda.save("out.wav", np.zeros((2, 0), "int16"), 8000)
    assert onda.load("out.wav")[0].shape == (2, 0)


def test_playing_and_recording_keep_the_devices_time():
    start = time.monotonic()
    onda.play(noise(2, 1600), 8000)
    assert time.monotonic() - start >= 0.19
    audio, rate = onda.record(0.05, rate=8000, channels=2, dtype="int16", channels_first=False)
    assert_same(audio, np.zeros((400, 2), "int16"))
    assert rate == 8000


def test_a_missing_device_is_an_os_error(tmp_path):
    with pytest.raises(OSError):
        onda.play(noise(1, 10), 8000, device=f"socket/{tmp_path}/none")
    with pytest.raises(OSError):
        onda.record(1, device=f"socket/{tmp_path}/none")
