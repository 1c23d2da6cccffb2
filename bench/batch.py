#!/usr/bin/python3
"""batch.py ONDA [CLIPS]: times --batch beside SoX and FFmpeg under xargs, for each type of clip,
and then on ten times the files."""
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import seconds

CLIPS = int(sys.argv[2]) if len(sys.argv) > 2 else 2000
DISTINCT = min(20, CLIPS)  # The rest are hard links, to spare memory.
TURNS = 3

# The type, its rate, the options of FFmpeg's encoder, and whether Debian's SoX reads it.
TYPES: list[tuple[str, int, list[str], bool]] = [
    ("wav", 44100, [], True),
    ("flac", 44100, [], True),
    ("mp3", 44100, ["-b:a", "128k"], True),
    ("opus", 48000, ["-b:a", "96k"], False),
    ("m4a", 44100, ["-b:a", "128k"], False)]

# A peer starts a process for each clip, so its time is linear in the clips. It converts one in so
# many of them, to keep the benchmark short.
PEERS = {"sox": (10, "sox {folder}/@ -r 16k -c 1 -b 16 made/@.wav"),
         "ffmpeg": (50, "ffmpeg -nostdin -v error -i {folder}/@ -ar 16000 -ac 1 made/@.wav")}


def make_distinct_clips(folder: Path) -> None:
    folder.mkdir()
    for i in range(DISTINCT):
        source = folder / "source.wav"
        subprocess.run(["sox", "-R", "-r", "44100", "-n", "-b", "16", source, "synth", "3",
                        "pinknoise", "sine", f"{100 + i}-4000", "vol", "0.3"], check=True)
        outputs = [word for kind, rate, options, _ in TYPES
                   for word in ["-ar", str(rate), *options, f"{i}.{kind}"]]
        subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-i", source, *outputs], cwd=folder,
                       check=True)


def link_clips(folder: Path, kind: str, count: int) -> None:
    folder.mkdir()
    for i in range(count):
        os.link(folder.parent / "distinct" / f"{i % DISTINCT}.{kind}", folder / f"{i}.{kind}")


def timed(line: str, folder: Path) -> float:
    shutil.rmtree(folder / "made", ignore_errors=True)
    (folder / "made").mkdir()
    return seconds(["sh", "-c", line], folder)


def race(folder: Path, kind: str, ours: str, peers: list[str]) -> float:
    """Prints the row of one type, and returns Onda's time."""
    link_clips(folder / kind, kind, CLIPS)
    lines = {"onda": (CLIPS, ours.format(kind))}
    for peer in peers:
        share, command = PEERS[peer]
        count = max(CLIPS // share, min(2, CLIPS))
        lines[peer] = count, (f"seq -f %.0f.{kind} 0 {count - 1} | xargs -P 2 -I @ "
                              + command.format(folder=kind))
    turns = [{name: timed(line, folder) * CLIPS / count for name, (count, line) in lines.items()}
             for _ in range(TURNS)]
    best = {name: min(turn[name] for turn in turns) for name in lines}
    ratio = min(best[peer] for peer in peers) / best["onda"]
    print(f"{ratio:5.1f}x  {kind:4}  onda --batch {best['onda']:.2f} s"
          + "".join(f"  xargs {peer} {best[peer]:.2f} s" for peer in peers), flush=True)
    return best["onda"]


def main() -> None:
    onda = Path(sys.argv[1]).absolute()
    print(f"\n{CLIPS} stereo clips of 3 s to 16 kHz mono WAV, two at a time. The peers' times are "
          "scaled from a part of the clips.")
    ours = (f"/usr/bin/time -f %M -o kilobytes {onda} --batch -j 2 {{}} "
            "-r 16k -c 1 -b 16 -t wav made")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as name:
        folder = Path(name)
        make_distinct_clips(folder / "distinct")
        times = {kind: race(folder, kind, ours, ["sox", "ffmpeg"] if has_sox else ["ffmpeg"])
                 for kind, _, _, has_sox in TYPES}
        link_clips(folder / "many", "wav", 10 * CLIPS)
        many = timed(ours.format("many"), folder)
        megabytes = int((folder / "kilobytes").read_text()) / 1024
        print(f"Ten times the WAV files: {many / times['wav']:.1f} times as long, "
              f"in {megabytes:.1f} MB")


main()
