/* Shell functions for scripts that judge a file, to be put before the script. */
#ifndef TESTS_FORMAT_JUDGES_H
#define TESTS_FORMAT_JUDGES_H

#include "tools/scripts.h"

#define TOOLS                                                                                      \
    "ff() { ffmpeg -nostdin -y -v error \"$@\"; }; length() { onda --i -s $1; };"                  \
    "count() { echo $(( $(onda \"$@\" -t s16 - remix 1 | wc -c) / 2 )); };" /* agree A B: two      \
                                                                               files of floats     \
                                                                               have one length,    \
                                                                               and differ by under \
                                                                               -80 dB. */          \
    "agree() { is $(wc -c <$1) $(wc -c <$2); sox -V1 -m -v 1 $1 -v -1 $2 -n stats 2>&1 |"          \
    " awk '/^Pk lev/ { seen = 1; if ($4 != \"-inf\" && $4 > -80) exit 1 } END { if (!seen) exit "  \
    "1 }'; };"                                                                                     \
    "decodes_as_ffmpeg() { onda $1 o.f32; ff -i $1 -f f32le f.f32; agree o.f32 f.f32; };"          \
    "tag() { ffprobe -v error -show_entries stream_tags=$2:format_tags=$2 -of default=nw=1:nk=1 "  \
    "$1; };"

#endif
