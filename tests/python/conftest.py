import hypothesis
import pytest
from support import COMMAND, run

hypothesis.settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=150,
    suppress_health_check=list(hypothesis.HealthCheck))
hypothesis.settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error::onda.OndaWarning")


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    """song.TYPE is three seconds of stereo at 44.1 kHz."""
    folder = tmp_path_factory.mktemp("inputs")
    wav = folder / "song.wav"
    run(COMMAND, "-R", "-r", "44100", "-n", "-b", "16", wav,
        *"synth 3 sine 200-4000 pinknoise tremolo 3 vol 0.4".split())
    run(COMMAND, wav, "--comment", "Title=Chord", folder / "song.flac")
    for kind in "mp3", "ogg", "opus":
        run(COMMAND, wav, folder / f"song.{kind}")
    run("ffmpeg", "-i", wav, "-aac_coder", "fast", folder / "song.m4a")
    return folder


@pytest.fixture(autouse=True)
def own_folder(inputs, tmp_path, monkeypatch):
    """Each test has a folder with links to the inputs, and cannot reach a real sound device."""
    for file in inputs.iterdir():
        (tmp_path / file.name).symlink_to(file)
    monkeypatch.chdir(tmp_path)
    for name in "AUDIODEVICE", "AUDIOPLAYDEVICE", "AUDIORECDEVICE":
        monkeypatch.setenv(name, "null")
