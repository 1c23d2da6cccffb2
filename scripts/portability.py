#!/usr/bin/env python3
"""portability.py BUILD: checks that only src/os/ knows the operating system.

Elsewhere, the product may have no condition on the system, and may use only ISO C and what
os/libc.h adds. The parts that only Unix has may also use POSIX. A standard's names are those that
this machine's headers declare when asked for that standard alone.
"""
import re
import subprocess
import sys
from pathlib import Path
from typing import Iterator

from layers import SYSTEM, object_sources, product_files, symbols

UNIX_PARTS = ("src/device/", "src/wire/", "tools/ondad/", "compat/")

ISO_HEADERS = """assert ctype errno float inttypes limits locale math setjmp signal stdarg stdatomic
    stdbool stddef stdint stdio stdlib string time""".split()
# Every Unix has sys/file.h too, though POSIX does not.
POSIX_HEADERS = """dirent dlfcn fcntl netdb netinet/in netinet/tcp poll pthread sched spawn strings
    sys/file sys/mman sys/resource sys/socket sys/stat sys/time sys/types sys/un sys/wait syslog
    termios unistd""".split()
OTHER_SYSTEM_HEADER = re.compile(r"(sys|linux|mach)/.*|win.*|io|endian|fnmatch|fts|glob|malloc")

# What os/libc.h promises; then what compilers and glibc's macros put in place of standard calls.
EVERYWHERE = """asprintf fdopen fileno getline memmem strcasecmp strdup strncasecmp strndup strnlen
    strsep strtok_r vasprintf sincos sincosf stpcpy __getdelim __uflow""".split()
ON_EVERY_UNIX = "daemon flock pthread_atfork".split()

# The processor and the compiler may be asked about, and the one header that a public one needs.
ALLOWED_CONDITION = re.compile(
    r"__(x86_64|aarch64|AVX\w*|SSE\w*|GNUC|clang|OPTIMIZE|BYTE_ORDER|ORDER_\w+|SIZEOF_\w+)__"
    r"|__cplusplus")
ALLOWED_LINES = {("include/onda/device.h", "#ifdef __has_include"),
                 ("include/onda/device.h", "#if __has_include(<poll.h>)")}


def declared_names(headers: list[str], *options: str) -> set[str]:
    source = "".join(f"#include <{name}.h>\n" for name in headers)
    command = ["cc", "-std=c11", "-O2", "-D_FILE_OFFSET_BITS=64", *options, "-E", "-P", "-"]
    return set(re.findall(r"\w+", subprocess.check_output(command, input=source, text=True)))


def c_library_names() -> set[str]:
    files = [subprocess.check_output(["cc", f"-print-file-name={name}"], text=True).strip()
             for name in ("libc.so.6", "libm.so.6")]
    return {name.split("@")[0] for _, name in symbols(files, "--dynamic", "--defined-only")}


def source_faults(file: str) -> Iterator[str]:
    text = Path(file).read_text().replace("\\\n", "")
    for line in re.findall(r"^\s*(#\s*(?:if|elif).*)", text, re.M):
        for name in re.findall(r"\b(?:_\w+|linux|unix|WIN32|ONDA_LINUX)\b", line):
            if not ALLOWED_CONDITION.fullmatch(name) and (file, line) not in ALLOWED_LINES:
                yield f"{file}: {name} is a condition on the system"
    for name in re.findall(r"^\s*#\s*include\s*<(.+)\.h>", text, re.M):
        may_use_posix = file.startswith((*UNIX_PARTS, "include/onda/device.h"))
        if not may_use_posix if name in POSIX_HEADERS else OTHER_SYSTEM_HEADER.fullmatch(name):
            yield f"{file}: {name}.h is not on every system that builds this file"


def faults(build: Path) -> Iterator[str]:
    for file in product_files():
        if not file.startswith(SYSTEM):
            yield from source_faults(file)
    iso = declared_names(ISO_HEADERS) | set(EVERYWHERE)
    posix = declared_names(ISO_HEADERS + POSIX_HEADERS, "-D_XOPEN_SOURCE=700")
    posix |= iso | set(ON_EVERY_UNIX)
    c_library = c_library_names()
    sources = object_sources(build)
    for output, name in symbols(sources, "--undefined-only"):
        file = sources[output]
        is_allowed = name in (posix if file.startswith(UNIX_PARTS) else iso)
        is_compilers = name.endswith(("_chk", "_chk_fail")) or name == "__tls_get_addr"
        if name in c_library and not (file.startswith(SYSTEM) or is_allowed or is_compilers):
            yield f"{file}: {name} is not on every system that builds this file"


if __name__ == "__main__":
    sys.exit("\n".join(sorted(set(faults(Path(sys.argv[1]))))) or None)
