#!/usr/bin/python3
"""commands.py ONDA: times whole commands beside SoX and FFmpeg, on files in memory."""
import sys
import tempfile
from pathlib import Path

from timing import best_seconds, seconds

SOXR = "-af aresample=resampler=soxr:dither_method=triangular:osf=s16"
OTHER_TYPES = ["caf", "w64", "wv", "mp3", "mp2", "ogg", "opus"]
JOBS = [  # The arguments of onda and sox, and those of ffmpeg.
    ("a.wav -r 48k out.wav", f"-i a.wav {SOXR}:osr=48000 out.wav"),
    ("a.wav -r 16k -c 1 out.wav", f"-i a.wav {SOXR}:osr=16000:ochl=mono out.wav"),
    *((f"a.{name} -r 16k -c 1 out.wav", f"-i a.{name} {SOXR}:osr=16000:ochl=mono out.wav")
      for name in ("flac", "mp3", "ogg", "opus", "m4a")),
    ("a.wav -b 24 out.wav rate -v 96k",
     "-i a.wav -af aresample=96000:resampler=soxr:precision=28:osf=s32 -c:a pcm_s24le out.wav"),
    ("a.wav -b 24 out.aiff rate -v 96k norm -1", ""),
    ("a.wav -b 24 out.aiff", "-i a.wav -c:a pcm_s24be out.aiff"),
    ("a.wav out.wav norm -1", ""),
    ("a.flac out.wav", "-i a.flac out.wav"),
    ("a.wav -C 5 out.flac", "-i a.wav out.flac"),
    ("clip.wav -r 16k -c 1 out.wav", ""),
    *((f"a.{name} out.wav", f"-i a.{name} out.wav") for name in OTHER_TYPES),
    *((f"a.wav out.{name}", f"-i a.wav out.{name}") for name in OTHER_TYPES),
]


def compare(onda: str, words: str, ffmpeg: str, folder: Path) -> None:
    commands = {"onda": [onda, *words.split()]}
    if "opus" not in words and "m4a" not in words:  # Debian's SoX has neither.
        commands["sox"] = ["sox", *words.split()]
    if ffmpeg:
        commands["ffmpeg"] = ["ffmpeg", "-v", "error", *ffmpeg.split()]
    best = best_seconds(commands, folder, rounds=5)
    ratio = min(value for name, value in best.items() if name != "onda") / best["onda"]
    print(f"{words:42} {ratio:5.1f}x ", *(f"{k} {1000 * v:.1f} ms " for k, v in best.items()))


def main() -> None:
    print("\nTwo minutes of 16-bit stereo at 44.1 kHz, against the faster of SoX and FFmpeg")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as name:
        for words in ("-r 44100 -n -b 16 a.wav synth 120 pinknoise sine 100-4000 vol 0.3",
                      "a.wav a.flac", "a.wav clip.wav trim 0 3"):
            seconds(["sox", "-R", *words.split()], Path(name))
        onda = str(Path(sys.argv[1]).absolute())
        for other in *OTHER_TYPES, "m4a":
            seconds([onda, "a.wav", f"a.{other}"], Path(name))
        for words, ffmpeg in JOBS:
            compare(onda, words, ffmpeg, Path(name))


main()
