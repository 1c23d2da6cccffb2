"""Checks the arguments that several functions share, and puts them in the extension's terms."""
import math
import numbers
import operator
import os
from typing import Any, Sequence, SupportsFloat, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _onda

Array = NDArray[Any]
Effects = str | Sequence[Sequence[str | float | os.PathLike[str]]] | None
Words = tuple[tuple[bytes, ...], ...]

MAX_SAMPLES = 2**30
DTYPES = {name: np.dtype(name) for name in ("float32", "float64", "int16", "int32")}
FILE_TYPES = frozenset(_onda.FILE_TYPES) - {"null"}


def number(name: str, value: SupportsFloat, low: float, high: float) -> float:
    if not hasattr(value, "__float__"):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    try:
        result = float(value)
    except OverflowError:
        result = math.nan
    if not low <= result <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, not {result:g}")
    return result


def integer(name: str, value: SupportsIndex, low: int, high: float = math.inf) -> int:
    """Values beyond the library's 64 bits become ENDLESS."""
    try:
        result = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if not low <= result <= high:
        bounds = f"at least {low}" if high == math.inf else f"from {low} to {high}"
        raise ValueError(f"{name} must be {bounds}, not {result}")
    return min(result, _onda.ENDLESS)


def sample_rate(value: float, name: str = "rate") -> float:
    return number(name, value, _onda.MIN_RATE, _onda.MAX_RATE)


def channel_count(value: int) -> int:
    return integer("channels", value, 1, _onda.MAX_CHANNELS)


def whole_if_possible(value: float) -> float:
    return int(value) if value.is_integer() else value


def frames_in(name: str, seconds: float, rate: float) -> int:
    return int(min(number(name, seconds, 0, math.inf) * rate + 0.5, 2**62))


def sample_type(dtype: DTypeLike) -> np.dtype[Any]:
    known = DTYPES.get(dtype) if isinstance(dtype, str) else None
    if known is None:
        try:
            known = DTYPES[np.dtype(dtype).name]
        except (KeyError, TypeError, SyntaxError):
            raise ValueError(
                f"the dtype must be float32, float64, int16 or int32, not {dtype}") from None
    return known


def file_type(name: str | None) -> str | None:
    """Refuses the types that are devices, so that a file's name never opens one."""
    if name is None:
        return None
    if not isinstance(name, str):
        raise TypeError(f"type must be a string, not {type(name).__name__}")
    if name.lower().removeprefix(".") not in FILE_TYPES:
        raise ValueError(f"there is no file type {name!r}")
    return name


def word_of(value: object) -> bytes:
    if isinstance(value, (str, os.PathLike)):
        return os.fsencode(value)
    if isinstance(value, numbers.Real):
        # str() gives a float32 its own shortest digits: 1.1, and not 1.100000023841858.
        digits = str(value if isinstance(value, (np.number, int)) else float(value))
        return digits.removesuffix(".0").encode()
    raise TypeError(f"an effect's words must be strings or numbers, not {type(value).__name__}")


def effect_words(effects: Effects) -> Words:
    if effects is None:
        return ()
    if isinstance(effects, str):
        return (_onda.split_words(os.fsencode(effects)),)
    lists = list(effects) if isinstance(effects, (list, tuple)) else [None]
    if not all(isinstance(words, (list, tuple)) for words in lists):
        raise TypeError("effects must be a string, or a list that has a list for each effect")
    if not all(lists):
        raise ValueError("an effect's list is empty, and must begin with its name")
    return tuple(tuple(map(word_of, words or ())) for words in lists)


def noise_seed(seed: int | None, words: Words) -> int:
    """Without a seed the noise comes from the system, so forked workers do not repeat each other.
    """
    if seed is None:
        return int.from_bytes(os.urandom(8), "little") if words else 0
    integer("seed", seed, 0, 2**64 - 1)
    return operator.index(seed)


def audio_array(audio: ArrayLike) -> Array:
    array = np.asarray(audio)
    if array.ndim not in (1, 2):
        raise ValueError(f"audio must have one or two dimensions, not {array.ndim}")
    return array.astype(sample_type(array.dtype), copy=False)


def as_channels(array: Array, channels_first: bool, channels: int | None = None) -> Array:
    """Returns the audio as (channels, frames), planar or interleaved, and copies only if it must.
    """
    view = array[None] if array.ndim == 1 else (array if channels_first else array.T)
    count, frames = view.shape
    if channels is None:
        is_right = 0 < count <= _onda.MAX_CHANNELS and not (count > 64 and 0 < frames <= 2)
    else:
        is_right = count == channels
    if not is_right:
        wanted = "" if channels is None else f", not {channels}"
        raise ValueError(f"audio of shape {array.shape} has {count} channels{wanted}: "
                         f"is channels_first={channels_first} right for it?")
    if view.flags.aligned and (view.strides[1] == view.itemsize or view.flags.f_contiguous):
        return view
    return view.copy()


def with_dimensions(audio: Array, ndim: int, channels_first: bool) -> Array:
    """Gives a mono result one dimension if the input had one."""
    is_mono = audio.shape[0 if channels_first else 1] == 1
    return audio.reshape(-1) if ndim == 1 and is_mono else audio
