/* Script tests of formats, with shell functions that make, spoil and judge files. */
#ifndef TESTS_FORMAT_SHELL_H
#define TESTS_FORMAT_SHELL_H

#include "tools/scripts.h"

/* clang-format off */
#define TOOLS \
    "ff() { ffmpeg -nostdin -y -v error \"$@\"; };" \
    /* The frames that a file is said to have, and those that it gives. */ \
    "length() { onda --i -V1 -s $1; };" \
    "count() { echo $(( $(onda \"$@\" -t s16 - remix 1 | wc -c) / 2 )); };" \
    /* The same facts as the usual function gives, from one run of soxi and not five. */ \
    "facts() { stdbuf -oL soxi -V1 \"$1\" | grep -E '^(Channels|Sample|Duration)'; };" \
    "s16() { \"$1\" -V1 -D \"${@:2}\" -t s16 - | md5sum; };" \
    "by_ffmpeg() { ff -i $1 -f s16le - | md5sum; };" \
    "tag() { ffprobe -v error -show_entries stream_tags=$2:format_tags=$2" \
    " -of default=nw=1:nk=1 $1; };" \
    "level() { sox -V1 \"$@\" stats 2>&1 | awk '/^RMS lev/ { print $4 }'; };" \
    "holds() { awk \"BEGIN { exit !($1) }\" || { echo \"not $1\" >&2; false; }; };" \
    "warns() { \"${@:2}\" 2>err; grep -qF -- \"$1\" err; };" \
    /* reads ARGUMENTS...: onda decodes an input as SoX does. */ \
    "reads() { is \"$* $(s16 onda \"$@\")\" \"$* $(s16 sox \"$@\")\"; };" \
    /* agree A B: two files of floats have one length, and differ by under -80 dB. */ \
    "agree() { is $(wc -c <$1) $(wc -c <$2); sox -V1 -m -v 1 $1 -v -1 $2 -n stats 2>&1 |" \
    " awk '/^Pk lev/ { seen = 1; if ($4 != \"-inf\" && $4 > -80) exit 1 }" \
    " END { if (!seen) exit 1 }'; };" \
    "decodes_as_ffmpeg() { onda $1 o.f32; ff -i $1 -f f32le f.f32; agree o.f32 f.f32; };" \
    /* seeks_exactly FILE FRAME: a trim gives the end of what reading it all gives. */ \
    "seeks_exactly() { onda -V1 $1 all.f32; onda -V1 $1 o.f32 trim $2s;" \
    " tail -c +$((4 * $(onda --i -V1 -c $1) * $2 + 1)) all.f32 >t.f32; agree o.f32 t.f32; };" \
    /* codes MASK: random bytes with only those bits. */ \
    "codes() { RANDOM=1; for _ in {1..3000}; do" \
    " printf -v b '\\\\%o' $((RANDOM & 255 & $1)); printf $b; done; };" \
    /* spoil FILE OFFSET BYTES */ \
    "spoil() { printf $3 | dd of=$1 bs=1 seek=$2 conv=notrunc status=none; };"
/* clang-format on */

/* And p.wav, which has the shape of telephone speech. */
#define PEERS TOOLS "sox -D m.wav -b 16 p.wav;"

#endif
