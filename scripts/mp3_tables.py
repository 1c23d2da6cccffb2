#!/usr/bin/python3
"""Prints src/codec/mp3/tables.c, from the standard's constants in mp3_tables.txt.

src/codec/mp3/tables.h describes the layout of each table.
"""
import itertools
import math
import textwrap
from pathlib import Path
from typing import Iterable

ROOT_BITS = 10
QUAD_BITS = 10
ESCAPES_SHIFT = 5
PAIR_SHIFT = 7
QUAD_SHIFT = 6
LINK = 0x8000
LINK_SHIFT = 4
LINBITS = [0] * 16 + [1, 2, 3, 4, 6, 8, 10, 13, 4, 5, 6, 7, 8, 9, 11, 13]
ALIAS = [-0.6, -0.535, -0.33, -0.185, -0.095, -0.041, -0.0142, -0.0037]


def read_sections() -> dict[str, list[str]]:
    """The words under each heading, by the heading's text up to a colon or a comma."""
    text = Path(__file__).with_suffix(".txt").read_text()
    sections = (section.partition("\n") for section in text.split("\n# ")[1:])
    return {head.replace(",", ":").split(":")[0]: body.split() for head, _, body in sections}


def lookup(entries: dict[str, int], bits: int) -> list[int]:
    """A table that is indexed by the next bits, in which each code fills all that begin with it."""
    table = [0] * (1 << bits)
    for code, entry in entries.items():
        span = 1 << (bits - len(code))
        table[int(code, 2) * span:(int(code, 2) + 1) * span] = [entry] * span
    return table


def pair_lookup(codes: list[str], has_linbits: bool) -> tuple[int, list[int]]:
    """The width of the root table, and its entries followed by those of its subtables."""
    entries = {}
    for index, code in enumerate(codes):
        x, y = divmod(index, math.isqrt(len(codes)))
        escapes = (x == 15) + (y == 15) if has_linbits else 0
        length = len(code) + (x > 0) + (y > 0)
        entries[code] = (16 * x + y) << PAIR_SHIFT | escapes << ESCAPES_SHIFT | length
    bits = min(ROOT_BITS, max(map(len, codes)))
    table = lookup({code: entry for code, entry in entries.items() if len(code) <= bits}, bits)
    for prefix in sorted({code[:bits] for code in codes if len(code) > bits}):
        tails = {code[bits:]: entry for code, entry in entries.items() if code.startswith(prefix)}
        width = max(map(len, tails))
        assert len(table) << LINK_SHIFT < LINK
        table[int(prefix, 2)] = LINK | len(table) << LINK_SHIFT | width
        table += lookup(tails, width)
    return bits, table


def quad_lookup(codes: list[str], quads: list[tuple[int, ...]]) -> list[int]:
    entries = {}
    for index, quad in enumerate(quads):
        code = codes[sum(abs(value) << (3 - i) for i, value in enumerate(quad))]
        code += "".join("1" if value < 0 else "0" for value in quad if value)
        entries[code] = index << QUAD_SHIFT | len(code)
    return lookup(entries, QUAD_BITS)


def signed_pair(x: int, y: int, last_bits: int) -> list[float]:
    x_is_negative = last_bits >> 1 if y else last_bits & 1
    return [(-1 if x and x_is_negative else 1) * x ** (4 / 3),
            (-1 if y and last_bits & 1 else 1) * y ** (4 / 3)]


def window_taps(window: list[float]) -> Iterable[float]:
    """The signs come from folding the standard's 64 matrixed values into the 32 of a DCT."""
    for j, age in itertools.product(range(16), range(16)):
        yield window[j + 32 * age] * (-1 if age % 2 else 1)
        yield -window[(32 - j if j else 16) + 32 * age] if j or age % 2 else 0


def block_window(block_type: int) -> list[float]:
    long = [math.sin(math.pi / 36 * (i + 0.5)) for i in range(36)]
    start = long[:18] + [1] * 6 + [math.sin(math.pi / 12 * (i + 6.5)) for i in range(6)] + [0] * 6
    return [long, start, [0.0] * 36, start[::-1]][block_type]


def put(declaration: str, words: Iterable[object]) -> None:
    body = textwrap.fill(", ".join(map(str, words)), 100, initial_indent="    ",
                         subsequent_indent="    ")
    print(f"\nconst {declaration} = {{\n{body}}};")


def put_floats(name: str, values: Iterable[float]) -> None:
    rounded = (round(value, 15) + 0.0 for value in values)
    put(f"float onda_mp3_{name}[]", (f"{float(f'{value:.9g}')}F" for value in rounded))


def put_huffman(sections: dict[str, list[str]]) -> None:
    entries: list[int] = []
    places = {}
    for number in range(32):
        if codes := sections.get(f"Huffman table {number}"):
            bits, table = pair_lookup(codes, LINBITS[number] > 0)
            places[number] = len(entries), bits
            entries += table
    put("uint16_t onda_mp3_pair_entries[]", entries)
    shared = (places.get(n if n < 16 else n & ~7, (0, 0)) for n in range(32))
    put("onda_mp3_pair_table onda_mp3_pair_tables[]",
        (f"{{{start}, {bits}, {linbits}}}" for (start, bits), linbits in zip(shared, LINBITS)))
    keys = itertools.product(range(16), range(16), range(4))
    put_floats("pairs", (value for key in keys for value in signed_pair(*key)))
    quads = list(itertools.product((0, 1, -1), repeat=4))
    put("uint16_t onda_mp3_quad_entries[]",
        (entry for name in "AB" for entry in quad_lookup(sections[f"count1 table {name}"], quads)))
    put_floats("quads", itertools.chain(*quads))


def main() -> None:
    sections = read_sections()
    print("/* Generated by scripts/mp3_tables.py. Do not edit. */")
    print('#include "codec/mp3/tables.h"\n\n/* clang-format off */')
    put_huffman(sections)
    put_floats("alias", (part / math.hypot(1, c) for c in ALIAS for part in (1, c)))
    put_floats("cosines", (math.cos(math.pi * i / 72) for i in range(144)))
    put_floats("block_windows", itertools.chain(*map(block_window, range(4))))
    put_floats("secants", [0] + [0.5 / math.cos(math.pi * (2 * k + 1) / (4 * half))
                                 for half in (1, 2, 4, 8, 16) for k in range(half)])
    window = sections["The synthesis window D[0] to D[511]"]
    put_floats("taps", window_taps([int(word) / 65536 for word in window]))


main()
