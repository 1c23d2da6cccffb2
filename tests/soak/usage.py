"""The resource usage of a running process, and the results of a soak test."""
import os
import re
from pathlib import Path
from typing import NamedTuple

# Memory is flat if it grows by less than this, which is the noise of allocators and stacks.
SLACK_MEGABYTES = 2
# Time is linear if the same work takes at most this much longer, on a machine that may be busy.
SLACK_TIME = 1.6


class Usage(NamedTuple):
    megabytes: float
    descriptors: int
    seconds: float


def usage_of(pid: int) -> Usage:
    """The memory is the resident size, which is 0 once the process has ended."""
    resident = re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    try:
        descriptors = len(os.listdir(f"/proc/{pid}/fd"))
    except PermissionError:  # The /proc files of an ended process belong to root.
        descriptors = 0
    return Usage(sum(map(int, resident)) / 1024, descriptors,
                 sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"))


class Verdicts:
    def __init__(self) -> None:
        self.results: list[bool] = []

    def add(self, holds: bool, what: str) -> None:
        print(f"  {'ok    ' if holds else 'FAILED'} {what}", flush=True)
        self.results.append(holds)

    def close(self) -> int:
        print(f"{self.results.count(True)} passed, {self.results.count(False)} failed")
        return 0 if all(self.results) else 1
