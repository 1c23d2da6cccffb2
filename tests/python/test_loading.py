"""load and info. The command and libsndfile are the judges of the samples."""
import errno
import io
import logging
import mmap
import os
import pickle
import re
import tracemalloc
from pathlib import Path

import numpy as np
import onda
import pytest
import soundfile
from support import ROUNDING, SOURCE, TYPES, Pipe, assert_same, by_command, noise


@pytest.mark.parametrize("kind", TYPES)
def test_every_kind_of_source_gives_what_the_command_reads(kind):
    path = Path(f"song.{kind}")
    wanted, data = by_command(path), path.read_bytes()
    within = io.BytesIO(b"before" + data)
    within.seek(6)
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as mapped:
        strided = np.frombuffer(data, "u1").repeat(2)[::2]
        for source in path, str(path), data, bytearray(data), mapped, strided, file, within:
            audio, rate = onda.load(source)
            assert_same(audio, wanted)
            assert audio.flags.c_contiguous and audio.flags.writeable and isinstance(rate, int)
    assert_same(onda.load(Pipe(data))[0], wanted)


@pytest.mark.parametrize("dtype", ["float32", "float64", "int16", np.int32])
def test_each_dtype_and_order_gives_what_libsndfile_gives(dtype):
    wanted = soundfile.read("song.wav", dtype=np.dtype(dtype).name)[0]
    audio = onda.load("song.flac", dtype=dtype, channels_first=False)[0]
    assert_same(audio, wanted)
    assert audio.flags.c_contiguous
    assert_same(onda.load("song.flac", dtype=dtype)[0], wanted.T)


def test_integers_are_rounded_without_dither_unless_it_is_asked_for():
    exact = onda.load("song.wav", effects="vol 0.3", dtype="float64")[0] * 32768
    rounded, dithered = (onda.load("song.wav", effects=line, dtype="int16")[0]
                         for line in ("vol 0.3", "vol 0.3 dither"))
    assert np.abs(rounded - exact).max() <= 0.5 < np.abs(dithered - exact).max() <= 1.5


def test_rate_and_channels_come_after_the_effects():
    audio, rate = onda.load("song.flac", rate=16000, channels=1, effects="speed 1.1 swap pad 10s")
    assert rate == 16000
    wanted = by_command("song.flac", *"speed 1.1 swap pad 10s channels 1 rate 16k".split())
    assert_same(audio, wanted, ROUNDING)
    assert onda.load("song.wav", rate=8000.5)[1] == 8000.5


@pytest.mark.parametrize("kind", ["wav", "flac", "mp3", "ogg"])
def test_a_part_is_the_slice_of_the_whole(kind):
    name = f"song.{kind}"
    whole = onda.load(name)[0]
    for source in name, Pipe(Path(name).read_bytes()):
        assert_same(onda.load(source, offset=1.5, duration=0.5)[0], whole[:, 66150:88200])
    assert_same(onda.load(name, offset=2, duration=float("inf"))[0], whole[:, 88200:])
    assert onda.load(name, offset=9)[0].shape == onda.load(name, duration=0)[0].shape == (2, 0)


def test_effects_are_a_line_or_lists():
    Path("a b.txt").write_text("0.5 0.25")
    wanted = by_command("song.wav", "fir", "a b.txt", "speed", "1.1", "norm", "-3")
    for effects in ("fir 'a b.txt' speed 1.1  # Faster.\n norm -3",
                    [["fir", Path("a b.txt")], ("speed", np.float32(1.1)), ["norm", -3.0]]):
        assert_same(onda.load("song.wav", effects=effects)[0], wanted, ROUNDING)


@pytest.mark.parametrize("channels_first", [True, False])
def test_a_result_of_unknown_length_grows(channels_first):
    line = "repeat 3 silence 1 0.01 1%"
    audio = onda.load("song.wav", effects=line, channels_first=channels_first)[0]
    assert audio.flags.c_contiguous
    assert_same(audio if channels_first else audio.T, by_command("song.wav", *line.split()))


def test_noise_repeats_only_with_a_seed():
    def make(seed):
        return onda.load("song.wav", duration=0.01, effects="synth noise", seed=seed)[0].tobytes()

    assert make(7) == make(7) and len({make(7), make(2**64 - 1), make(None), make(None)}) == 4


