#!/usr/bin/python3
"""limiter.py ONDA: how far each limiter lets the true peak of noise pass a ceiling of -1 dBTP."""
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import seconds

CEILING_DB = -1
SIGNALS = {
    "white noise": "whitenoise vol 0.5",
    "hiss above 10 kHz": "whitenoise vol 0.4 highpass 10k",
    "bursts of noise": "whitenoise vol 0.5 synth square amod 4",
    "pink noise": "pinknoise vol 0.5",
}


def true_peak_db(folder: Path) -> float:
    """Returns the higher of the peaks after upsampling 95 % and 99 % of the band by eight."""
    peaks = []
    for bandwidth in ("95", "99"):
        command = ["sox", "-V1", "out.wav", "-n", "vol", "-12dB", "rate", "-v", "-b", bandwidth,
                   "352800", "stats"]
        report = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        peaks.append(float(re.findall(r"Pk lev dB +(\S+)", report.stderr)[0]) + 12)
    return max(peaks)


def main() -> None:
    # Each raises the level by 12 dB. SoX clips between effects, so its limiter comes first.
    ffmpeg = "ffmpeg -v error -i in.wav -c:a pcm_f32le -ar 44100 -af volume=12dB,"
    alimiter = "alimiter=limit=0.891:level=0 out.wav"
    commands = {
        "onda": [str(Path(sys.argv[1]).absolute()), *"in.wav out.wav gain 12 limiter -1".split()],
        "sox gain -l": "sox -V1 in.wav out.wav gain -l 13 gain -1".split(),
        "alimiter": f"{ffmpeg}{alimiter}".split(),
        "alimiter at 4x": f"{ffmpeg}aresample=176400,{alimiter}".split(),
    }
    print(f"\nThe true peak in dB above a ceiling of {CEILING_DB} dBTP; 0 or less holds it")
    print(f"{'':20}", *(f"{name:>15}" for name in commands))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for title, effects in SIGNALS.items():
            seconds(f"sox -R -r 44100 -n -e float in.wav synth 10 {effects}".split(), folder)
            excesses = []
            for command in commands.values():
                seconds(command, folder)
                excesses.append(true_peak_db(folder) - CEILING_DB)
            print(f"{title:20}", *(f"{excess:+15.2f}" for excess in excesses), flush=True)


main()
