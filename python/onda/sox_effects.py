"""The functions of `torchaudio.sox_effects`, which torchaudio 2.9 removed.

    from onda import sox_effects

Unlike `onda.apply`, they add no step of their own, so `speed` and `pitch` change the rate that is
returned. Floats are clipped to full scale at the end. This is the only module that imports torch.
"""
import numpy as np
import torch

from . import _arguments, _onda
from ._arguments import MAX_SAMPLES, Effects
from ._pipeline import Pipeline
from ._sources import Source

__all__ = ["apply_effects_file", "apply_effects_tensor", "effect_names"]


class _ArgumentError(ValueError, RuntimeError):
    """A wrong argument is a ValueError in Onda, and a RuntimeError to code written for torchaudio.
    """


def _run(pipeline: Pipeline, effects: Effects) -> tuple[torch.Tensor, int]:
    source = pipeline.source
    try:
        words = _arguments.effect_words(effects)
        pipeline.make_chain(words, _arguments.noise_seed(None, words), _onda.NO_ADDED_STEPS)
        pipeline.start(source.rate, source.channels, source.bits)
        audio = pipeline.read()
    except ValueError as error:
        if type(error) is not ValueError:
            raise
        raise _ArgumentError(*error.args) from None
    if audio.dtype.kind == "f":
        np.clip(audio, -1, 1, out=audio)
    return torch.from_numpy(audio), int(pipeline.rate)


def effect_names() -> list[str]:
    """Returns the names of all the effects.

    >>> "reverb" in sox_effects.effect_names()
    True
    """
    return list(_onda.EFFECTS)


def apply_effects_tensor(tensor: torch.Tensor, sample_rate: int, effects: Effects,
                         channels_first: bool = True) -> tuple[torch.Tensor, int]:
    """Runs effects on a tensor, and returns a new one of the same dtype, and its sample rate.

    Args:
        tensor: A tensor of two dimensions on the CPU, in float32, float64, int32, int16 or uint8.
        sample_rate: Its sample rate.
        effects: A list with a list of words for each effect.
        channels_first: If false, the shape is (frames, channels) in place of (channels, frames).

    >>> tensor, rate = sox_effects.apply_effects_tensor(torch.zeros(2, 800), 8000, [["speed", "2"]])
    >>> tuple(tensor.shape), rate
    ((2, 800), 16000)
    """
    if not isinstance(tensor, torch.Tensor):
        raise TypeError(f"tensor must be a torch.Tensor, not {type(tensor).__name__}")
    dtypes = torch.float32, torch.float64, torch.int32, torch.int16, torch.uint8
    if tensor.dim() != 2 or tensor.device.type != "cpu" or tensor.dtype not in dtypes:
        raise _ArgumentError("the tensor must be on the CPU and have two dimensions, "
                             "in float32, float64, int32, int16 or uint8")
    array = tensor.detach().numpy()
    with Pipeline(array.dtype, channels_first, MAX_SAMPLES) as pipeline:
        pipeline.open_samples(_arguments.as_channels(array, channels_first),
                              _arguments.sample_rate(sample_rate, "sample_rate"))
        return _run(pipeline, effects)


def apply_effects_file(path: Source, effects: Effects, normalize: bool = True,
                       channels_first: bool = True,
                       format: str | None = None) -> tuple[torch.Tensor, int]:
    """Reads a file through effects, and returns a tensor and its sample rate.

    Args:
        path: A path, the bytes of a file, or a binary file object.
        effects: A list with a list of words for each effect.
        normalize: If false, a file of plain integers gives uint8, int16 or int32, and not float32.
        channels_first: If false, the shape is (frames, channels) in place of (channels, frames).
        format: The file type, for a source whose header and name do not tell it.

    >>> tensor, rate = sox_effects.apply_effects_file("song.flac", [["remix", "1"], ["rate", "8k"]])
    >>> tuple(tensor.shape), rate
    ((1, 24000), 8000)
    """
    with Pipeline(_arguments.DTYPES["float32"], channels_first, MAX_SAMPLES) as pipeline:
        pipeline.open(path, format, False)
        encoding, bits = pipeline.source.encoding, pipeline.source.bits
        if not normalize and encoding == "Unsigned Integer PCM" and bits <= 8:
            pipeline.dtype = np.dtype("uint8")
        elif not normalize and encoding.endswith("Integer PCM"):
            pipeline.dtype = np.dtype("int16" if bits <= 16 else "int32")
        return _run(pipeline, effects)
