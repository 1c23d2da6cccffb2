"""Builds the wheel. CMake compiles the extension and the command; pyproject.toml has the rest."""
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Command, Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
BUILD = ROOT / "build-wheel"  # Not setuptools' usual build/, which is the folder of `make`.
COMMAND = "onda.exe" if os.name == "nt" else "onda"


def version() -> str:
    header = (ROOT / "include/onda/base.h").read_text()
    return str(re.findall(r'#define ONDA_VERSION "(.+)"', header)[0])


def run_cmake() -> None:
    if not shutil.which("cmake"):
        sys.exit("Building Onda needs CMake 3.18 or later: install the package cmake.")
    (BUILD / "CMakeCache.txt").unlink(missing_ok=True)  # It may be of another Python or folder.
    generator = ["-G", "Ninja"] if shutil.which("ninja") else []
    subprocess.run(["cmake", "-S", str(ROOT), "-B", str(BUILD), *generator, "-DONDA_PYTHON=ON",
                    "-DONDA_PROGRAMS=OFF", "-DCMAKE_BUILD_TYPE=Release",
                    f"-DPython3_EXECUTABLE={sys.executable}"], check=True)
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(os.cpu_count() or 1)
    subprocess.run(["cmake", "--build", str(BUILD), "--parallel", jobs,
                    "--target", "onda_python", "onda_command"], check=True)


class BuildExtension(build_ext):
    def build_extension(self, ext: Extension) -> None:
        run_cmake()
        target = Path(self.get_ext_fullpath(ext.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(BUILD / "python/onda" / target.name, target)


class BuildScripts(Command):
    """Installs the command itself as a script, so that it starts without Python."""

    build_dir = None
    user_options = []

    def initialize_options(self) -> None:
        pass

    def finalize_options(self) -> None:
        self.set_undefined_options("build", ("build_scripts", "build_dir"))

    def get_source_files(self) -> list[str]:
        return []

    def run(self) -> None:
        self.run_command("build_ext")
        self.mkpath(self.build_dir)
        shutil.copy(BUILD / "bin" / COMMAND, self.build_dir)


setup(version=version(),
      ext_modules=[Extension("onda._onda", [], py_limited_api=True)],
      scripts=[COMMAND],
      cmdclass={"build_ext": BuildExtension, "build_scripts": BuildScripts},
      options={"build": {"build_base": str(BUILD / "setuptools")},
               "bdist_wheel": {"py_limited_api": "cp311"}})
