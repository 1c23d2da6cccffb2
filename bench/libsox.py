#!/usr/bin/python3
"""libsox.py PROGRAM FOLDER: times bench/libsox.c on Debian's libsox and on the one in FOLDER."""
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import best_seconds

JOBS = {
    "read, rate 48k, write": "in.wav out.wav rate 48k",
    "16 kHz mono": "in.wav out.wav channels 1 rate 16k",
    "five effects": "in.wav out.wav highpass 80 equalizer 3k 1q 3 compand .01,.2 -60,-60,0,-10 "
                    "reverb 20 gain -3",
    "norm": "in.wav out.wav norm -1",
    "the caller's effect between two": "in.wav out.wav vol .5 invert lowpass 4k",
    "a chain with no effect": "in.wav out.aiff",
    "sox_read and sox_write": "-c in.wav out.wav",
    "FLAC to WAV": "-c in.flac out.wav",
    "WAV to FLAC": "-c in.wav out.flac",
    "MP3 to WAV": "-c in.mp3 out.wav",
    "Vorbis to WAV": "-c in.ogg out.wav",
    "open and read a 1 s clip 2000 times": "-m clip.wav",
    "one 1 s clip to 16 kHz": "clip.wav out.wav rate 16k",
}


def main() -> None:
    program, ours = (str(Path(name).absolute()) for name in sys.argv[1:3])
    print("\nlibsox: five minutes of 44.1 kHz 16-bit stereo")
    print("| Job | Debian's, s | Onda's, s | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as name:
        subprocess.run("sox -R -r 44100 -n -b 16 in.wav synth 300 pinknoise sine 100-8000 vol 0.3;"
                       "for t in flac mp3 ogg; do sox in.wav in.$t; done;"
                       "sox in.wav clip.wav trim 0 1", shell=True, cwd=name, check=True)
        for job, words in JOBS.items():
            best = best_seconds({folder: ["env", f"LD_LIBRARY_PATH={folder}", program,
                                          *words.split()] for folder in ("", ours)}, Path(name), 5)
            print(f"| {job} | {best['']:.4f} | {best[ours]:.4f} | {best[''] / best[ours]:.1f}x |")


if __name__ == "__main__":
    main()
