"""Prints what mutagen finds in an MP4 file: each value of each item, and each chapter."""
import importlib
import sys

mp4 = importlib.import_module("mutagen.mp4")  # A plain import needs types, which mutagen lacks.


def show(value: object) -> str:
    if isinstance(value, mp4.MP4Cover):
        return f"picture of type {value.imageformat} and {len(value)} bytes"
    return value.decode() if isinstance(value, bytes) else str(value)


file = mp4.MP4(sys.argv[1])
for name, values in file.tags.items():
    for each in values if isinstance(values, list) else [values]:
        print(f"{name}={show(each)}")
for chapter in file.chapters or []:
    print(f"chapter={chapter.title}")
