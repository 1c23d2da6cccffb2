#!/usr/bin/env python3
"""server.py ONDAD ONDA: ondad beside Debian's sndiod, in real time.

Both play on an ALSA device that is a file, paced by a private PulseAudio null sink. The clients
are Debian's aucat. As root, everything runs as `nobody`.
"""
import array
import math
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

RATE = 48000
SECONDS = 10
NOBODY = 65534
USER = NOBODY if os.geteuid() == 0 else os.geteuid()
AS_USER = ["setpriv", f"--reuid={USER}", f"--regid={USER}", "--clear-groups"] * (os.geteuid() == 0)
PULSE = ["pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no",
         "--disable-shm=yes", "--realtime=no", "--high-priority=no", "-L",
         f"module-null-sink rate={RATE} format=s16le channels=2 norewinds=1", "-L"]


@contextmanager
def running(command: list[str], listens_on: Path) -> Iterator[int]:
    with open("log", "wb") as log, subprocess.Popen(AS_USER + command, stderr=log) as process:
        try:
            for _ in range(500):
                if not listens_on.exists():
                    time.sleep(0.02)
            yield process.pid
        finally:
            process.terminate()


def socket_of(unit: int) -> Path:
    return Path(f"/tmp/sndio-{USER}/sock{unit}")


def claim_unit(lock: socket.socket) -> int:
    """Finds a sndio unit number that no server uses, and locks it as the tests do."""
    for unit in range(15, 0, -1):
        if not socket_of(unit).exists() and not Path(f"/tmp/sndio/sock{unit}").exists():
            try:
                lock.bind(f"\0onda-test-unit-{unit}".ljust(108, "\0"))
                return unit
            except OSError:
                pass
    raise SystemExit("no sndio unit is free")


class Run:
    """Plays clients through a server, and records its CPU time, memory and xruns."""

    def __init__(self, server: list[str], unit: int, clients: list[list[str]]) -> None:
        command = server[:1] + ["-dd", "-U", str(unit), "-e", "s16", "-m", "play"] + server[1:]
        with running(command, socket_of(unit)) as pid:
            start = time.monotonic()
            players = [subprocess.Popen(AS_USER + ["timeout", "-k", "1", "90", *line])
                       for line in clients]
            if any([player.wait() for player in players]):
                raise ChildProcessError(f"a client of {server[0]} failed")
            used = int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9
            self.percent = 100 * used / (time.monotonic() - start)
            memory = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
            self.megabytes = int(memory[0]) / 1024
            time.sleep(0.5)
        self.xruns = sum(map(int, re.findall(r"after (\d+) xruns", Path("log").read_text())))


def left_channel() -> list[int]:
    """The left channel that reached the device, from 0.25 s after the first sound."""
    samples = array.array("h", Path("out.raw").read_bytes())[::2]
    first = next(i for i, sample in enumerate(samples) if abs(sample) > 100)
    return list(samples[first + RATE // 4:])


def snr_db(hertz: int) -> float:
    """The power of the tone at `hertz` relative to everything else, over half a second."""
    samples = left_channel()[:RATE // 2]
    parts = [sum(x * wave(2 * math.pi * hertz * i / RATE) for i, x in enumerate(samples))
             for wave in (math.sin, math.cos)]
    tone = 2 * sum(part * part for part in parts) / len(samples)
    return 10 * math.log10(tone / (sum(x * x for x in samples) - tone))


def plays_without_gaps(server: str, unit: int, block: int) -> bool:
    """Whether three seconds play with no gap through a buffer of two blocks. A gap in the stream
    is silence in the file, and gaps of the device make it take too long."""
    try:
        Run([server, "-z", str(block), "-b", str(2 * block), "-f", "rsnd/0"], unit,
            [["timeout", "-s", "KILL", "3.3", "aucat", "-i", "level.wav"]])
    except ChildProcessError:
        return False
    return 0 not in left_channel()[:5 * RATE // 2]


def smallest_buffer(server: str, unit: int) -> str:
    for block in (120, 240, 480, 960, 1920):
        if plays_without_gaps(server, unit, block):
            return f"{2000 * block / RATE:g} ms"
    return "none"


def compare(ondad: str, unit: int) -> None:
    print(f"\n{'Server, as a share of one core':44}{'ondad':>10}{'sndiod':>10}")
    rows: dict[str, list[str]] = {}
    for server in ondad, shutil.which("sndiod") or "sndiod":
        line = [server, "-z", "480", "-b", "9600", "-f", "rsnd/0"]
        for name, file in ("matching", "same.wav"), ("resampled", "other.wav"):
            run = Run(line, unit, [["aucat", "-i", file]] * 8)
            rows.setdefault(f"8 {name} streams", []).append(f"{run.percent:.2f} %")
        Run(line, unit, [["aucat", "-i", "high.wav"]])
        rows.setdefault("15 kHz from 44100 Hz, SNR", []).append(f"{snr_db(15000):.1f} dB")
        rows.setdefault("Smallest buffer with no gaps", []).append(smallest_buffer(server, unit))
    for name, cells in rows.items():
        print(f"{name:44}{cells[0]:>10}{cells[1]:>10}", flush=True)
    run = Run([ondad, "-z", "480", "-b", "9600", "-f", "rsnd/0"], unit,
              [["aucat", "-i", "long.wav"]] * 64)
    print(f"64 resampled streams for a minute: {run.percent:.2f} % of one core, "
          f"{run.megabytes:.1f} MB, {run.xruns} xruns")


def make_inputs(onda: str) -> None:
    for name, rate, effects in (("same", RATE, f"synth {SECONDS} noise vol 0.1"),
                                ("other", 44100, f"synth {SECONDS} noise vol 0.1"),
                                ("long", 44100, "synth 60 noise vol 0.01"),
                                ("high", 44100, "synth 2 sine 15000 vol 0.5"),
                                ("level", RATE, "trim 0 3 dcshift 0.25")):
        subprocess.run([onda, "-D", "-r", str(rate), "-c", "2", "-n", "-b", "16", f"{name}.wav",
                        *effects.split()], check=True)


def main() -> None:
    ondad, onda = (str(Path(path).absolute()) for path in sys.argv[1:3])
    with tempfile.TemporaryDirectory() as home, socket.socket(socket.AF_UNIX) as lock:
        unit = claim_unit(lock)
        os.chdir(home)
        shutil.chown(home, USER)
        ondad = shutil.copy(ondad, home)  # The build folder may be closed to that user.
        os.environ.pop("ONDA_SOCKET_FOLDER", None)
        os.environ.update(HOME=home, XDG_RUNTIME_DIR=home, PULSE_SERVER=f"unix:{home}/pulse.socket",
                          ALSA_CONFIG_PATH=f"{home}/alsa.conf", AUDIODEVICE=f"snd,{unit}/default",
                          AUDIOPLAYDEVICE=f"snd,{unit}/default")
        Path("alsa.conf").write_text(
            "pcm.hw { @args [ CARD ] @args.CARD { type string } type file format raw "
            f'file "{home}/out.raw" slave.pcm {{ type pulse }} }}\n')
        make_inputs(onda)
        # Clients that start together would each draw a cookie of their own.
        subprocess.run(AS_USER + ["sh", "-c", "umask 77; mkdir .sndio; "
                                  "head -c 16 /dev/urandom >.sndio/cookie"], check=True)
        with running(PULSE + [f"module-native-protocol-unix socket={home}/pulse.socket"],
                     Path("pulse.socket")):
            compare(ondad, unit)


if __name__ == "__main__":
    main()
