"""Prints what mutagen finds in a file's tags, with a line for each value."""
import sys

import mutagen
from mutagen.id3 import ID3

tags = mutagen.File(sys.argv[1]).tags
if isinstance(tags, ID3):
    for frame in tags.values():
        print(repr(frame) if not hasattr(frame, "text") else f"{frame.HashKey}={frame}")
else:
    for key in tags.keys():
        for value in tags[key]:
            print(f"{key}={value}")
