"""Playing and recording."""
import math
import os

from numpy.typing import ArrayLike, DTypeLike

from . import _arguments, _onda
from ._arguments import MAX_SAMPLES, Array
from ._pipeline import Pipeline
from ._reading import target_of
from ._sources import Description


def device_name(device: str | None) -> bytes:
    return b"default" if device is None else os.fsencode(device)


def play(audio: ArrayLike, rate: float, *, device: str | None = None,
         channels_first: bool = True) -> None:
    """Plays an array, and returns when it has been heard. Ctrl-C stops it.

    `device` is a name such as "pulse", "alsa/hw:1" or "snd/0". By default it is $AUDIODEVICE, or
    the first that opens. An OSError says that there is none. The rest is as for `save`.

    >>> onda.play(np.zeros(800, "float32"), 8000, device="null")
    """
    array = _arguments.audio_array(audio)
    with Pipeline(array.dtype, True, _onda.ENDLESS) as pipeline:
        pipeline.open_samples(_arguments.as_channels(array, channels_first),
                              _arguments.sample_rate(rate))
        pipeline.make_chain(dithers=True)
        pipeline.job.write(device_name(device), False, "device", 0, 0, [])


def record(seconds: float, *, rate: float | None = None, channels: int | None = None,
           device: str | None = None, dtype: DTypeLike = "float32", channels_first: bool = True,
           max_samples: int = MAX_SAMPLES) -> tuple[Array, float]:
    """Records for so many seconds, and returns the array and its sample rate. Ctrl-C stops it.

    By default the rate and the channels are the device's. `device` is as for `play`, and the rest
    is as for `load`.

    >>> audio, rate = onda.record(0.1, rate=16000, channels=1, device="null")
    >>> audio.shape, rate
    ((1, 1600), 16000)
    """
    seconds = _arguments.number("seconds", seconds, 0, math.inf)
    with Pipeline(_arguments.sample_type(dtype), channels_first, max_samples) as pipeline:
        try:
            pipeline.source = Description._make(pipeline.job.open_file(
                device_name(device), None, None, None, "device", False, *target_of(rate, channels),
                16 if pipeline.dtype.itemsize == 2 else 32))
        except _onda.DecodeError as error:  # The back end's library is missing.
            raise OSError(*error.args) from None
        pipeline.select(0, seconds)
        pipeline.make_chain()
        pipeline.start()
        pipeline.expected = pipeline.frames
        return pipeline.read(), pipeline.rate
