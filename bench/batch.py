#!/usr/bin/python3
"""batch.py ONDA: times --batch beside SoX under xargs, and then on ten times the files."""
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import seconds

CLIPS = 2000
DISTINCT = 100  # The rest are hard links, to spare memory.


def make_clips(folder: Path, count: int) -> None:
    folder.mkdir()
    for i in range(count):
        clip = folder / f"{i}.wav"
        if i < DISTINCT:
            subprocess.run(["sox", "-R", "-r", "44100", "-n", "-b", "16", clip, "synth", "3",
                            "pinknoise", "sine", f"{100 + i}-4000", "vol", "0.3"], check=True)
        else:
            os.link(folder / f"{i % DISTINCT}.wav", clip)


def timed(line: str, folder: Path) -> float:
    shutil.rmtree(folder / "made", ignore_errors=True)
    (folder / "made").mkdir()
    return seconds(["sh", "-c", line], folder)


def main() -> None:
    onda = Path(sys.argv[1]).absolute()
    print(f"\n{CLIPS} clips of 3 s, from 44.1 kHz stereo to 16 kHz mono, two at a time")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as name:
        folder = Path(name)
        make_clips(folder / "few", CLIPS)
        make_clips(folder / "many", 10 * CLIPS)
        ours = f"/usr/bin/time -f %M -o kilobytes {onda} --batch -j 2 {{}} -r 16k -c 1 made"
        theirs = "ls few | xargs -P 2 -I @ sox few/@ -r 16k -c 1 made/@"
        turns = [(timed(ours.format("few"), folder), timed(theirs, folder)) for _ in range(3)]
        few, sox = (min(times) for times in zip(*turns))
        print(f"{sox / few:.1f}x  onda --batch {few:.2f} s  xargs sox {sox:.2f} s")
        many = timed(ours.format("many"), folder)
        megabytes = int((folder / "kilobytes").read_text()) / 1024
        print(f"Ten times the files: {many / few:.1f} times as long, in {megabytes:.1f} MB")


main()
