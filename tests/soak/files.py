#!/usr/bin/env python3
"""files.py BUILD: compares long jobs with a tenth of their length. It needs 20 GB in $TMPDIR."""
import math
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from usage import SLACK_MEGABYTES, SLACK_TIME, Usage, Verdicts, usage_of

LARGEST_FILE = 10 << 30
MOST_SECONDS = 3600


class Job(NamedTuple):
    name: str
    seconds: int
    samples_per_second: int  # The samples that reach the last `stat` per second of input.
    pipelines: list[str]  # Onda's arguments, with {} for the length.
    files: tuple[str, ...] = ()  # The files that the job writes, each over 4 GiB.


JOBS = [
    Job("Ten hours through a long chain, by pipes", 36000, 48000 * 2 * 4 // 5, [
        "-r 44100 -c 2 -n -b 16 -t wav - synth {} sine 440 triangle 311 tremolo 0.2 100 vol 0.3"
        " | - -b 16 -t flac - highpass 80 equalizer 1k 1q 3 sinc -15k compand 0.1,0.3 -60,-50,0,-6"
        " echo 0.8 0.7 60 0.3 phaser reverb 30 tempo 1.25 rate 48k limiter"
        " | - -n stat"]),
    Job("64 channels", 600, 44100 * 64, [
        "-r 48k -c 64 -n -b 24 -t caf - synth {} sine 440 vol 0.3"
        " | - -b 24 -t w64 - highpass 80 rate 44100 | - -n stat"]),
    Job("384 kHz", 1800, 352800 * 2, [
        "-r 384k -c 2 -n -b 24 -t au - synth {} sine 440 sine 90k vol 0.3"
        " | - -b 24 -t flac - lowpass 100k rate -v 352800 | - -n stat"]),
    Job("Files past 4 GiB, and a temporary one", 1500, 96000 * 8, [
        "-r 96k -c 8 -n -b 32 big.wav synth {} sine 440 vol 0.3",
        "big.wav -t caf - | - big.w64 reverse",
        "big.w64 -n stat"], ("big.w64", "big.wav")),
]


class Outcome(NamedTuple):
    usage: Usage
    samples: int
    level: float
    files: dict[str, int]


def run_pipeline(onda: Path, pipeline: str, folder: str) -> tuple[Usage, str]:
    """Returns the sum of the peak usage of the pipeline's processes, and their messages."""
    stages: list[subprocess.Popen[bytes]] = []
    with tempfile.TemporaryFile("w+") as said:
        try:
            for words in pipeline.split(" | "):
                pipe = stages[-1].stdout if stages else None
                stages.append(subprocess.Popen(
                    [onda, *words.split()], cwd=folder, env={**os.environ, "TMPDIR": folder},
                    stdin=pipe or subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=said))
                if pipe:
                    pipe.close()
            most = {stage: Usage(0, 0, 0) for stage in stages}
            deadline = time.monotonic() + MOST_SECONDS
            while time.monotonic() < deadline and any(s.returncode is None for s in stages):
                time.sleep(0.05)
                for stage in stages:
                    if stage.returncode is None:
                        most[stage] = Usage._make(map(max, most[stage], usage_of(stage.pid)))
                        stage.poll()
        finally:
            for stage in stages:
                stage.kill()
        said.seek(0)
        if any([stage.wait() for stage in stages]):
            raise SystemExit(f"{pipeline}: {said.read()}")
        return Usage._make(map(sum, zip(*most.values()))), said.read()


def run(onda: Path, job: Job, seconds: int) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        runs = [run_pipeline(onda, line.format(seconds), folder) for line in job.pipelines]
        files = {file.name: file.stat().st_size for file in Path(folder).iterdir()}
    facts = dict(re.findall(r"^(Samples|RMS) +(?:read|amplitude): *(\S+)", runs[-1][1], re.M))
    return Outcome(Usage._make(map(sum, zip(*(usage for usage, _ in runs)))),
                   int(facts["Samples"]), float(facts["RMS"]), files)


def judge(job: Job, short: Outcome, long: Outcome, verdicts: Verdicts) -> None:
    before, after = short.usage, long.usage
    # An effect's tail is the same in the short run and the long one.
    verdicts.add(long.samples - short.samples == job.seconds * 9 // 10 * job.samples_per_second,
                 f"samples: {short.samples}, {long.samples}")
    verdicts.add(long.level > 0.01 and math.isclose(long.level, short.level, rel_tol=0.01),
                 f"level: {short.level}, {long.level}")
    verdicts.add(after.megabytes < before.megabytes + SLACK_MEGABYTES,
                 f"memory: {before.megabytes:.1f} MB, {after.megabytes:.1f} MB")
    verdicts.add(after.seconds < 10 * before.seconds * SLACK_TIME,
                 f"processor time: {before.seconds:.1f} s, {after.seconds:.1f} s")
    verdicts.add(after.descriptors <= before.descriptors,
                 f"descriptors: {before.descriptors}, {after.descriptors}")
    verdicts.add(sorted(long.files) == sorted(job.files) and
                 all(size > 1 << 32 for size in long.files.values()),
                 f"files left: {long.files or 'none'}")


def main() -> int:
    onda = Path(sys.argv[1], "bin/onda").resolve()
    resource.setrlimit(resource.RLIMIT_FSIZE, (LARGEST_FILE, LARGEST_FILE))
    os.environ.pop("SOX_OPTS", None)
    verdicts = Verdicts()
    for job in JOBS:
        print(f"{job.name}: {job.seconds // 10} s, then {job.seconds} s", flush=True)
        judge(job, run(onda, job, job.seconds // 10), run(onda, job, job.seconds), verdicts)
    return verdicts.close()


if __name__ == "__main__":
    sys.exit(main())
