/* Bad arguments, bad files and interruptions: a clear line, and nothing lost. */
#include "tools/scripts.h"

/* Starts onda on a pipe that has given 200000 frames and stays open, and sends it a signal. */
#define SIGNAL_MIDWAY(signal, arguments)                                                           \
    "mkfifo p; set -m; onda -t s16 -r 44100 -c 2 p " arguments " 2>err & pid=$!; exec 9>p;"        \
    "head -c 800000 /dev/zero >&9; kill -" signal                                                  \
    " $pid; s=0; wait $pid 2>/dev/null || s=$?; rm p;"

static const struct CMUnitTest tests[] = {
    SCRIPT(usage_errors_have_status_1_and_name_the_word,
           "refused 1 \"'--nope'\" onda --nope a.wav o.wav; refused 1 'input and an output' onda "
           "a.wav;"
           "refused 1 \"'1e15'\" onda a.wav -r 1e15 o.wav; refused 1 \"'0'\" onda a.wav -c 0 o.wav;"
           "refused 1 \"'u'\" onda a.wav -e u o.wav; refused 1 --rate onda a.wav o.wav -r 8k;"
           "refused 1 'for inputs' onda a.wav -v 2 o.wav; refused 1 \"'x'\" onda missing.wav o.wav "
           "rate x;"
           "refused 1 \"'revrb'\" onda a.wav m.wav revrb 50; "
           "ONDA_CPU=fast refused 1 ONDA_CPU onda a.wav o.wav; SOX_OPTS='-r 8k' refused 1 SOX_OPTS "
           "onda a.wav o.wav"),
    SCRIPT(
        an_empty_output_stays_the_file_that_its_maker_holds,
        ":>o.wav; exec 5<o.wav; refused 2 'has only 2' onda a.wav o.wav remix 3; test ! -s o.wav;"
        "onda a.wav o.wav; cmp a.wav - <&5; is \"$(ls -A | grep onda || true)\" ''"),
    SCRIPT(bad_files_have_status_2_and_are_named,
           ": >e.wav; echo hello >t.wav; head -c 30 a.wav >h.wav; cp a.wav z.wav;"
           "printf '\\0\\0' | dd of=z.wav bs=1 seek=22 conv=notrunc status=none; mkdir d.wav;"
           "for f in missing e t h z d; do refused 2 \"'$f.wav'\" onda $f.wav o.wav; done;"
           "refused 2 \"'o.xyz'\" onda a.wav o.xyz; refused 2 \"'no/o.wav'\" onda a.wav no/o.wav;"
           "refused 2 'rate must be given' onda -t raw a.wav o.wav; refused 2 'never ends' onda -n "
           "o.wav;"
           "refused 2 'fill the disk' onda -n o.wav trim 0 1e15s;"
           "refused 2 'never comes' onda -n -n norm; refused 2 '0 to 8' onda a.wav -C 9 o.flac;"
           "refused 2 'a\\x1bb' onda $'a\\eb.wav' o.wav; is \"$(echo o.*)\" 'o.*'"),
    SCRIPT(a_cut_off_file_gives_its_whole_frames_and_one_warning,
           "head -c 4045 a.wav >c.wav; refused 0 'cut off after 1000 of' onda c.wav o.wav norm; is "
           "$(soxi -s o.wav) 1000;"
           "cat c.wav | refused 0 'cut off after 1000 of' onda - o.wav; is $(soxi -s o.wav) 1000;"
           "onda a.wav t.flac; head -c -2000 t.flac >c.flac; refused 0 'cut off' onda c.flac o.wav "
           "trim 100s; (($(soxi -s o.wav) > 30000))"),
    SCRIPT(awkward_files_are_read_whole,
           "{ head -c 40 a.wav; printf '\\0\\0\\0\\0'; tail -c +45 a.wav; } >u.wav; refused 0 "
           "'never finished' onda u.wav o.wav; cmp a.wav o.wav;"
           "{ head -c 40 a.wav; printf '\\4\\0\\0\\0'; tail -c +45 a.wav; } >s.wav; onda "
           "--ignore-length s.wav o.wav; cmp a.wav o.wav;"
           "{ printf 'ID3\\3\\0\\0\\0\\0\\0\\2xx'; cat a.wav; } >i.wav; onda i.wav o.wav; cmp "
           "a.wav o.wav;"
           "for pad in '' p '\\0'; do { head -c 36 a.wav; printf \"JUNK\\1\\0\\0\\0x$pad\"; tail "
           "-c +37 a.wav; } >j.wav; onda j.wav o.wav; cmp a.wav o.wav; done;"
           "sox a.wav -t flac F.WAV; onda F.WAV o.wav; cmp a.wav o.wav"),
    SCRIPT(clipping_happens_only_at_the_output_and_is_counted,
           "onda -D a.wav o.wav vol 8 vol 0.125; cmp a.wav o.wav; is \"$(onda a.wav o.wav norm "
           "2>&1)\" '';"
           "printf '\\0\\100\\1\\100\\0\\200' >t.s16; refused 0 'clipped 2 samples' onda -r 8k -c "
           "1 t.s16 o.wav vol 2"),
    SCRIPT(
        a_failed_write_leaves_the_old_file,
        "cp m.wav o.wav; (ulimit -f 20; refused 2 'too large' onda a.wav o.wav); cmp m.wav o.wav;"
        "refused 2 'remix' onda a.wav o.wav remix 3; cmp m.wav o.wav; is \"$(ls -A | grep onda)\" "
        "'';"
        "for t in wav flac; do refused 2 'No space' onda a.wav -t $t /dev/full trim 0 9s; done"),
    SCRIPT(the_output_may_be_the_input_or_a_link_or_a_descriptor,
           "sox a.wav want.wav trim .5; chmod 640 a.wav; mkdir d; ln -s ../a.wav d/l.wav; onda "
           "a.wav d/l.wav trim .5;"
           "cmp a.wav want.wav; [[ -L d/l.wav ]]; is $(stat -c %a a.wav) 640;"
           "exec 8>o.wav; inode=$(stat -c %i o.wav); onda a.wav -t wav /dev/fd/8; cmp a.wav o.wav; "
           "is $(stat -c %i o.wav) $inode"),
    SCRIPT(a_kill_leaves_the_old_file,
           "cp m.wav o.wav;" SIGNAL_MIDWAY("KILL", "o.wav") "cmp m.wav o.wav"),
    SCRIPT(ctrl_c_keeps_what_has_come,
           SIGNAL_MIDWAY(
               "INT",
               "o.wav norm") "is $s 0; grep -q interrupted err; n=$(soxi -s o.wav); ((n > 100000));"
                             "is $(wc -c <o.wav) $((44 + 4 * n))"),
    SCRIPT(ctrl_c_never_cuts_an_input_short,
           "cp a.wav old.wav;" SIGNAL_MIDWAY("INT", "a.wav a.wav") "is $s 2; cmp a.wav old.wav"),
#ifndef __SANITIZE_ADDRESS__
    SCRIPT(an_hour_of_stereo_takes_under_16_mb,
           "head -c 635040000 /dev/zero | /usr/bin/time -o peak -f %M onda -t s16 -r 44100 -c 2 - "
           "-r 48k -t wav /dev/null; (($(<peak) < 16000))"),
    SCRIPT(joining_many_inputs_takes_little_memory_for_each,
           "/usr/bin/time -o peak -f %M onda $(printf 'a.wav %.0s' {1..500}) -n; (($(<peak) < "
           "20000))"),
#endif
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
