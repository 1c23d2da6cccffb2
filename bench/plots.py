#!/usr/bin/python3
"""Draws the pictures of docs/converter.md: plots.py LIBONDA.SO FOLDER."""

import ctypes
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from PIL import Image

Samples = NDArray[np.float64]

IN_RATE = 96000
OUT_RATE = 44100
FLOOR_DB = -200
ONDA_F64 = 0x10840
QUALITIES = {"very high": 1, "high": 0, "medium": 2,
             "low": 3, "low latency": 5, "quick": 4}


class End(ctypes.Structure):
    """onda_converter_end."""

    _fields_ = [("format", ctypes.c_uint32), ("channels", ctypes.c_int),
                ("layout", ctypes.c_uint64), ("rate", ctypes.c_double)]


class Options(ctypes.Structure):
    """onda_converter_options as far as the quality; the rest defaults."""

    _fields_ = [("size", ctypes.c_size_t), ("source", End), ("target", End),
                ("mixing", ctypes.c_void_p * 3), ("dither", ctypes.c_int),
                ("quality", ctypes.c_int)]


def convert(onda: ctypes.CDLL, quality: int, source: Samples) -> Samples:
    """Resamples mono, leaving out the end that the converter holds back."""
    options = Options(ctypes.sizeof(Options), End(ONDA_F64, 1, 0, IN_RATE),
                      End(ONDA_F64, 1, 0, OUT_RATE), quality=quality)
    handle = ctypes.c_void_p()
    if onda.onda_converter_create(
            ctypes.byref(handle), ctypes.byref(options), None):
        sys.exit(f"plots.py: cannot make a converter of quality {quality}")
    target = np.zeros(len(source))
    onda.onda_converter_process.restype = ctypes.c_size_t
    made = onda.onda_converter_process(
        handle, source.ctypes, ctypes.c_size_t(len(source)), None,
        target.ctypes, ctypes.c_size_t(len(target)))
    onda.onda_converter_free(handle)
    return target[:made]


def decibels(amplitude: Samples) -> Samples:
    levels: Samples = 20 * np.log10(np.maximum(amplitude, 1e-15))
    return levels


def response(onda: ctypes.CDLL, quality: int, hertz: Samples) -> Samples:
    """The total output level, with aliases, for a tone at each frequency."""
    phase = 2 * np.pi * np.arange(IN_RATE // 2) / IN_RATE
    window = np.hanning(8192)
    powers = []
    for frequency in hertz:
        tone = convert(onda, quality, np.sin(frequency * phase))
        steady = tone[4096:4096 + len(window)]
        powers.append(2 * np.average(steady ** 2, weights=window))
    return decibels(np.sqrt(powers))


def spectrogram(onda: ctypes.CDLL, quality: int) -> Samples:
    """The spectrogram of a resampled full-scale sweep up to the input's Nyquist frequency."""
    frames = 8 * IN_RATE
    sweep = np.sin(np.pi / 2 * np.arange(frames) ** 2 / frames)
    out = convert(onda, quality, np.append(sweep, np.zeros(IN_RATE)))
    window = np.kaiser(1024, 24)
    pieces = [out[at:at + len(window)] * window
              for at in range(0, 8 * OUT_RATE - len(window), len(window))]
    return decibels(np.abs(np.fft.rfft(pieces)).T * 2 / window.sum())


def save(path: Path) -> None:
    """Writes the current figure with a palette, which keeps it small."""
    plt.savefig(path, dpi=90)
    Image.open(path).convert("RGBA").quantize(64).save(path, optimize=True)


def draw_responses(onda: ctypes.CDLL, path: Path) -> None:
    _, (whole, edge) = plt.subplots(
        1, 2, figsize=(10, 4), layout="constrained")
    # The steps straddle the Nyquist frequency, where level depends on phase.
    hertz = np.arange(13030.0, 30000, 40)
    for name, quality in QUALITIES.items():
        levels = response(onda, quality, hertz)
        for axes in (whole, edge):
            axes.plot(hertz / 1000, levels, label=name, linewidth=1)
    whole.set(ylim=(FLOOR_DB, 5), xlim=(13, 30), ylabel="output, dB",
              title="96 to 44.1 kHz")
    edge.set(ylim=(-6, 0.5), xlim=(13, 23), title="End of the pass band")
    for axes in (whole, edge):
        axes.set_xlabel("input tone, kHz")
        axes.grid(alpha=0.3)
    whole.legend()
    save(path)


def draw_sweeps(onda: ctypes.CDLL, path: Path) -> None:
    figure, grid = plt.subplots(2, 3, figsize=(10, 5.5), sharex=True,
                                sharey=True, layout="constrained")
    for axes, (name, quality) in zip(grid.flat, QUALITIES.items()):
        image = axes.imshow(
            spectrogram(onda, quality), origin="lower", aspect="auto",
            extent=(0, IN_RATE / 2000, 0, OUT_RATE / 2000),
            vmin=FLOOR_DB, vmax=0, cmap="magma")
        axes.set_title(name)
    figure.supxlabel("input tone, kHz")
    figure.supylabel("output, kHz")
    figure.colorbar(image, ax=grid, label="dB")
    save(path)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    onda = ctypes.CDLL(str(Path(sys.argv[1]).resolve()))
    draw_responses(onda, Path(sys.argv[2], "response.png"))
    draw_sweeps(onda, Path(sys.argv[2], "sweep.png"))


if __name__ == "__main__":
    main()
