"""Reading a file in parts."""
import io
import os
from pathlib import Path

import numpy as np
import onda
import pytest
from support import ROUNDING, Pipe, assert_same

OPTIONS = [{}, {"rate": 16000, "channels": 1}, {"offset": 0.5, "duration": 2.25, "rate": 22050},
           {"effects": "synth noise mix vol 0.5 echo 1 0.5 20 0.3", "seed": 1}]


@pytest.mark.parametrize("options", OPTIONS)
def test_blocks_join_to_the_whole(options):
    with onda.open("song.flac", **options) as file:
        blocks = list(file.blocks(7000))
        assert file.info == onda.info("song.flac")
    assert {block.shape for block in blocks[:-1]} == {(file.channels, 7000)}
    assert_same(np.concatenate(blocks, 1), onda.load("song.flac", **options)[0])


@pytest.mark.parametrize("name", ["song.wav", "song.mp3"])
@pytest.mark.parametrize("options", OPTIONS)
def test_a_seek_gives_the_slice_of_the_whole(name, options):
    whole = onda.load(name, **options)[0]
    with onda.open(name, **options) as file:
        for frame in 45001, 3, 200, 30000, 0:
            assert file.seek(frame) == frame
            assert_same(file.read(100), whole[:, frame:frame + 100], ROUNDING)
            assert file.tell() == frame + 100
        assert file.seek(-50, os.SEEK_CUR) == 50
        assert file.seek(10**30) == whole.shape[1]
        assert file.read(10**30).size == 0
        assert file.seek(-10, os.SEEK_END) == whole.shape[1] - 10
        assert_same(file.read(), whole[:, -10:], ROUNDING)
        with pytest.raises(ValueError, match="position"):
            file.seek(-1)


def test_a_pipe_goes_only_forward():
    with onda.open(Pipe(Path("song.flac").read_bytes())) as file:
        file.seek(100000)
        for arguments in (0,), (-1, os.SEEK_END):
            with pytest.raises(io.UnsupportedOperation):
                file.seek(*arguments)
        assert_same(file.read(), onda.load("song.wav")[0][:, 100000:])


def test_endless_audio_can_be_read_in_blocks():
    with onda.open("song.wav", duration=0.1, effects="repeat -", max_samples=10000) as file:
        first = file.read(4410)
        with pytest.raises(ValueError, match="max_samples"):
            file.read()
        for _ in range(10):
            assert_same(file.read(4410), first)


def test_after_a_failure_nothing_is_read_until_a_seek():
    class Flaky(io.BytesIO):
        fails = False

        def read(self, size):
            if self.fails:
                raise TimeoutError
            return super().read(size)

    source = Flaky(Path("song.wav").read_bytes())
    with onda.open(source) as file:
        source.fails = True
        with pytest.raises(TimeoutError):
            file.read()
        source.fails = False
        with pytest.raises(ValueError, match="earlier call"):
            file.read()
        file.seek(file.tell())
        assert_same(file.read(), onda.load("song.wav")[0])


def test_closing_releases_the_source_and_ends_all_use():
    data = bytearray(Path("song.wav").read_bytes())
    with onda.open(data) as file:
        with pytest.raises(BufferError):
            data.clear()
    data.clear()
    file.close()
    for call in file.read, file.tell, lambda: file.seek(0), lambda: next(file.blocks(1)):
        with pytest.raises(ValueError, match="closed"):
            call()
