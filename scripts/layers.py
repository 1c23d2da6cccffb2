#!/usr/bin/env python3
"""layers.py BUILD: checks that each folder uses only those above it in architecture.md's table, and
that no includes form a cycle.

A use is an #include, or a symbol that one of BUILD's objects takes from another. The symbols show
what the includes hide: a call through a public header, or through a declaration made by hand.
A cycle is looked for among the members of each folder: its modules (NAME.c with NAME.h) and its
subfolders.
"""
import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Iterable, Iterator, NamedTuple

PUBLIC = "include/onda/"
PROTOCOL = "src/wire/"
SYSTEM = "src/os/"
PRODUCT = ("include/", "src/", "tools/", "compat/", "python/")


class Use(NamedTuple):
    user: str
    what: str
    owner: str
    is_public: bool


def read_table() -> list[str]:
    rows = re.findall(r"^\| ([\w/, ]+/) \|", Path("docs/architecture.md").read_text(), re.M)
    return [folder for row in rows for folder in row.split(", ") if folder.startswith(PRODUCT)]


def product_files() -> list[str]:
    return sorted(str(path) for top in PRODUCT for path in Path(top).rglob("*.[ch]"))


def from_root(path: Path) -> str:
    return str(path.resolve()).removeprefix(f"{Path.cwd()}/")


def included(files: list[str]) -> Iterator[Use]:
    for file in files:
        for name in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', Path(file).read_text(), re.M):
            places = *Path(file).parents, Path("include"), Path("src"), Path(PROTOCOL)
            for header in [from_root(at / name) for at in places if (at / name).is_file()][:1]:
                yield Use(file, name, header, header.startswith(PUBLIC))


def symbols(files: Iterable[str], *options: str) -> list[tuple[str, str]]:
    """Each with the file that it is in."""
    command = ["nm", "--extern-only", "--portability", "--print-file-name", *options, *files]
    return re.findall(r"^(.+): (\S+) ", subprocess.check_output(command, text=True), re.M)


def object_sources(build: Path) -> dict[str, str]:
    """The source of each of the product's objects."""
    return {str(Path(entry["directory"], re.findall(r" -o (\S+)", entry["command"])[0])): source
            for entry in json.loads((build / "compile_commands.json").read_text())
            if (source := from_root(Path(entry["file"]))).startswith(PRODUCT)}


def linked(build: Path) -> Iterator[Use]:
    sources = object_sources(build)
    exported = {name for _, name in symbols([f"{build}/lib/libonda.so"], "--dynamic")}
    # Only the library is linked into other folders, so only its symbols can be taken.
    owners = {name: sources[file] for file, name in symbols(sources, "--defined-only")
              if sources[file].startswith("src/")}
    for file, name in symbols(sources, "--undefined-only"):
        if name in owners:
            yield Use(sources[file], name, owners[name], name in exported)


def cycles(uses: Iterable[Use]) -> Iterator[str]:
    graph: dict[str, dict[str, Use]] = defaultdict(dict)
    for use in uses:
        user, owner = (Path(file).with_suffix("").parts for file in (use.user, use.owner))
        for depth in range(1, min(len(user), len(owner)) + 1):
            if user[:depth] != owner[:depth]:
                graph["/".join(user[:depth])].setdefault("/".join(owner[:depth]), use)
                break

    def leads_to(start: str, goal: str) -> bool:
        seen, waiting = {start}, [start]
        while waiting:
            found = graph.get(waiting.pop(), {}).keys() - seen
            seen |= found
            waiting += found
        return goal in seen

    for member, edges in graph.items():
        for other, use in edges.items():
            if leads_to(other, member):
                yield f"{use.user}: {use.what} makes a cycle, as {other} needs {member}"


def faults(build: Path) -> Iterator[str]:
    table = read_table()
    files = product_files()
    folders = {file: folder for file in files for folder in table if file.startswith(folder)}
    for file in set(files) - folders.keys():
        yield f"{file}: its folder is not in the table"
    yield from cycles(included(files))
    for use in *included(files), *linked(build):
        user, owner = folders.get(use.user), folders.get(use.owner)
        if not user or user == owner:
            continue
        if not owner or table.index(owner) > table.index(user):
            yield f"{use.user}: {use.what} is from {owner or use.owner}, which is not above {user}"
        elif not (user.startswith("src/") or use.is_public or owner in (PROTOCOL, SYSTEM)):
            yield f"{use.user}: {use.what} is private to {owner}"


if __name__ == "__main__":
    sys.exit("\n".join(sorted(set(faults(Path(sys.argv[1]))))) or None)
