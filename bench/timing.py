"""Measures the wall-clock time of whole commands, for the other scripts here."""
import subprocess
import time
from pathlib import Path


def seconds(command: list[str], folder: Path) -> float:
    for old in folder.glob("out.*"):
        old.unlink()
    start = time.perf_counter()
    run = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True,
                         check=False)
    if run.returncode:
        raise SystemExit(f"{' '.join(command)}: {run.stderr.decode(errors='replace')}")
    return time.perf_counter() - start


def best_seconds(commands: dict[str, list[str]], folder: Path, rounds: int) -> dict[str, float]:
    """Returns each command's best time. They take turns, so that other load affects all alike."""
    turns = [{key: seconds(line, folder) for key, line in commands.items()} for _ in range(rounds)]
    return {key: min(times[key] for times in turns) for key in commands}
