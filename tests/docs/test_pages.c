/* The manual's examples work, and its links lead somewhere. */
#include "tools/scripts.h"

/* The talk is two phrases, each of a second, with a second of hiss around each. */
#define FILES                                                                                      \
    "S=" SOURCE_FOLDER "; onda -R -n -r 44100 -b 16 noise.wav synth 6 pinknoise vol .2;"           \
    "onda -R -m -v .005 noise.wav -v 1 '|onda -n -p synth 2 saw 110-160 tremolo 4 vol .3 pad 1 "   \
    "1@1 1' -b 16 talk.wav rate 44100 trim 0 5; onda talk.wav talk.flac; cp a.wav song.wav;"       \
    "onda a.wav song.flac repeat 2; onda m.wav long.wav repeat 69;"                                \
    "mkdir clips; cp talk.wav song.flac m.wav clips; cp -r clips in;"

/* Runs a page's shell examples in turn. No sound comes of them. */
#define PAGE(path)                                                                                 \
    FILES "sed -n '/^```sh$/,/^```$/{/^```/!p}' $S/" path " >page.sh; test -s page.sh;"            \
          "echo 'pcm.!default { type null }' >alsa.conf; mkdir -p .parallel; touch "               \
          ".parallel/will-cite; HOME=$PWD ALSA_CONFIG_PATH=alsa.conf AUDIODEVICE=null "            \
          "PULSE_SERVER=unix:$PWD/none SLURM_ARRAY_TASK_ID=1 PATH=$B/compat/bin:$PATH "            \
          "bash -e -o pipefail page.sh </dev/null >shown 2>err || { cat err >&2; false; };"

static const struct CMUnitTest tests[] = {
    SCRIPT(the_readme, PAGE("README.md") "is \"$(facts talk.wav | sed 3,9d | xargs)\" '16000 1'"),
    SCRIPT(the_command, PAGE("docs/command.md") "is \"$(echo part*)\" 'part01.flac part02.flac "
                                                "part03.flac'"),
    SCRIPT(batches,
           PAGE("docs/batch.md") "is $(cat shard[2-8].jsonl | wc -l) $(jq -r .output "
                                 "shard[2-8].jsonl | xargs ls | wc -l); is $(ls out | wc -l) 3"),
    SCRIPT(devices, PAGE("docs/devices.md") "is $(soxi -s memo.wav) 16000"),
    SCRIPT(
        recipes,
        PAGE("docs/recipes.md") "is \"$(sed '/WARN/!d; /cannot hold 44100/d; /audio ends at/d' "
                                "err)\" ''; is \"$(soxi -r clips-16k/* | uniq)\" "
                                "16000;"
                                "is $(soxi -D trimmed/talk.flac | cut -c1-3) 3.0; is $(ls phrase* "
                                "| wc -l) 3;"
                                "is $(soxi -s noisy.wav) $(soxi -s talk.wav); grep -qx clips/m.wav "
                                "shown;"
                                "is $(wc -c <prompt.ulaw) 40000; is $(wc -c <prompt.sln16) 160000;"
                                "is \"$(pcm leg.wav)\" \"$(pcm caller.wav)\"; grep -qE '^Loud.* "
                                "-16\\.[0-9]' err"),
    SCRIPT(the_programs,
           FILES "$B/examples/page_library | grep -c '^80000 frames' >count;"
                 "is $(onda six.wav -t f32 - | $B/examples/page_converter | wc -c) $((44100 * 4))"),
    SCRIPT(the_old_style_effect,
           "run=$B/examples/old_style_effect; $run a.wav o.wav late 9000 late 0 swap;"
           "sox a.wav p.wav pad 9000s swap; cmp o.wav p.wav; refused 1 'late: give the number' "
           "$run a.wav o.wav late x"),
    SCRIPT(the_old_style_format,
           "run=$B/examples/old_style_format; $run six.wav x.old trim .5; $run x.old o.wav;"
           "sox six.wav p.wav trim .5; is \"$(pcm o.wav)\" \"$(pcm p.wav)\"; cmp <(tail -c +25 "
           "x.old) <(sox p.wav -B -t s24 -);"
           "cp a.wav y.old; refused 1 'y.old: it does not begin with OLD1' $run y.old o.wav"),
    SCRIPT(links_lead_to_files_and_headings,
           "cd " SOURCE_FOLDER "; for page in README.md docs/*.md; do"
           " for link in $(grep -oP '\\]\\(\\K[^)]+' $page || true); do"
           "  file=${link%%#*}; file=$(dirname $page)/${file:-$(basename $page)};"
           "  ls $file >/dev/null; [[ $link != *#* ]] ||"
           "  sed -n 's/^#* //p' $file | tr 'A-Z ' 'a-z-' | tr -d \"',.\\`\" | grep -x -- "
           "${link#*#} >/dev/null ||"
           "  is \"$page $link\" 'a heading'; done; done"),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
