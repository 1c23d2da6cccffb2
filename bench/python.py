#!/usr/bin/python3 -B
"""python.py [TEXT]: times the Python package beside what Python users load audio with today.

The peers are soundfile with libsoxr, which is what librosa does; PyAV, which is FFmpeg as in
torchcodec; and torchaudio on libsox. All take turns in one process, and each keeps its best time.
"""
import ctypes
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, Callable, NamedTuple

import av
import numpy as np
import onda
import soundfile
import torch
import torchaudio
from numpy.typing import NDArray
from onda import sox_effects

RATE = 16000
SOXR = ctypes.CDLL("libsoxr.so.0")
AUGMENTING = [["speed", "1.1"], ["rate", "16000"], ["highpass", "80"], ["reverb", "30"],
              ["channels", "1"], ["gain", "-n", "-3"]]


class Job(NamedTuple):
    """A file that FFmpeg encodes, to be loaded as 16 kHz mono. An offset loads five seconds."""
    name: str
    seconds: int
    rate: int
    channels: int
    options: str = ""
    offset: int = 0


JOBS = [
    Job("clip.wav", 10, 16000, 1),
    Job("clip.flac", 12, 16000, 1, "-frame_size 4096"),
    Job("clip.mp3", 5, 48000, 1, "-b:a 64k"),
    Job("clip.opus", 15, 16000, 1, "-b:a 32k"),
    Job("clip.m4a", 8, 16000, 1, "-b:a 64k"),
    Job("song.flac", 30, 44100, 2, "-frame_size 4096"),
    Job("song.mp3", 30, 44100, 2, "-b:a 192k"),
    Job("song.ogg", 30, 44100, 2),
    Job("long.flac", 600, 16000, 1, "-frame_size 4096", offset=400),
    Job("long.mp3", 600, 32000, 1, "-b:a 64k", offset=400),
]


def make(job: Job, folder: Path) -> str:
    """Makes tones over quiet noise, which compress about as well as speech and music do."""
    tones = " ".join(f"saw {110 + 55 * c}-{300 + 55 * c}" for c in range(job.channels))
    silence = np.zeros((job.channels, job.seconds * job.rate), "float32")
    line = f"synth {job.seconds} {tones} tremolo 3 80 vol 0.3 lowpass 3k dither -p 10"
    onda.save(folder / "in.wav", onda.apply(silence, job.rate, line, seed=0)[0], job.rate, bits=16)
    path = str(folder / job.name)
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-y", "-i", str(folder / "in.wav"),
                    *job.options.split(), path], check=True)
    return path


def by_onda(path: str, offset: int) -> NDArray[Any]:
    return onda.load(path, rate=RATE, channels=1, offset=offset, duration=5 if offset else None)[0]


def by_soundfile(path: str, offset: int) -> NDArray[Any]:
    with soundfile.SoundFile(path) as file:
        if offset:
            file.seek(offset * file.samplerate)
        audio: NDArray[Any] = file.read(5 * file.samplerate if offset else -1, "float32")
        if file.channels > 1:
            audio = audio @ np.full(file.channels, 1 / file.channels, "float32")
        if file.samplerate == RATE:
            return audio
        result = np.empty(len(audio) * RATE // file.samplerate, "float32")
        SOXR.soxr_oneshot(ctypes.c_double(file.samplerate), ctypes.c_double(RATE), 1, audio.ctypes,
                          ctypes.c_size_t(len(audio)), None, result.ctypes,
                          ctypes.c_size_t(len(result)), None, None, None, None)
        return result


def by_av(path: str, offset: int) -> NDArray[Any]:
    resampler = av.AudioResampler("flt", "mono", RATE)
    blocks, frames = [], 0
    with av.open(path) as file:
        if offset:
            file.seek(offset * av.time_base)
        for frame in file.decode(audio=0):
            for block in resampler.resample(frame):
                blocks.append(np.frombuffer(block.planes[0], "float32", block.samples))
                frames += block.samples
            if offset and frames >= 5 * RATE:
                break
    return np.concatenate(blocks)


def by_torchaudio(path: str, offset: int) -> Any:
    effects = [["trim", str(offset), "5"]] if offset else []
    effects += [["channels", "1"], ["rate", str(RATE)]]
    return torchaudio.sox_effects.apply_effects_file(path, effects)[0].numpy()


def race(title: str, calls: dict[str, Callable[[], Any]], turns: int = 20) -> None:
    """Prints the best time of each call, and the ratio of the fastest other one to the first."""
    best = dict.fromkeys(calls, float("inf"))
    sizes = []
    for _ in range(turns):
        for name, call in calls.items():
            start = time.perf_counter()
            result = call()
            best[name] = min(best[name], time.perf_counter() - start)
            sizes.append(np.prod(np.shape(result)))
    if max(sizes) > 1.03 * min(sizes):
        raise SystemExit(f"{title}: the results differ in length")
    ours, *others = best.values()
    print(f"{min(others) / ours:5.1f}x  {title:12}",
          *(f"{name} {1000 * seconds:.3f} ms " for name, seconds in best.items()), flush=True)


def race_loading(job: Job, folder: Path) -> None:
    loaders = {"onda": by_onda, "PyAV": by_av}
    if not job.name.endswith("m4a"):
        loaders["soundfile"] = by_soundfile
    if not job.name.endswith(("m4a", "opus")):
        loaders["torchaudio"] = by_torchaudio
    path = make(job, folder)
    race(job.name, {name: partial(loader, path, job.offset) for name, loader in loaders.items()})


def race_augmenting(folder: Path) -> None:
    path = make(JOBS[1], folder)
    race("augmenting", {"onda": lambda: sox_effects.apply_effects_file(path, AUGMENTING)[0],
                        "torchaudio": lambda: torchaudio.sox_effects.apply_effects_file(
                            path, AUGMENTING)[0]})


def race_threads(folder: Path) -> None:
    """Loads 400 clips with load_many, and with a pool of threads that each have half of them."""
    paths = [make(JOBS[2], folder)] * 400

    def in_turn(names: list[str]) -> list[int]:
        return [by_onda(name, 0).size for name in names]

    def with_load_many() -> list[int]:
        return [audio.size for audio, _ in onda.load_many(paths, threads=2, rate=RATE, channels=1)]

    with ThreadPoolExecutor(2) as pool:
        race("threads", {"two": lambda: list(pool.map(in_turn, [paths[:200], paths[200:]])),
                         "one": partial(in_turn, paths)}, 5)
    race("load_many", {"two threads": with_load_many, "a loop": partial(in_turn, paths)}, 5)


def main() -> None:
    text = "".join(sys.argv[1:])
    torch.set_num_threads(1)
    with tempfile.TemporaryDirectory(dir="/dev/shm") as top:
        if text in "threads" and len(os.sched_getaffinity(0)) > 1:
            race_threads(Path(top))
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
        for job in JOBS:
            if text in job.name:
                race_loading(job, Path(top))
        if text in "augmenting":
            race_augmenting(Path(top))


if __name__ == "__main__":
    main()
