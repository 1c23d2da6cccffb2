"""Threads, forks, Ctrl-C, and long runs."""
import contextlib
import itertools
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import onda
import pytest
from support import TYPES, Pipe, assert_same, noise

# Hours of work that give no frame until their end, in flat memory.
SLOW = {"effects": "repeat - reverb trim 10000000 1", "max_samples": 2**62}


def load_converted(job):
    return onda.load(f"song.{job[0]}", rate=job[1], duration=0.2)[0]


def test_threads_and_forks_give_what_one_thread_gives():
    jobs = list(itertools.product(TYPES, [8000, 16000, 22050])) * 2
    wanted = list(map(load_converted, jobs))
    with ThreadPoolExecutor(4) as threads:
        by_threads = threads.map(load_converted, jobs)
        if os.environ.get("ONDA_SANITIZE"):  # A fork can leave the sanitizer's allocator locked.
            by_threads = list(by_threads)
        with multiprocessing.get_context("fork").Pool(2) as forks:  # While the threads work.
            for results in forks.map_async(load_converted, jobs).get(120), by_threads:
                for got, audio in zip(results, wanted, strict=True):
                    assert_same(got, audio)


def test_threads_that_share_an_object_take_turns():
    stream = onda.Stream(8000, 1, "rate 16k")
    with onda.open("song.flac") as file, ThreadPoolExecutor(4) as pool:
        blocks = [block.tobytes() for block in pool.map(file.read, [1323] * 100)]
        parts = [*pool.map(stream.process, [noise(1, 500)] * 100), stream.flush()]
    wanted = np.split(onda.load("song.wav")[0], 100, 1)
    assert sorted(blocks) == sorted(block.tobytes() for block in wanted)
    assert sum(part.size for part in parts) == 100000


def test_load_many_keeps_the_order_and_reads_only_a_little_ahead():
    for count in range(1, 21):
        onda.save(f"{count}.wav", noise(1, count), 8000)
    names = iter(f"{count}.wav" for count in range(1, 21))
    results = onda.load_many(names, threads=2, channels=2)
    assert next(results)[0].shape == (2, 1)
    assert next(names) == "5.wav"
    assert [audio.shape[1] for audio, _ in results] == [2, 3, 4, *range(6, 21)]


def test_load_many_raises_or_yields_a_failure():
    names = ["song.wav", "missing.wav", "song.flac"]
    kinds = [type(result) for result in onda.load_many(names, return_exceptions=True)]
    assert kinds == [tuple, FileNotFoundError, tuple]
    results = onda.load_many(names)
    next(results)
    with pytest.raises(FileNotFoundError):
        next(results)
    for sources, options in ("song.wav", {}), (names, {"sr": 8000}):
        with pytest.raises(TypeError):
            onda.load_many(sources, **options)


@contextlib.contextmanager
def ctrl_c_soon():
    """The signal comes from another thread, so it comes only if the call has released the GIL."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.1, signal.pthread_kill, (threading.get_ident(), signal.SIGINT))
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            yield
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("call", [
    lambda: onda.load("song.wav", **SLOW),
    lambda: onda.apply(noise(1, 1000), 8000, **SLOW),
    lambda: onda.load("song.wav", effects="pad 3000000 reverb trim 3000000 1"),
    lambda: onda.record(3600, rate=8000, channels=1),
    lambda: onda.play(np.zeros(8000 * 3600, "int16"), 8000),
])
def test_ctrl_c_ends_a_long_call(call):
    with ctrl_c_soon():
        call()


def test_ctrl_c_ends_the_threads_of_load_many():
    before = set(threading.enumerate())
    with ctrl_c_soon():
        list(onda.load_many(["song.wav"] * 3, threads=2, **SLOW))
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()


def test_ctrl_c_ends_a_wait_on_a_named_pipe():
    os.mkfifo("pipe.wav")
    with open("pipe.wav", "r+b", buffering=0) as writer, ctrl_c_soon():
        writer.write(Path("song.wav").read_bytes()[:1000])
        onda.load("pipe.wav")


def test_ctrl_c_in_save_leaves_the_old_file():
    Path("old.ogg").write_text("old")
    before = set(Path().iterdir())
    with ctrl_c_soon():
        onda.save("old.ogg", np.zeros(48000 * 3600, "int16"), 48000)
    assert Path("old.ogg").read_text() == "old" and set(Path().iterdir()) == before


def usage():
    """The resident bytes, and the number of open descriptors."""
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE"), len(os.listdir("/proc/self/fd"))


@pytest.mark.skipif(bool(os.environ.get("ONDA_SANITIZE")), reason="sanitizers keep freed memory")
def test_a_hundred_thousand_loads_keep_memory_and_descriptors_flat():
    onda.save("tiny.wav", noise(2, 20, "int16"), 8000)
    onda.save("tiny.flac", noise(2, 20, "int16"), 8000)
    data = Path("tiny.wav").read_bytes()

    def load_twenty():
        for source in *["tiny.wav", data] * 7, "tiny.flac", Pipe(data):
            onda.load(source)
        onda.load(data, rate=16000, channels=1)
        onda.load(data, effects="vol 0.5")
        for effects in "lowpass 9k", "lowpas":
            with contextlib.suppress(ValueError):
                onda.load("tiny.wav", effects=effects)

    for _ in range(100):
        load_twenty()
    memory, descriptors = usage()
    for _ in range(5000):
        load_twenty()
    assert usage()[0] - memory < 2**18 and usage()[1] == descriptors
