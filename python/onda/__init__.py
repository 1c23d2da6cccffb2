"""Onda reads, converts, processes and writes audio as numpy arrays.

>>> audio, rate = onda.load("song.flac", rate=16000, channels=1, effects="highpass 80 norm -1")
>>> audio.shape, rate
((1, 48000), 16000)

Arrays have the shape (channels, frames), unless `channels_first=False` is given. Floats have their
full scale at 1.0. `onda.sox_effects` has the functions that torchaudio 2.9 removed.
"""
from ._devices import play, record
from ._onda import VERSION, DecodeError
from ._pipeline import DamageWarning, OndaWarning
from ._processing import Stream, apply, resample
from ._reading import File, Info, info, load, load_many, open
from ._writing import save

__version__ = VERSION
__all__ = [
    "DamageWarning", "DecodeError", "File", "Info", "OndaWarning", "Stream", "apply", "info",
    "load", "load_many", "open", "play", "record", "resample", "save",
]
