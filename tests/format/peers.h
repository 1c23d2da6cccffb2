/* Shell functions for script tests that compare files with those of SoX and FFmpeg. */
#ifndef TESTS_FORMAT_PEERS_H
#define TESTS_FORMAT_PEERS_H

#include "tools/scripts.h"

/* p.wav has the shape of telephone speech. */
#define PEERS                                                                                      \
    "sox -D m.wav -b 16 p.wav; s16() { \"$1\" -V1 -D \"${@:2}\" -t s16 - | md5sum; };"             \
    "by_ffmpeg() { ffmpeg -v error -i $1 -f s16le - | md5sum; };" /* reads ARGUMENTS...: onda      \
                                                                     decodes an input as SoX does. \
                                                                   */                              \
    "reads() { is \"$* $(s16 onda \"$@\")\" \"$* $(s16 sox \"$@\")\"; };"                          \
    "warns() { \"${@:2}\" 2>err; grep -qF -- \"$1\" err; };" /* codes MASK: random bytes with only \
                                                                those bits. */                     \
    "codes() { RANDOM=1; for _ in {1..3000}; do"                                                   \
    " printf -v b '\\\\%o' $((RANDOM & 255 & $1)); printf $b; done; };" /* spoil FILE OFFSET BYTES \
                                                                         */                        \
    "spoil() { printf $3 | dd of=$1 bs=1 seek=$2 conv=notrunc status=none; };"                     \
    "level() { sox -V1 \"$@\" stats 2>&1 | awk '/^RMS lev/ { print $4 }'; };"                      \
    "holds() { awk \"BEGIN { exit !($1) }\" || { echo \"not $1\" >&2; false; }; };"

#endif
