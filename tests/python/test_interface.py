"""The public interface may only grow, and its documentation is run."""
import doctest
import inspect
import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import interface
import numpy as np
import onda
import pytest
import torch
from onda import sox_effects
from support import SOURCE, noise


def test_the_interface_keeps_its_baseline():
    baseline = json.loads(Path(__file__).with_name("interface.json").read_text())
    assert "onda.load" in baseline and interface.breaks(baseline, interface.describe()) == []


@pytest.mark.parametrize("changed, is_break", [
    (lambda a, b=1, *, c=2: 0, False), (lambda a, b=1, d=3, *, e=4, c=2: 0, False),
    (lambda a, b=1: 0, True), (lambda a, b=2, *, c=2: 0, True), (lambda z, b=1, *, c=2: 0, True),
    (lambda a, d=3, b=1, *, c=2: 0, True), (lambda a, *, b=1, c=2: 0, True),
    (lambda a, b=1, *, c=2, d: 0, True), (None, True),
])
def test_the_comparison_allows_additions_and_catches_breaks(changed, is_break):
    baseline = {"f": interface.parameters_of(lambda a, b=1, *, c=2: 0)}
    today = {"f": interface.parameters_of(changed)} if changed else {}
    assert interface.breaks(baseline, today) == (["f"] if is_break else [])


DOCUMENTED = {name: value for name, value in [("onda", onda), *interface.public_members()]
              if ".__" not in name and (value is onda.Stream or not inspect.isclass(value))}


@pytest.mark.parametrize("name", DOCUMENTED)
def test_a_function_has_an_example_that_works(name):
    names = {"onda": onda, "np": np, "os": os, "torch": torch, "sox_effects": sox_effects}
    examples = doctest.DocTestParser().get_doctest(DOCUMENTED[name].__doc__, names, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert failed == 0 and attempted > 0


def write_example(page, heading):
    """Saves the Python blocks under a heading as example.py."""
    section = (SOURCE / page).read_text().split(f"# {heading}\n")[1].split("\n## ")[0]
    blocks = re.findall(r"^```python\n(.*?)^```", section, re.M | re.S)
    assert blocks
    Path("example.py").write_text("".join(blocks))
    return "example.py"


@pytest.fixture
def clips():
    Path("clip.mp3").symlink_to("song.mp3")
    Path("clips").mkdir()
    for count in range(1, 7):
        onda.save(f"clips/{count}.flac", noise(2, 11025 * count), 44100)


def test_the_readmes_example_works(clips):
    names = runpy.run_path(write_example("README.md", "Onda"))
    assert names["audio"].shape == (1, round(48000 / 1.1)) and names["rate"] == 16000


def test_the_manuals_examples_work(clips):
    runpy.run_path(write_example("docs/python.md", "Use"))
    assert onda.info("out.flac").tags == {"title": ["Clip"]}


@pytest.mark.filterwarnings("ignore:This DataLoader will create")
def test_the_data_loader_works(clips, capsys):
    runpy.run_path(write_example("docs/python.md", "A PyTorch DataLoader"), run_name="__main__")
    assert capsys.readouterr().out == "torch.Size([3, 16000])\n" * 2


def test_the_dask_cluster_works(clips):
    Path("clips/junk.flac").write_text("no audio")
    script = write_example("docs/python.md", "Many machines, with Dask")
    printed = subprocess.run([sys.executable, script], stdout=subprocess.PIPE, text=True,
                             check=True, timeout=600).stdout
    assert re.search(r"junk.flac.*DecodeError", printed) and "6 files, 5.25 s" in printed
    assert onda.info("clips-16k/4.flac").frames == 16000
