#!/usr/bin/python3
"""effects.py ONDA [EFFECT...]: times the example of every effect beside SoX, on files in memory."""
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import best_seconds

# Where an example would make SoX do other work than ours, or none.
IN_PLACE_OF_EXAMPLE = {
    "bend": "bend 1,180,20 20,-520,30",
    "mcompand": 'mcompand "0.005,0.1 -47,-40,-17,-33" 400 "0.003,0.05 -47,-40,-17,-33"',
    "trim": "trim 10 100",
}
FIVE_BIQUADS = "highpass 80 bass +3 equalizer 1k 1q -2 equalizer 3k 2q 2 treble -2"


def output_of(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def main() -> None:
    onda = str(Path(sys.argv[1]).absolute())
    examples = re.findall(r"Example: (.*)", output_of(onda, "--help-effect", "all"))
    in_sox = re.findall(r"\w+", output_of("sox", "-h").split("EFFECTS:")[1].splitlines()[0])
    print("\nEach effect on a minute of 16-bit stereo at 44.1 kHz, as a whole command, against SoX")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as name:
        folder = Path(name)
        (folder / "knots.txt").write_text("100 0\n1000 -6\n8000 -12\n")
        for words in ("-r 44100 -n -b 16 a.wav synth 60 pinknoise sine 100-4000 vol 0.3",
                      "a.wav -n trim 0 0.5 vol 0.1 noiseprof noise.prof"):
            subprocess.run(["sox", "-R", *words.split()], cwd=folder, check=True)
        for example in [*examples, FIVE_BIQUADS]:
            effect = example.split()[0]
            if sys.argv[2:] and effect not in sys.argv[2:]:
                continue
            line = IN_PLACE_OF_EXAMPLE.get(effect, example)
            programs = {"onda": onda, "sox": "sox"} if effect in in_sox else {"onda": onda}
            best = best_seconds({key: [program, "-V1", "a.wav", "out.wav", *shlex.split(line)]
                                 for key, program in programs.items()}, folder, rounds=3)
            ratio = f"{best['sox'] / best['onda']:5.1f}x" if "sox" in best else " " * 6
            print(f"{line[:42]:42} {ratio} ", *(f"{k} {1000 * v:.1f} ms " for k, v in best.items()))


main()
