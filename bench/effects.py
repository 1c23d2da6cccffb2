#!/usr/bin/python3
"""effects.py ONDA [EFFECT...]: times every effect beside SoX and FFmpeg, on files in memory."""
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import best_seconds, seconds

# Each effect runs the example in its help, unless SoX refuses that or it covers little audio.
EXAMPLE_OVERRIDES = {
    "bend": "bend 1,180,20 20,-520,15",
    "ladspa": "ladspa -r filter.so lpf 2000",
    "mcompand": 'mcompand "0.005,0.1 -47,-40,-17,-33" 400 "0.003,0.05 -47,-40,-17,-33"',
    "spectrogram": "spectrogram",
    "stats": "stats",
    "synth": "synth 60 sine 300-3300 pinknoise mix",
    "trim": "trim 10 40",
}
EXTRA_LINES = [
    "highpass 80 bass +3 equalizer 1k 1q -2 equalizer 3k 2q 2 treble -2",
    "loudnorm -8 -3",
    "stats -l",
]
NOT_IN_SOX = ("addnoise", "avg", "convolve", "denoise", "limiter", "loudnorm", "saturation",
              "softvol", "speexdsp", "stats -l")
# The filters that do a line's job in FFmpeg, which does not dither after them.
IN_FFMPEG = {
    "compand 0.3,1 6:-70,-60,-20 -5 -90 0.2": "compand=0.3:1:-70/-70|-60/-20:6:-5:-90:0.2",
    "convolve room.wav": "amovie=room.wav[room];[in][room]afir=gtype=none",
    "denoise 15": "afftdn=nr=15",
    "echo 0.8 0.9 100 0.3 250 0.2": "aecho=0.8:0.9:100|250:0.3|0.2",
    "fade h 0.02 -0 0.05": "afade=d=0.02:curve=hsin,afade=out:st=59.95:d=0.05:curve=hsin",
    "highpass 80": "highpass=f=80",
    EXTRA_LINES[0]: "highpass=f=80,bass=g=3,equalizer=f=1000:t=q:w=1:g=-2,"
                    "equalizer=f=3000:t=q:w=2:g=2,treble=g=-2",
    "limiter -14 50": "alimiter=limit=0.2:release=50:level=0",
    "loudnorm -16 -1.5": "loudnorm=I=-16:TP=-1.5",
    "loudnorm -8 -3": "loudnorm=I=-8:TP=-3",
    "reverse": "areverse",
    "silence 1 0.1 1% -1 0.5 1%": "silenceremove=1:0.1:0.01:stop_periods=-1:stop_duration=0.5:"
                                  "stop_threshold=0.01",
    "stats": "astats",
    "stats -l": "ebur128=peak=true",
    "tempo -s 1.25": "atempo=1.25",
    "tremolo 6 50": "tremolo=6:0.5",
}


def all_lines(onda: str) -> list[str]:
    text = subprocess.run([onda, "--help-effect", "all"], capture_output=True, text=True,
                          check=False).stdout
    examples: list[str] = re.findall(r"Example: (.*)", text)
    if not examples:
        raise SystemExit(f"{onda} lists no effects")
    return [EXAMPLE_OVERRIDES.get(line.split()[0], line) for line in examples] + EXTRA_LINES


def compare(onda: str, line: str, folder: Path) -> None:
    words = ["-V1", "a.wav", "out.wav", *shlex.split(line)]
    commands = {"onda": [onda, *words]}
    if not line.startswith(NOT_IN_SOX):
        commands["sox"] = ["sox", *words]
    if line in IN_FFMPEG:
        commands["ffmpeg"] = ["ffmpeg", "-v", "error", "-i", "a.wav", "-af", IN_FFMPEG[line],
                              "-ar", "44100", "out.wav"]
    best = best_seconds(commands, folder, rounds=3)
    peers = [value for name, value in best.items() if name != "onda"]
    ratio = f"{min(peers) / best['onda']:5.1f}x" if peers else ""
    print(f"{line[:42] or 'no effect':42} {ratio:6} ",
          *(f"{k} {1000 * v:.1f} ms " for k, v in best.items()), flush=True)


def main() -> None:
    onda = str(Path(sys.argv[1]).absolute())
    wanted = sys.argv[2:]
    os.environ.setdefault("LADSPA_PATH", "/usr/lib/ladspa")
    print("\nEach effect on a minute of 16-bit stereo at 44.1 kHz, as a whole command, against the "
          "faster of SoX and FFmpeg")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as name:
        folder = Path(name)
        (folder / "knots.txt").write_text("100 0\n1000 -6\n8000 -12\n")
        for words in ("-r 44100 -n -b 16 a.wav synth 60 pinknoise sine 100-4000 vol 0.3",
                      "-r 44100 -n room.wav synth 2 noise noise fade l 0 2 2 vol 0.02",
                      "-r 44100 -n -b 16 noise.wav synth 10 pinknoise",
                      "a.wav -n trim 0 0.5 vol 0.1 noiseprof hiss.prof"):
            seconds(["sox", "-R", *words.split()], folder)
        compare(onda, "", folder)  # What reading and writing alone take.
        for line in all_lines(onda):
            if not wanted or line.split()[0] in wanted:
                compare(onda, line, folder)


main()
