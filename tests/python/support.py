"""What the tests of the Python package share."""
import io
import os
import subprocess
from pathlib import Path

import numpy as np
import soundfile

SOURCE = Path(__file__).resolve().parents[2]
COMMAND = Path(os.environ["ONDA_BUILD"]) / "bin/onda"
TYPES = "wav flac mp3 ogg opus m4a".split()
# The resampler works in floats, so two ways to one result differ by a few of their last bits.
ROUNDING = 1e-6


def run(*words):
    """Runs a program without the sanitizer that may be preloaded into Python."""
    environment = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    subprocess.run(words, check=True, capture_output=True, stdin=subprocess.DEVNULL,
                   env=environment)


def by_command(name, *effects):
    """What the command makes of a file, as float32 in (channels, frames)."""
    run(COMMAND, "-R", name, "-e", "float", "-b", "32", "by_command.wav", *effects)
    return soundfile.read("by_command.wav", dtype="float32", always_2d=True)[0].T


def noise(channels, frames, dtype="float32"):
    """Noise at a quarter of full scale."""
    samples = np.random.default_rng(channels + frames).uniform(-0.25, 0.25, (channels, frames))
    scale = 1 if np.dtype(dtype).kind == "f" else np.iinfo(dtype).max
    return (samples * scale).astype(dtype)


def assert_same(got, wanted, tolerance=0):
    assert got.shape == wanted.shape and got.dtype == wanted.dtype and got.size > 0
    assert np.abs(got.astype("float64") - wanted).max() <= tolerance


class Pipe:
    """A file object that can only read, and gives at most `step` bytes at a time."""

    def __init__(self, data, step=1000):
        self.file, self.step = io.BytesIO(data), step

    def read(self, size):
        return self.file.read(min(size, self.step))
