"""Writing arrays to files."""
import io
import os
import sys
from typing import Mapping, Protocol, Sequence

from numpy.typing import ArrayLike

from . import _arguments, _onda
from ._pipeline import Pipeline
from ._sources import name_of

# Short names for the codings that `Info.encoding` spells out: the command's, and torchaudio's.
ALIASES = {
    "Signed Integer PCM": ("signed-integer", "signed", "pcm_s"),
    "Unsigned Integer PCM": ("unsigned-integer", "unsigned", "pcm_u"),
    "Floating Point PCM": ("floating-point", "float", "pcm_f"),
    "u-law": ("mu-law", "ulaw"),
    "A-law": ("alaw",),
    "IMA ADPCM": ("ima-adpcm",),
    "MS ADPCM": ("ms-adpcm",),
    "OKI ADPCM": ("oki-adpcm",),
    "GSM": ("gsm-full-rate",),
}
CODINGS = {alias: coding for coding, name in enumerate(_onda.CODINGS) if coding > 0
           for alias in (name.lower(), *ALIASES.get(name, ()))}


class Writable(Protocol):
    def write(self, data: bytes, /) -> object:
        ...


def coding_of(encoding: str | None) -> int:
    if encoding is None:
        return 0
    if not isinstance(encoding, str) or encoding.lower() not in CODINGS:
        usual = ", ".join(aliases[0] for aliases in ALIASES.values())
        raise ValueError(f"there is no encoding {encoding!r}; the usual ones are {usual}")
    return CODINGS[encoding.lower()]


def tag_pairs(tags: Mapping[str, str | Sequence[str]] | None) -> list[tuple[str, str]]:
    if tags is not None and not isinstance(tags, Mapping):
        raise TypeError(f"tags must be a mapping, not {type(tags).__name__}")
    pairs = [(key, value) for key, values in (tags or {}).items()
             for value in (values if isinstance(values, (list, tuple)) else [values])]
    strings = [(key, value) for key, value in pairs
               if isinstance(key, str) and isinstance(value, str)]
    if len(strings) < len(pairs):
        raise TypeError("tags must map strings to strings, or to lists of strings")
    return strings


def write_fully(file: Writable, data: bytes) -> None:
    """A raw file may take only part of what it is given. Other objects may return nothing."""
    block_bytes = 2**20
    done = 0
    while done < len(data):
        block = data[done:done + block_bytes]
        count = file.write(block)
        if count is None and not isinstance(file, io.RawIOBase):
            count = len(block)
        if not isinstance(count, int) or not 0 < count <= len(block):
            raise OSError(f"the file's write() returned {count!r} for {len(block)} bytes")
        done += count


def save(target: str | bytes | os.PathLike[str] | os.PathLike[bytes] | Writable, audio: ArrayLike,
         rate: float, *, type: str | None = None, bits: int | None = None,
         encoding: str | None = None, compression: float | None = None,
         tags: Mapping[str, str | Sequence[str]] | None = None,
         channels_first: bool = True) -> None:
    """Writes an array as an audio file.

    By default the file gets the encoding of its type that loses least, so float32 becomes float WAV
    or 24-bit FLAC. Integers are rounded without dither. An OndaWarning tells of clipping, and of a
    rate, channels or encoding that the type cannot hold and that were therefore converted.

    Args:
        target: A path, which is replaced in one step or not at all, or a binary file object, which
            need not seek.
        audio: An array of one or two dimensions, in float32, float64, int16 or int32.
        rate: Its sample rate.
        type: The file type, such as "flac". By default the extension of the name tells it.
        bits: The size of a stored sample, such as 16.
        encoding: Such as "signed-integer", "floating-point", "mu-law", or an `Info.encoding`.
        compression: As the command's -C: FLAC's level, Vorbis's quality, or kbit/s of MP3 and Opus.
        tags: A value, or a list of values, for each name.
        channels_first: If false, the shape is (frames, channels) in place of (channels, frames).

    >>> audio, rate = onda.load("song.flac")
    >>> onda.save("copy.wav", audio, rate, bits=16, tags={"artist": "Me"})
    >>> onda.info("copy.wav").bits
    16
    """
    array = _arguments.audio_array(audio)
    channels = _arguments.as_channels(array, channels_first)
    is_path = isinstance(target, (str, bytes, os.PathLike))
    if isinstance(target, (str, bytes, os.PathLike)):
        name = os.fsencode(target)
    elif hasattr(target, "write"):
        name = name_of(target)
    else:
        raise TypeError("a target must be a path or an object with write(), "
                        f"not {target.__class__.__name__}")
    if type is None and name.lower().endswith(b".null"):
        type = "null"  # The library would take it as a wish to discard the audio.
    level = () if compression is None else (
        _arguments.number("compression", compression, -sys.float_info.max, sys.float_info.max),)
    with Pipeline(array.dtype, True, _onda.ENDLESS) as pipeline:
        pipeline.open_samples(channels, _arguments.sample_rate(rate))
        pipeline.make_chain()
        data = pipeline.job.write(name, not is_path, _arguments.file_type(type),
                                  coding_of(encoding),
                                  0 if bits is None else _arguments.integer("bits", bits, 0, 64),
                                  tag_pairs(tags), *level)
        if not isinstance(target, (str, bytes, os.PathLike)):
            write_fully(target, data)
