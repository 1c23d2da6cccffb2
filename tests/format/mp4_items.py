"""Prints what mutagen finds in an MP4 file: a line for each value of each item, and each chapter."""
import sys

from mutagen.mp4 import MP4, MP4Cover  # type: ignore


def show(value: object) -> str:
    if isinstance(value, MP4Cover):
        return f"picture of type {value.imageformat} and {len(value)} bytes"
    return value.decode() if isinstance(value, bytes) else str(value)


file = MP4(sys.argv[1])
for name, values in file.tags.items():
    for each in values if isinstance(values, list) else [values]:
        print(f"{name}={show(each)}")
for chapter in file.chapters or []:
    print(f"chapter={chapter.title}")
