"""onda.sox_effects beside Debian's torchaudio, which runs libsox."""
import inspect
import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import onda
import pytest
import torch
import torchaudio
from onda import sox_effects
from support import assert_same, noise

# These give torchaudio's samples, to within -80 dB.
SAME = """
allpass 1k 0.7q; band -n 1k 200; bandpass 800 1o; bandreject 50 10q; bass +6 120
biquad 0.2 0.3 0.1 1 -0.4 0.1; channels 1; channels 3; compand 0.3,1 6:-70,-60,-20 -5 -90 0.2
contrast 60; dcshift -0.02; deemph; delay 0.1 +500s; dither; divide; downsample 3; earwax
echo 0.8 0.9 100 0.3 250 0.2; equalizer 3k 1.5q -4; fade h 0.02 -0 0.05; fir 0.1 0.2 0.4 0.2 0.1
firfit knots.txt; gain -n -3; highpass 80; hilbert -n 255; ladspa -r amp amp_mono 0.5
lowpass -1 5k; norm -1; oops; overdrive 10 30; pad 0.1 0.25@0.1 0.2; phaser 0.8 0.74 3 0.4 0.5 -t
rate 16k; remix 1,2v0.5 0 2i; repeat 2; reverb 60 40 80 100 20; reverse; riaa
silence 1 0.1 1% -1 0.5 1%; sinc 300-3400; speed 1.1; stat; stats; swap; synth 1 sine 300-3300
treble -4; tremolo 6 50; trim 0.1 0.25; upsample 3; vad; vol 12 dB 0.05; vol 10
mcompand 0.005,0.1_-47,-40,-17,-33 400 0.003,0.05_-47,-40,-17,-33
"""
# docs/compatibility.md says how these differ. They keep the rate and the channels, and stay within
# so many frames of the length and so many dB of the level.
DIFFERENT = {
    "bend 0.05,180,0.1 0.1,-520,0.2": (0, 6),
    "chorus 0.6 0.9 50 0.4 0.25 2 -t": (0, 0.1),
    "echos 0.8 0.7 40 0.25 63 0.3": (0, 2),
    "flanger": (0, 0.1),
    "loudness -10": (0, 0.1),
    "pitch 300": (0, 0.2),
    "stretch 1.3": (900, 0.5),
    "tempo 1.25": (0, 0.2),
}
SAME_LINES = [line.strip() for line in SAME.strip().replace("\n", ";").split(";")]


@pytest.fixture
def tensor(monkeypatch):
    """Two sweeps between pauses. They have 16 bits, so that libsox's integers hold them exactly."""
    monkeypatch.setenv("LADSPA_PATH", "/usr/lib/ladspa")
    Path("knots.txt").write_text("100 0\n1000 -3\n5000 -10\n")
    line = "synth 0.5 sine 200-2000 sine 900-300 fade h 0.05 -0 0.05 vol 0.3 pad 0.4 0.1"
    return torch.from_numpy(onda.apply(noise(2, 22050, "int16"), 44100, line)[0]) / 32768


def by_both(function, *arguments):
    got, wanted = (getattr(module, function)(*arguments)
                   for module in (sox_effects, torchaudio.sox_effects))
    assert got[1] == wanted[1] and isinstance(got[1], int) and got[0].is_contiguous()
    return got[0].numpy(), wanted[0].numpy()


def words_of(line):
    return [[word.replace("_-", " -") for word in line.split()]]


@pytest.mark.parametrize("line", SAME_LINES)
def test_an_effect_gives_torchaudios_samples(tensor, line):
    assert_same(*by_both("apply_effects_tensor", tensor, 44100, words_of(line)), 1e-4)


@pytest.mark.parametrize("line", DIFFERENT)
def test_an_effect_that_differs_keeps_the_length_and_the_level(tensor, line):
    got, wanted = by_both("apply_effects_tensor", tensor, 44100, words_of(line))
    frames, decibels = DIFFERENT[line]
    assert len(got) == len(wanted) and abs(got.shape[1] - wanted.shape[1]) <= frames
    assert abs(20 * np.log10(np.linalg.norm(got) / np.linalg.norm(wanted))) <= decibels


def test_every_effect_of_torchaudio_is_there_and_is_compared():
    compared = {line.split()[0] for line in [*SAME_LINES, *DIFFERENT]}
    assert compared == set(torchaudio.sox_effects.effect_names()) < set(sox_effects.effect_names())


def test_the_signatures_are_torchaudios():
    for name in sox_effects.__all__:
        ours, theirs = ([(parameter.name, parameter.default) for parameter
                         in inspect.signature(getattr(module, name)).parameters.values()]
                        for module in (sox_effects, torchaudio.sox_effects))
        assert ours == theirs


@pytest.mark.parametrize("effects", [[], [["speed", "0.8"], ["rate"]], [["remix", "1"], ["reverb"]],
                                     [["speed", "1.1"], ["lowpass", "300"], ["speed", "1.1"]]])
def test_no_step_is_added(tensor, effects):
    assert_same(*by_both("apply_effects_tensor", tensor.T, 44100, effects, False), 1e-4)


@pytest.mark.parametrize("dtype", ["uint8", "int16", "int32"])
def test_integer_tensors_stay_integers(dtype):
    tensor = torch.from_numpy(noise(2, 100, "int16").astype(dtype))
    assert_same(*by_both("apply_effects_tensor", tensor, 8000, [["reverse"]]))


@pytest.mark.parametrize("normalize", [True, False])
@pytest.mark.parametrize("name, options", [("a.wav", {"bits": 8}), ("a.wav", {"bits": 16}),
                                           ("a.wav", {"bits": 24}), ("a.wav", {}),
                                           ("a.wav", {"encoding": "mu-law"}), ("a.flac", {})])
def test_files_give_torchaudios_dtype_and_samples(name, options, normalize):
    onda.save(name, noise(2, 100), 8000, **options)
    got, wanted = by_both("apply_effects_file", name, [["swap"]], normalize)
    assert_same(got, wanted, 1e-7)
    file = io.BytesIO(Path(name).read_bytes())
    assert_same(sox_effects.apply_effects_file(file, [["swap"]], normalize, False, name[2:])[0]
                .numpy(), got.T)


def test_a_wrong_argument_suits_both_kinds_of_handler(tensor):
    for arguments in (tensor, 8000, [["lowpas", "1"]]), (tensor[0], 8000, []):
        with pytest.raises(RuntimeError) as caught:
            sox_effects.apply_effects_tensor(*arguments)
        assert isinstance(caught.value, ValueError)


def test_only_this_module_imports_torch():
    imports = subprocess.run([sys.executable, "-X", "importtime", "-m", "onda.__init__"],
                             capture_output=True, text=True, check=True).stderr
    assert "numpy" in imports and "torch" not in imports
