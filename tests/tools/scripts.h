/* Tests that are a line of bash, run with `set -e` in a folder of inputs. */
#ifndef TESTS_TOOLS_SCRIPTS_H
#define TESTS_TOOLS_SCRIPTS_H

#include "support/support.h"

static const char prelude[] =
    "set -e; shopt -s inherit_errexit; rm -rf work; cp -r inputs work; cd work; B=" BUILD_FOLDER ";"
    "trap 'echo \"failed: $BASH_COMMAND\" >&2' ERR; set -E;"
    "is() { [[ $1 == \"$2\" ]] || { echo \"got '$1', not '$2'\" >&2; false; }; };"
    "pcm() { sox -V1 \"$1\" -t f64 - | md5sum; };"
    "facts() { for f in r c e b s; do soxi -V1 -$f \"$1\"; done; };"
    /* refused STATUS WORDS COMMAND...: one line that holds the words, and that status. */
    "refused() { local s=0; \"${@:3}\" 2>err >/dev/null || s=$?; is $s $1; is $(wc -l <err) 1;"
    " grep -qF -- \"$2\" err || { cat err >&2; false; }; };"
    /* same OUTPUT ARGUMENTS...: onda writes the same facts and samples as SoX. */
    "same() { sox -V1 \"${@:2}\"; mv $1 sox-$1; onda -V1 \"${@:2}\";"
    " is \"$* $(facts $1) $(pcm $1)\" \"$* $(facts sox-$1) $(pcm sox-$1)\"; };"
    /* near DB OUTPUT ARGUMENTS...: the same facts, and a difference so far below full scale. */
    "near() { sox -V1 \"${@:3}\"; mv $2 sox-$2; onda \"${@:3}\"; is \"$(facts $2)\" \"$(facts "
    "sox-$2)\";"
    " sox -m -v 1 $2 -v -1 sox-$2 -n stats 2>&1 |"
    " awk -v db=$1 '/^RMS lev/ { if ($4 != \"-inf\" && $4 > -db) { print; exit 1 } }'; };";

static inline int make_inputs(void **state)
{
    return enter_scratch_folder(state) || shell("mkdir inputs; cd inputs; tones='synth 1 sine "
                                                "300-2000 sine 700 fade h .1 1 .1 vol .4';"
                                                "sox -R -r 44100 -c 2 -n -b 16 a.wav $tones && sox "
                                                "-r 44100 -c 2 -n -e float f.wav $tones &&"
                                                "sox -r 48000 -c 6 -n -b 24 -t wavpcm six.wav "
                                                "$tones && sox -r 8000 -n m.wav $tones remix 1");
}

static inline void run_script(void **script)
{
    assert_int_equal(shell("%s%s", prelude, (const char *)*script), 0);
}

#define SCRIPT(name, script)                                                                       \
    {                                                                                              \
#name, run_script, NULL, NULL, (void *)(script)                                            \
    }

static inline int run_scripts(const struct CMUnitTest *tests, size_t count)
{
    void *folder = NULL;
    int failed =
        make_inputs(&folder) || _cmocka_run_group_tests("scripts", tests, count, NULL, NULL);
    return leave_scratch_folder(&folder) || failed;
}

#endif