def test_the_result_is_the_only_large_allocation():
    tracemalloc.start()
    audio = onda.load("song.flac", rate=16000)[0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert audio.nbytes <= peak < 1.1 * audio.nbytes


def test_info_tells_the_truth_and_can_be_pickled():
    info = onda.info("song.flac")
    assert info == onda.Info("flac", 44100, 2, 132300, 3, "FLAC", 16, {"title": ["Chord"]})
    assert pickle.loads(pickle.dumps(info)) == info
    assert onda.info(Pipe(Path("song.ogg").read_bytes())).frames == 132300
    file = io.BytesIO(Path("song.mp3").read_bytes())
    assert onda.info(file).frames == onda.load(file)[0].shape[1] == 132300


def test_a_name_is_only_ever_a_file():
    for name in "|touch ran", "-", "-n", "missing.null", "missing.alsa", "*.wav":
        with pytest.raises(FileNotFoundError, match=re.escape(name)):
            onda.load(name)
    Path("text.null").write_text("no audio")
    with pytest.raises(onda.DecodeError):
        onda.load("text.null")
    for kind in "null", "device", "DEVICE", "wave file":
        with pytest.raises(ValueError, match="no file type"):
            onda.load("song.wav", type=kind)
    odd_name = os.fsdecode(b"caf\xe9.wav")
    Path(odd_name).symlink_to("song.wav")
    assert onda.info(odd_name).frames == 132300


@pytest.mark.parametrize("source, options, error, words", [
    ("missing.wav", {}, FileNotFoundError, "missing.wav"),
    (".", {}, IsADirectoryError, "directory"),
    (b"no audio here", {}, onda.DecodeError, "known type"),
    (b"", {}, onda.DecodeError, "empty"),
    (b"no audio here", {"type": "flac"}, onda.DecodeError, "header"),
    ("song.wav", {"effects": "lowpas 1k"}, ValueError, "lowpas"),
    ("song.wav", {"effects": "lowpass 30k"}, ValueError, "lowpass"),
    ("song.wav", {"effects": "fir 'a"}, ValueError, "quote"),
    ("song.wav", {"effects": "noisered missing.prof"}, FileNotFoundError, "missing.prof"),
    ("song.wav", {"effects": ["vol", "2"]}, TypeError, "list"),
    ("song.wav", {"effects": [[]]}, ValueError, "empty"),
    ("song.wav", {"rate": 0}, ValueError, "rate"),
    ("song.wav", {"rate": "16k"}, TypeError, "rate"),
    ("song.wav", {"channels": 0}, ValueError, "channels"),
    ("song.wav", {"offset": -1}, ValueError, "offset"),
    ("song.wav", {"duration": float("nan")}, ValueError, "duration"),
    ("song.wav", {"dtype": "int8"}, ValueError, "dtype"),
    ("song.wav\0", {}, ValueError, "null"),
    (3, {}, TypeError, "source"),
])
def test_errors_name_the_cause_and_can_be_pickled(source, options, error, words):
    with pytest.raises(error, match=words) as caught:
        onda.load(source, **options)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert caught.type is error is type(copy) and str(copy) == str(caught.value)


def test_an_os_error_has_its_number_and_name():
    with pytest.raises(FileNotFoundError) as caught:
        onda.save("no/folder.wav", noise(1, 10), 8000)
    assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, "no/folder.wav")


@pytest.mark.parametrize("kind", ["wav", "flac"])
def test_damage_warns_at_the_callers_line_or_raises(kind, capfd):
    cut = Path(f"song.{kind}").read_bytes()[:60000]
    with pytest.warns(onda.DamageWarning, match="cut off") as caught:
        audio = onda.load(cut)[0]
    assert [warning.filename for warning in caught] == [__file__]
    assert_same(audio, onda.load("song.wav")[0][:, :audio.shape[1]])
    with pytest.raises(onda.DecodeError, match="cut off"):
        onda.load(cut, strict=True)
    assert capfd.readouterr() == ("", "")


def test_clipping_warns():
    with pytest.warns(onda.OndaWarning, match="clipped") as caught:
        onda.load("song.wav", effects="vol 10", dtype="int16")
    assert caught[0].category is onda.OndaWarning


def test_reports_are_logged_and_not_printed(caplog, capfd):
    with caplog.at_level(logging.INFO, "onda"):
        onda.load("song.wav", effects="norm -3 stats")
    assert re.search(r"Pk lev dB +-3.00", caplog.text)
    assert capfd.readouterr() == ("", "")


def test_the_version_is_the_librarys():
    header = (SOURCE / "include/onda/base.h").read_text()
    assert f'#define ONDA_VERSION "{onda.__version__}"' in header
