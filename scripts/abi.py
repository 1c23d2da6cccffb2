#!/usr/bin/env python3
"""abi.py check|renew LIBRARY INCLUDE BASELINE: holds the library to the interface in BASELINE.

abidiff reads debugging information, which a release build lacks, which shows private types, and
which omits macros. So it is given an outline instead: a small library with the same soname, and a
variable for each exported symbol, public type and constant, typed by the headers in INCLUDE.
"""
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

# The headers promise that a struct can grow by starting it with `size`, or in the comment above it.
GROWING = (r"typedef struct (\w+) \{\s*size_t size;",
           r"may add members[^/]*/\s*typedef struct (\w+)")


def output(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True)


def outline(library: Path, include: Path, headers: str) -> str:
    functions = output("nm", "--dynamic", "--defined-only", "--format=just-symbols", library)
    types = re.findall(r"^typedef (?:struct|enum) (\w+) \{", headers, re.M)
    macros = output("gcc", "-E", "-dM", f"-I{include}", include / "onda/onda.h")
    constants = sorted(re.findall(r'^#define (ONDA_\w+) [^"{\n]+$', macros, re.M))
    return "\n".join([
        "#include <onda/onda.h>",
        *(f"__typeof__({name}) *function_{name};" for name in functions.split()),
        *(f"{name} *type_{name};" for name in types),
        *(f"enum of_{name} {{ is_{name} = (int64_t)({name}) }} constant_{name};"
          for name in constants)])


def describe(library: Path, include: Path, headers: str, scratch: Path) -> str:
    soname = re.findall(r"SONAME\s+(\S+)", output("objdump", "-p", library))[0]
    subprocess.run(["gcc", "-g", "-shared", f"-Wl,-soname,{soname}", f"-I{include}", "-xc", "-",
                    "-o", scratch / "outline"], input=outline(library, include, headers),
                   text=True, check=True)
    return output("abidw", "--no-architecture", "--no-corpus-path", "--no-comp-dir-path",
                  "--no-show-locs", "--no-elf-needed", "--type-id-style", "hash",
                  scratch / "outline")


def without_growth(description: str, baseline: Path, headers: str) -> str:
    """Cuts each struct that can grow back to its old size.

    abidiff's own rule for that would also hide any other change to the struct. A member put in the
    old padding stays, and is reported: old callers may have left anything there.
    """
    growing = {name for pattern in GROWING for name in re.findall(pattern, headers)}
    old_bits = {struct.get("name"): int(struct.get("size-in-bits", 0))
                for struct in ElementTree.parse(baseline).iter("class-decl")
                if struct.get("name") in growing}
    corpus = ElementTree.fromstring(description)
    for struct in corpus.iter("class-decl"):
        bits = old_bits.get(struct.get("name"), 0)
        if 0 < bits < int(struct.get("size-in-bits", 0)):
            struct.set("size-in-bits", str(bits))
            struct[:] = [member for member in struct
                         if int(member.attrib["layout-offset-in-bits"]) < bits]
    return ElementTree.tostring(corpus, encoding="unicode")


def main() -> int:
    if len(sys.argv) != 5 or sys.argv[1] not in ("check", "renew"):
        sys.exit(__doc__)
    library, include, baseline = map(Path, sys.argv[2:])
    headers = "".join(header.read_text() for header in sorted(include.glob("onda/*.h")))
    with tempfile.TemporaryDirectory() as scratch:
        description = describe(library, include, headers, Path(scratch))
        if sys.argv[1] == "renew":
            baseline.write_text(description)
            return 0
        current = Path(scratch, "current.abi")
        current.write_text(without_growth(description, baseline, headers))
        return subprocess.call(["abidiff", "--no-default-suppression", "--no-added-syms",
                                baseline, current])


if __name__ == "__main__":
    sys.exit(main())
