#!/usr/bin/python3
"""sound.py ONDA: how well bend, tempo and denoise keep the sound, beside SoX and FFmpeg."""
import subprocess
import sys
from pathlib import Path
from typing import Callable

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]
RATE = 44100
SPEECH_RATE = 16000
SENTENCES = "The birch canoe slid on the smooth planks. Glue the sheet to the dark blue background."
# Major and minor triads and a seventh, on C3, G3, C4 and A4.
CHORDS = [440 * 2 ** ((root + np.array(steps) - 69) / 12) for root in (48, 55, 60, 69)
          for steps in ((0, 4, 7), (0, 3, 7), (0, 4, 7, 10))]


def pipe(command: list[str], data: bytes) -> Samples:
    run = subprocess.run(command, input=data, capture_output=True, check=True)
    return np.frombuffer(run.stdout, "f8")


def apply(program: str, effect: str, audio: Samples, rate: int = RATE) -> Samples:
    if program == "ffmpeg":
        words = f"-v error -f f64le -ar {rate} -i - -af {effect} -f f64le -"
    else:
        words = f"-V1 -r {rate} -c 1 -t f64 - -t f64 - {effect}"
    return pipe([program, *words.split()], audio.tobytes())


def play_chord(notes: Samples) -> Samples:
    return np.array(0.15 * np.sin(2 * np.pi * np.outer(np.arange(4 * RATE) / RATE, notes)).sum(1))


def spectrum(audio: Samples) -> tuple[Samples, Samples]:
    """Returns the frequencies and powers of two seconds, after the first half second."""
    size = 1 << 19
    windowed = audio[RATE // 2:][:2 * RATE] * np.hanning(2 * RATE)
    power = np.array(abs(np.fft.rfft(windowed, size)) ** 2, np.float64)
    return np.fft.rfftfreq(size, 1 / RATE), power


def mistuning_cents(audio: Samples, notes: Samples) -> float:
    """Returns how far the strongest peak within 70 cents of a note is from it, at worst."""
    hertz, power = spectrum(audio)
    peaks = [hertz[np.argmax(power * (abs(hertz / note - 1) < 0.04))] for note in notes]
    return float(max(abs(1200 * np.log2(peaks / notes))))


def purity_db(audio: Samples, notes: Samples) -> float:
    """Returns the energy within 3 Hz of the notes over all the rest."""
    hertz, power = spectrum(audio)
    near = np.any([abs(hertz - note) <= 3 for note in notes], axis=0)
    return float(10 * np.log10(power[near].sum() / power[~near].sum()))


def clicks_heard(program: str, effect: str) -> int:
    """Counts the clicks that come out, when 100 of a millisecond each go in."""
    audio = np.zeros(35 * RATE)
    for start in (np.cumsum(np.random.default_rng(1).uniform(0.25, 0.4, 100)) * RATE).astype(int):
        audio[start:start + 44] = 0.7 * np.hanning(44)
    loud = np.flatnonzero(apply(program, effect, audio) > 0.25)
    return 1 + int((np.diff(loud) > 100).sum())


def si_sdr_db(audio: Samples, clean: Samples) -> float:
    """Returns the scale-invariant signal-to-distortion ratio."""
    target = clean * (audio @ clean) / (clean @ clean)
    return float(10 * np.log10((target @ target) / ((audio - target) ** 2).sum()))


def aligned(audio: Samples, clean: Samples) -> Samples:
    """Removes a delay of up to 2000 frames, which afftdn has."""
    padded = np.concatenate([audio, np.zeros(2000)])[:len(clean) + 2000]
    delay = int(np.argmax(np.correlate(padded, clean)))
    return np.array(padded[delay:delay + len(clean)])


def print_row(title: str, programs: list[str], measure: Callable[[str], float]) -> None:
    print(f"{title:58}", *(f"{measure(program):8.1f}" for program in programs), flush=True)


def compare_time_effects(onda: str) -> None:
    programs = [onda, "sox"]
    print(f"\n{f'Time and pitch, on {len(CHORDS)} chords and on clicks':58} {'onda':>8} {'sox':>8}")
    for cents in (-200, 300):
        print_row(f"bend by {cents} cents: the worst mistuning in cents", programs, lambda p: max(
            mistuning_cents(apply(p, f"bend 0.01,{cents},0.05", play_chord(notes)),
                            notes * 2 ** (cents / 1200)) for notes in CHORDS))
    for effect in ("tempo 0.8", "tempo 1.25"):
        print_row(f"{effect}: the mean purity in dB", programs, lambda p: float(np.mean(
            [purity_db(apply(p, effect, play_chord(notes)), notes) for notes in CHORDS])))
        print_row(f"{effect}: clicks out for 100 in", programs, lambda p: clicks_heard(p, effect))


def compare_denoisers(onda: str) -> None:
    spoken = subprocess.run(["espeak-ng", "--stdout", SENTENCES], capture_output=True, check=True)
    words = f"-V1 -t wav - -r {SPEECH_RATE} -t f64 - gain -6 pad 0.5 0.5"
    clean = pipe(["sox", *words.split()], spoken.stdout)
    white = np.random.default_rng(1).normal(size=len(clean))
    hertz = np.fft.rfftfreq(len(white), 1 / SPEECH_RATE)
    pink = np.fft.irfft(np.fft.rfft(white) / np.sqrt(np.maximum(hertz, 20)), len(white))
    print(f"\n{'The SI-SDR gained on speech, in dB':58} {'denoise':>8} {'afftdn':>8}")
    for name, noise in (("white", white), ("pink", pink)):
        for snr in (5, 15):
            level = clean.std() / 10 ** (snr / 20)
            noisy = clean + noise * level / noise.std()
            # afftdn is told the level of the noise, without which it does little.
            floor_db = min(round(20 * np.log10(level)), -20)
            effects = {onda: "denoise", "ffmpeg": f"afftdn=nr=20:nf={floor_db}"}
            print_row(f"{name} noise at an SNR of {snr} dB", list(effects), lambda p: si_sdr_db(
                aligned(apply(p, effects[p], noisy, SPEECH_RATE), clean), clean)
                - si_sdr_db(noisy, clean))


def main() -> None:
    onda = str(Path(sys.argv[1]).absolute())
    compare_time_effects(onda)
    compare_denoisers(onda)


main()
