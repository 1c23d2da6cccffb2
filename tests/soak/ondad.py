#!/usr/bin/env python3
"""ondad.py BUILD: ten minutes of ondad on its null device, as clients come, stall and are killed.

One client plays throughout. After each minute the others leave, and the server is measured.
"""
import os
import random
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from usage import SLACK_MEGABYTES, SLACK_TIME, Usage, Verdicts, usage_of

MINUTES = 10
CLIENTS_A_WAVE = 12
WAVES_A_MINUTE = 12
SOCKET = Path("sockets/sock0")
PLAYERS = [f"onda -q -r {rate} -c {channels} -n -t sndio snd/{name} synth 2 sine 440 vol 0.05"
           for rate, channels, name in ((48000, 2, "default"), (44100, 2, "default"),
                                        (8000, 1, "treated"), (96000, 6, "treated"))]
CLIENTS = PLAYERS + ["onda -q -r 16000 -t sndio snd/default -n trim 0 2",
                     "onda -q -t sndio snd/mon -n trim 0 2",
                     "aucat -f snd/default -i tone.wav",
                     "sndioctl -f snd/default output.level=0.9"]
# These clients do not end by themselves.
LISTENERS = ["sndioctl -f snd/default -m", "midicat -q midithru/0 -o -"]
FATES = ["left alone", "stalled", "killed", "stalled and killed"]


def start(stack: ExitStack, line: str, said: int = subprocess.DEVNULL) -> subprocess.Popen[bytes]:
    """The process is killed, if it still runs, when the stack closes."""
    process = stack.enter_context(subprocess.Popen(line.split(), stdin=subprocess.DEVNULL,
                                                   stdout=subprocess.DEVNULL, stderr=said))
    stack.callback(process.kill)
    return process


def wave(generator: random.Random, counts: Counter[str]) -> None:
    with ExitStack() as stack:
        mute = stack.enter_context(socket.socket(socket.AF_UNIX))
        mute.connect(str(SOCKET))  # It never begins its handshake.
        for line in LISTENERS:
            start(stack, line)
        clients = [(start(stack, generator.choice(CLIENTS), subprocess.PIPE),
                    generator.choice(FATES))
                   for _ in range(CLIENTS_A_WAVE)]
        for client, fate in clients:
            time.sleep(generator.uniform(0, 0.2))
            if fate != "left alone":
                client.send_signal(signal.SIGKILL if fate == "killed" else signal.SIGSTOP)
        time.sleep(1)
        for client, fate in clients:
            client.send_signal(signal.SIGKILL if "killed" in fate else signal.SIGCONT)
        for client, fate in clients:
            counts[fate] += 1
            said = client.communicate(timeout=60)[1].decode()
            if client.returncode != 0 and "killed" not in fate:
                print(f"  {client.args!r} was {fate}, and failed: {said}")
                counts["failed"] += 1


def minute(server: int, counts: Counter[str]) -> Usage:
    """Runs one minute. Every minute has the same clients and events, so costs can be compared."""
    generator = random.Random(1)
    end = time.monotonic() + 60
    for _ in range(WAVES_A_MINUTE):
        wave(generator, counts)
    time.sleep(max(end - time.monotonic(), 1))
    usage = usage_of(server)
    print(f"  {usage.megabytes:.1f} MB, {usage.descriptors} descriptors, {usage.seconds:.2f} s",
          flush=True)
    return usage


def soak(stack: ExitStack, verdicts: Verdicts) -> None:
    subprocess.run("onda -n -r 22050 -b 16 tone.wav synth 2 sine 300 vol 0.05".split(), check=True)
    server = start(stack, "ondad -d -f null -s default -E limiter -s treated -m mon -s mon")
    for _ in range(200):
        time.sleep(0 if SOCKET.exists() else 0.05)
    steady = start(stack, "onda -q -n -t sndio snd/default synth sine 220 vol 0.05")
    time.sleep(2)
    at_first = usage_of(server.pid)
    counts: Counter[str] = Counter()
    usages = [minute(server.pid, counts) for _ in range(MINUTES)]

    first, last = usages[0], usages[-1]
    half = usages[MINUTES // 2 - 1].seconds
    verdicts.add(counts["failed"] == 0, f"clients: {dict(counts)}")
    verdicts.add(steady.poll() is None, "one client played throughout")
    verdicts.add(last.megabytes < first.megabytes + SLACK_MEGABYTES,
                 f"memory: {first.megabytes:.1f} MB, {last.megabytes:.1f} MB")
    verdicts.add(last.seconds - half < half * SLACK_TIME,
                 f"processor time of each half: {half:.1f} s, {last.seconds - half:.1f} s")
    verdicts.add(all(usage.descriptors == at_first.descriptors for usage in usages),
                 f"descriptors: {at_first.descriptors}, {last.descriptors}")
    steady.kill()
    server.terminate()
    verdicts.add(server.wait(timeout=10) == 0 and not os.listdir(SOCKET.parent),
                 "it ends cleanly, and removes its socket")


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    if not (build / "compat/lib/libsndio.so.7").exists():
        raise SystemExit(f"{build} has no libsndio, and Debian's would look for another server")
    verdicts = Verdicts()
    print(f"ondad for {MINUTES} minutes", flush=True)
    with tempfile.TemporaryDirectory() as home, ExitStack() as stack:
        os.chdir(home)
        os.environ.pop("SOX_OPTS", None)
        os.environ.update(HOME=home, ONDA_SOCKET_FOLDER=str(SOCKET.parent.resolve()),
                          PATH=f"{build}/bin:{os.environ['PATH']}",
                          LD_LIBRARY_PATH=f"{build}/compat/lib")
        soak(stack, verdicts)
    return verdicts.close()


if __name__ == "__main__":
    sys.exit(main())
