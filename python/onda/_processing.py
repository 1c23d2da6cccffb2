"""Effects and resampling for arrays, whole or in blocks."""
import math
import threading

from numpy.typing import ArrayLike

from . import _arguments, _onda
from ._arguments import MAX_SAMPLES, Array, Effects
from ._pipeline import Pipeline

QUALITIES = {"quick": "-q", "low": "-l", "medium": "-m", "high": "-h", "very-high": "-v"}


def apply(audio: ArrayLike, rate: float, effects: Effects, *, seed: int | None = None,
          channels_first: bool = True, max_samples: int = MAX_SAMPLES) -> tuple[Array, float]:
    """Runs effects on an array, and returns a new array and its sample rate.

    `audio` has one or two dimensions, in float32, float64, int16 or int32. The result has the same
    dtype, and as many dimensions unless the effects make more channels out of one. The other
    arguments are those of `load`. As in the command, the rate is brought back after `speed`.

    >>> audio, rate = onda.apply(np.zeros(16000, "float32"), 16000, "speed 1.25 pad 0 0.2")
    >>> audio.shape, rate
    ((16000,), 16000)
    """
    array = _arguments.audio_array(audio)
    words = _arguments.effect_words(effects)
    with Pipeline(array.dtype, channels_first, max_samples) as pipeline:
        pipeline.open_samples(_arguments.as_channels(array, channels_first),
                              _arguments.sample_rate(rate))
        pipeline.make_chain(words, _arguments.noise_seed(seed, words))
        pipeline.start()
        result = pipeline.read()
        return _arguments.with_dimensions(result, array.ndim, channels_first), pipeline.rate


def resample(audio: ArrayLike, from_rate: float, to_rate: float, *, quality: str = "high",
             channels_first: bool = True, max_samples: int = MAX_SAMPLES) -> Array:
    """Converts an array to another sample rate. The length is rounded to the nearest frame.

    `quality` is "quick", "low", "medium", "high" or "very-high", as for the effect `rate`. The
    other arguments and the result are as for `apply`.

    >>> onda.resample(np.zeros((2, 44100), "float32"), 44100, 16000).shape
    (2, 16000)
    """
    option = QUALITIES.get(str(quality).replace("_", "-").replace(" ", "-"))
    if option is None:
        raise ValueError(f"quality must be one of {', '.join(QUALITIES)}, not {quality!r}")
    return apply(audio, _arguments.sample_rate(from_rate, "from_rate"),
                 [("rate", option, _arguments.sample_rate(to_rate, "to_rate"))], seed=0,
                 channels_first=channels_first, max_samples=max_samples)[0]


class Stream:
    """Runs effects on audio that comes in blocks. The results join to what `apply` gives.

    The arguments are those of `apply`, but `max_samples` limits each call, and not the whole.
    Threads that share a Stream take turns.

    Attributes:
        rate: The sample rate of the result.
        channels: The channels of the result.

    >>> stream = onda.Stream(48000, 1, "highpass 80 rate 16k")
    >>> parts = [stream.process(np.zeros(480, "float32")) for _ in range(100)]
    >>> np.concatenate([*parts, stream.flush()]).shape, stream.rate
    ((16000,), 16000)
    """

    rate: float
    channels: int

    def __init__(self, rate: float, channels: int, effects: Effects, *, seed: int | None = None,
                 channels_first: bool = True, max_samples: int = MAX_SAMPLES) -> None:
        words = _arguments.effect_words(effects)
        self._input_rate = _arguments.sample_rate(rate)
        self._input_channels = _arguments.channel_count(channels)
        self._ndim = 2
        self._lock = threading.RLock()
        self._pipeline = Pipeline(_arguments.DTYPES["float32"], channels_first, max_samples)
        self._pipeline.job.open_pushed(self._input_rate, self._input_channels)
        self._pipeline.make_chain(words, _arguments.noise_seed(seed, words), _onda.KEEP_LIVE)
        self._pipeline.start()
        self._pipeline.pass_on_messages()
        self.rate = self._pipeline.rate
        self.channels = self._pipeline.channels

    def _collect(self, guess: int | None) -> Array:
        audio = self._pipeline.read(guess=guess)
        self._pipeline.pass_on_messages()
        return _arguments.with_dimensions(audio, self._ndim, self._pipeline.channels_first)

    def process(self, block: ArrayLike) -> Array:
        """Takes the next block, and returns all that the effects can give so far, in its dtype.

        The result may be empty: `rate` works in blocks of its own, and `norm` waits for the end.

        >>> onda.Stream(8000, 2, "vol 0.5").process(np.full((2, 3), 100, "int16")).tolist()
        [[50, 50, 50], [50, 50, 50]]
        """
        array = _arguments.audio_array(block)
        channels = _arguments.as_channels(array, self._pipeline.channels_first,
                                          self._input_channels)
        with self._lock:
            self._pipeline.job.push(channels)
            self._pipeline.dtype, self._ndim = array.dtype, array.ndim
            return self._collect(math.ceil(channels.shape[1] * self.rate / self._input_rate))

    def flush(self) -> Array:
        """Ends the input, and returns what the effects still hold, in the form of the last block.

        >>> stream = onda.Stream(8000, 1, "echo 1 1 100 0.5")
        >>> stream.process(np.zeros(50)).shape, stream.flush().shape
        ((50,), (800,))
        """
        with self._lock:
            self._pipeline.job.push(None)
            return self._collect(None)

    def get(self, effect: str, parameter: str, *, index: int = 0) -> float:
        """Returns a numeric parameter of an effect. `onda --help-effect NAME` lists them.

        `index` chooses among several effects of that name, counting from 0.

        >>> onda.Stream(8000, 1, "highpass 80 highpass 120").get("highpass", "frequency", index=1)
        120.0
        """
        with self._lock:
            return self._pipeline.job.parameter(effect, _arguments.integer("index", index, 0),
                                                parameter)

    def set(self, effect: str, parameter: str, value: float, *, index: int = 0) -> float:
        """Changes a parameter that the effect's help marks as live. It ramps over 10 ms or more.

        Returns the value, which is limited to the parameter's range. The rest is as for `get`.

        >>> stream = onda.Stream(8000, 1, "vol 1")
        >>> stream.set("vol", "gain", 0.25)
        0.25
        >>> float(stream.process(np.ones(8000))[-1])
        0.25
        """
        value = _arguments.number("value", value, -math.inf, math.inf)
        with self._lock:
            return self._pipeline.job.parameter(effect, _arguments.integer("index", index, 0),
                                                parameter, value)
