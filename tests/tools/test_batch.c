/* --batch. */
#include "tools/scripts.h"

/* batch STATUS SUMMARY ARGUMENTS...: it ends so, and its last line has those counts. */
#define TREE                                                                                       \
    "mkdir -p in/d/e; cp a.wav in; onda f.wav in/d/f.flac; cp m.wav 'in/d/e/m 1.WAV'; echo "       \
    ">in/notes.txt;"                                                                               \
    "batch() { local s=0; onda --batch \"${@:3}\" 2>err || s=$?; is $s $1;"                        \
    " is \"$(tail -n 1 err | grep -o '[0-9]\\+' | xargs)\" \"$2\"; };"                             \
    "made() { (cd ${1:-out}; find . -type f ! -name .onda-batch | sort | tr '\\n' ,); };"

static const struct CMUnitTest tests[] = {
    SCRIPT(a_tree_is_mirrored_with_the_bytes_of_single_runs,
           TREE "cp a.wav in/b.wav; batch 0 '4 0 0 1' -R -j 1 in -r 16k -c 1 out/ norm -3;"
                "is \"$(made)\" './a.wav,./b.wav,./d/e/m 1.WAV,./d/f.flac,';"
                "for f in a.wav b.wav d/f.flac; do onda -R in/$f -r 16k -c 1 o.${f#*.} norm -3; "
                "cmp o.${f#*.} out/$f; done;"
                "batch 0 '4 0 0 1' -j 3 in/ -t aiff new/er; is \"$(made new/er)\" "
                "'./a.aiff,./b.aiff,./d/e/m 1.aiff,./d/f.aiff,'"),
    SCRIPT(a_list_is_lines_or_nul_separated,
           TREE "printf '\\xef\\xbb\\xbf./in//a.wav\\r\\n\\r\\nin/a.wav\\r\\nin/d/e/m 1.WAV' "
                ">list; batch 0 '2 0 0' list out;"
                "is \"$(made)\" './in/a.wav,./in/d/e/m 1.WAV,'; tail -c +4 list | iconv -t utf-16 "
                ">wide; batch 0 '0 2 0' wide out;"
                "cp a.wav $'x\\ny'; cp a.wav '|touch ran'; printf '%s\\0' $'x\\ny' '|touch ran' "
                "$PWD/m.wav | batch 0 '3 0 0' - o2;"
                "cmp a.wav $'o2/x\\ny'; [[ -e o2/$PWD/m.wav && ! -e ran ]]; refused 1 'named as "
                "audio' onda --batch a.wav o3"),
    SCRIPT(a_bad_file_is_reported_and_the_rest_go_on,
           TREE "echo junk >in/bad.wav; cp m.wav in/d/f.wav; batch 2 '2 0 3 1' --report r in -t "
                "wav out vol 3;"
                "is \"$(made)\" './a.wav,./d/e/m 1.wav,'; grep -q \"FAIL 'in/bad.wav'\" err;"
                "is \"$(jq -r 'select(.error) | .input' r | sort | xargs)\" 'in/bad.wav "
                "in/d/f.flac in/d/f.wav';"
                "jq -r .error r | grep -c 'both become' | grep -qx 2;"
                "is \"$(jq -c 'select(.input == \"in/a.wav\") | [.status, .frames, .clipped > 0]' "
                "r)\" '[\"converted\",44100,true]';"
                "refused 1 factor onda --batch in o3 tempo 0; [[ ! -e o3 ]]"),
    SCRIPT(nothing_lands_outside_and_no_output_becomes_an_input,
           TREE "batch 0 '3 0 0 1' in in/out; batch 0 '0 3 0 1' in in/out; rm -r in/out;"
                "refused 1 'could replace' onda --batch in in/.; refused 1 'could replace' onda "
                "--batch in/d in;"
                "mkdir out away; ln -s ../away out/d; ln -s ../m.wav out/a.wav; cp m.wav kept; "
                "batch 2 '0 0 3 1' in out;"
                "cmp m.wav kept; is \"$(ls away)\" ''; cp a.wav out/x.wav;"
                "printf '%s\\n' in/../a.wav out/x.wav | batch 2 '0 0 2' - out; ln -s .. in/d/up; "
                "batch 0 '3 0 0 1' in o2"),
    SCRIPT(a_second_run_does_what_is_missing_changed_or_made_otherwise,
           TREE "batch 0 '3 0 0 1' in -r 8k out; batch 0 '0 3 0 1' -j 1 in -r 8000 out;"
                "rm out/a.wav; touch -d '1 hour' in/d/f.flac; batch 0 '2 1 0 1' in -r 8k out; "
                "touch -r a.wav in/d/f.flac;"
                "batch 0 '3 0 0 1' in -r 16k out; grep -q 'other arguments' err; is $(soxi -r "
                "out/a.wav) 16000;"
                "batch 0 '3 0 0 1' in -r 16k out vol .5; rm out/.onda-batch; batch 0 '3 0 0 1' in "
                "-r 16k out vol .5"),
    SCRIPT(after_a_kill_it_finishes_the_rest,
           TREE "mkfifo pipe.wav; printf '%s\\n' a.wav pipe.wav six.wav >list;"
                "onda --batch -j 1 list out & pid=$!; { head -c 150000 a.wav; kill -9 $pid; } "
                ">pipe.wav; wait $pid || true;"
                "is \"$(made)\" ./a.wav,; rm pipe.wav; cp a.wav pipe.wav; batch 0 '2 1 0' list "
                "out; cmp a.wav out/pipe.wav"),
    SCRIPT(shards_under_gnu_parallel_cover_each_file_once,
           "mkdir in; for i in $(seq 60); do ln m.wav in/$i.wav; done; export "
           "PARALLEL_HOME=$PWD/parallel;"
           "parallel --will-cite onda -q --batch --shard {}/4 --report r{} in out ::: 1 2 3 4;"
           "is \"$(jq -r .input r? | sort)\" \"$(ls in/* | sort)\"; is $(ls out | wc -l) 60;"
           "is \"$(wc -l r? | awk '{ print $1 }' | xargs)\" '17 14 14 15 60';" /* The hash must
                                                                                  never change. */
           "onda --batch in out 2>&1 | grep >/dev/null '0 converted, 60 already';"
           "refused 1 'from 1 to N' onda --batch --shard 0/4 in out; refused 1 'needs --batch' "
           "onda -j 2 a.wav o.wav"),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
