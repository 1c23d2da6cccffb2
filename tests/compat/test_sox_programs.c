/* Debian's libsox beside ours, and Debian's own command on ours. */
#include "tools/scripts.h"

/* In these `onda` is that command on our library. */
#define ON_OURS "onda() { LD_LIBRARY_PATH=$B/compat/lib sox \"$@\"; };"
#define CALLER SOURCE_FOLDER "/tests/compat/sox_caller.c"

static const struct CMUnitTest tests[] = {
    SCRIPT(
        a_caller_sees_the_same_layouts_constants_and_results, COMPILER
        " -E -dD -P " SYSTEM_SOX_HEADER " >header;"
        "{ sed -n 's/^#define \\(SOX_\\w*\\) .*/\\1/p' header | grep -vE '^SOX_(H|SAMPLE_LOCALS)$';"
        " sed -n '/^\\(typedef \\)\\?enum/,/}/p' header | grep -oP '^ +\\K(sox|SOX|lsx)_\\w+'; } |"
        " sed 's/.*/SHOW(&)/' >constants; (($(wc -l <constants) > 100));" COMPILER " -w -I. " CALLER
        " -lsox -lm -o debians;" COMPILER " -I. -I$B/compat/include " CALLER
        " -lsox -lm -o ours; ./debians >wanted;"
        "grep -q SOX_ENCODING_OPUS wanted; for program in debians ours; do"
        " LD_LIBRARY_PATH=$B/compat/lib ./$program | diff wanted -; done"),
    SCRIPT(all_that_callers_use_is_exported,
           "list() { nm -Dj --defined-only $1; }; list $B/compat/lib/libsox.so.3 >ours;"
           "is \"$(list " SYSTEM_SOX
           " | grep -vE 'lpc10|dllibrary' | grep -vxFf ours || true)\" '';"
           "is \"$(grep -vE '^(sox|lsx)_' ours || true)\" ''; list $B/compat/lib/libsox_ng.so | "
           "diff ours -"),
    SCRIPT(the_headers_serve_old_c,
           "for name in sox sox_ng; do echo \"#include <$name.h>\nint main(void) { return "
           "!sox_find_effect(\\\"limiter\\\"); }\" >user.c;" COMPILER
           " -std=c89 -Wall -Wextra -Wpedantic -Werror user.c "
           "$(PKG_CONFIG_PATH=$B/compat/lib/pkgconfig pkg-config --cflags --libs $name); "
           "LD_LIBRARY_PATH=$B/compat/lib ./a.out; done"),
    SCRIPT(the_command_loads_it,
           ON_OURS "onda -h >help || true; grep -q '^EFFECTS:.* loudnorm ' help;"
                   "grep -q '^AUDIO FILE FORMATS:.* m4a ' help; onda --help-effect vol >help || "
                   "true; grep -q '^vol gain' help;"
                   "is \"$(onda --i a.wav six.wav)\" \"$(sox --i a.wav six.wav)\""),
    SCRIPT(the_command_converts, ON_OURS
           "for t in wav aiff au flac caf sph; do same o.$t a.wav o.$t; done; cmp o.wav a.wav;"
           "same o.wav -D six.wav -b 16 o.wav; same o.wav -D -M a.wav f.wav -b 16 o.wav; same o.au "
           "-D m.wav -e u-law o.au;"
           "onda a.wav -B -t s16 - | onda -B -r 44100 -c 2 -t s16 - o.wav; cmp o.wav a.wav;"
           "same o.wav -D '|sox a.wav -p' -b 16 o.wav; echo a.wav >l.m3u; same o.wav l.m3u a.wav "
           "o.wav;"
           "onda a.wav --comment Title=x o.flac; is \"$(soxi -a o.flac)\" Title=x;"
           ":>held.wav; exec 5<held.wav; onda a.wav held.wav; cmp a.wav - <&5;"
           "cp a.wav self.wav; onda self.wav self.wav; cmp a.wav self.wav"),
    SCRIPT(the_command_runs_effects, ON_OURS
           "near 100 o.wav f.wav -r 16k -c 1 o.wav; near 120 o.wav f.wav o.wav highpass 80 vol .5 "
           "pad .1 remix 2 1 -;"
           "near 90 o.wav -G f.wav o.wav bass +20; near 120 o.wav --norm=-2 f.wav o.wav;"
           "near 100 o.wav -n -r 8000 -e float o.wav synth .5 sine 100 sine 200 sine 300 vol .5;"
           "same o.wav a.wav o.wav trim .5 reverse; same o.wav a.wav o.wav trim 0 .2 : trim .1 .3;"
           "onda a.wav p.wav trim 0 .5 : newfile : restart; is \"$(soxi -s p0*.wav | xargs)\" "
           "'22050 22050';"
           "onda a.wav -n stats trim 0 .1 2>err; is $(grep -c '^RMS lev' err) 1"),
    SCRIPT(the_command_plays_and_fails, ON_OURS
           "echo 'pcm.!default { type file; file played; format raw; slave.pcm { type null } }' "
           ">alsa.conf;"
           "ALSA_CONFIG_PATH=alsa.conf onda -q a.wav -t alsa default; cmp -n 176400 played <(sox "
           "a.wav -t s16 -);"
           "cp a.wav o.wav; refused 2 'has only 2' onda a.wav o.wav remix 3; test ! -e o.wav;"
           "refused 2 'does not plot' onda --plot gnuplot a.wav -n bass 3"),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
