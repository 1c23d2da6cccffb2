/* The command beside SoX and FFmpeg. */
#include "tools/scripts.h"

static const struct CMUnitTest tests[] = {
    SCRIPT(
        each_type_gets_the_encoding_and_samples_that_sox_gives_it,
        "sox -D a.wav -e u-law u.wav; for i in a f six u; do for t in wav aiff aifc au flac sox; do"
        " [[ $i$t == f@(wav|aifc|au) ]] || same o.$t -D $i.wav o.$t; done; done"),
    SCRIPT(encodings_that_are_asked_for_are_chosen_as_sox_does,
           "for t in wav au; do for o in '-b 8' '-b 12' '-b 32' '-b 64' '-e float' '-e unsigned -b "
           "16' '-e a-law' -x;"
           " do same o.$t -D six.wav $o o.$t; done; done; same o.wav -D f.wav -b 16 o.wav"),
    SCRIPT(what_sox_and_ffmpeg_write_is_read_and_ffmpeg_reads_ours,
           "for t in wav aiff aifc au flac sox; do sox six.wav t.$t; onda t.$t o.wav; is \"$(pcm "
           "o.wav)\" \"$(pcm six.wav)\";"
           " onda six.wav t.$t; ffmpeg -v error -i t.$t -f s32le - | cmp - <(sox six.wav -t s32 "
           "-); done;"
           "for o in '-f aiff -c:a pcm_s16le' '-f wav -rf64 always' '-f wav' '-f au'; do"
           " ffmpeg -v error -i a.wav $o - | onda - -t s16 - | cmp - <(sox a.wav -t s16 -); done"),
    SCRIPT(g711_equals_sox_for_every_value,
           "printf \"$(for h in {0..255}; do printf \"\\\\\\\\x%02x\\\\\\\\x$(printf %02x $h)\" "
           "{0..255}; done)\" >all.s16;"
           "is $(wc -c <all.s16) 131072; for t in ul al lu la; do same o.$t -D all.s16 o.$t; same "
           "o.wav o.$t -b 16 -e signed o.wav; done"),
    SCRIPT(edits_and_joins_are_exact, "same o.wav a.wav a.wav o.wav trim 0.7 =1.5 -0.1 pad 0.1 "
                                      "99s@0.2 1s; same o.wav six.wav o.wav remix 3 1 0 6;"
                                      "same o.flac -r 22050 a.wav o.flac trim 1; same o.wav m.wav "
                                      "-c 3 o.wav; same o.wav -n -r 48k o.wav trim 0 1"),
    SCRIPT(levels_and_rates_match,
           "near 130 o.wav -v 0.5 f.wav -c 1 o.wav gain -n -1; near 130 o.wav f.wav o.wav rate 16k;"
           "near 130 o.aiff f.wav -b 24 o.aiff rate -v 96k norm -1; sox a.wav a.flac; near 90 "
           "o.wav a.flac -r16000 -c1 o.wav"),
    SCRIPT(
        steps_are_added_in_the_order_of_sox,
        "steps() { onda -V \"$@\" 2>&1 | awk '/effects chain/ { printf \"%s \", $5 }'; };"
        "is \"$(steps a.wav -r 8k -c 1 o.wav vol .5)\" 'vol channels rate dither ';"
        "is \"$(steps m.wav --rate=16k --chan 2 -b 16 o.wav dither -S)\" 'rate channels dither ';"
        "is \"$(steps a.wav o.wav vol 1 vol -2 trim 0 rate 44100 dither)\" 'vol '"),
    SCRIPT(noise_repeats_only_when_asked,
           "for i in 1 2; do onda -R f.wav -b 16 r$i.wav; onda f.wav -b 16 n$i.wav; done; cmp "
           "r1.wav r2.wav;"
           "if cmp -s n1.wav n2.wav; then false; fi; SOX_OPTS=-D same o.wav f.wav -b 16 o.wav"),
    SCRIPT(a_joined_input_that_fits_stays_exact, "onda a.wav f.wav o.wav; sox o.wav head.wav trim "
                                                 "0 1; is \"$(pcm head.wav)\" \"$(pcm a.wav)\""),
    SCRIPT(norm_gives_the_same_from_files_and_pipes,
           "onda -R a.wav a.wav 1.wav trim .1 rate 48k norm -3 trim 0 -.2 norm -6; onda a.wav "
           "a.wav -t s16 - |"
           " onda -R -t s16 -r 44100 -c 2 - 2.wav trim .1 rate 48k norm -3 trim 0 -.2 norm -6; cmp "
           "1.wav 2.wav;"
           "TMPDIR=missing onda a.wav a.wav o.wav norm"),
    SCRIPT(pipes_have_the_headers_of_sox,
           "for p in onda sox; do sox a.wav -t s24 - | $p -V1 -t s24 -r 8k -c 2 - -t wav - | cat "
           ">$p.wav; done; cmp onda.wav sox.wav;"
           "onda a.wav -p | sox -D -p -b 16 o.wav; cmp a.wav o.wav; sox a.wav -p | onda -D -p -b "
           "16 o.wav; cmp a.wav o.wav"),
    SCRIPT(soxi_prints_what_soxi_does,
           "sox a.wav --comment a=b --add-comment c t.flac; sox m.wav t.aif; sox a.wav e.wav trim "
           "0 0; sox m.wav -e a-law t.au;"
           "for f in '' -t -r -c -s -d -D -b -B -p -e -a '-T -s' '-T -d' -TD; do"
           " diff <($B/compat/bin/soxi $f [amfs]*.wav t.*) <(soxi $f [amfs]*.wav t.*); done;"
           "diff <(onda --i e.wav) <(soxi e.wav); is $(onda --i -TD e.wav a.wav) 1.000000;"
           "is $(onda --i -s - <a.wav) 44100; is $($B/compat/bin/sox -h | awk 'NR == 1 { print $3 "
           "}') v14.4.2"),
    SCRIPT(the_examples_work,
           "$B/examples/chord c.flac; $B/examples/convert c.flac c.wav; is \"$(soxi -r c.wav) "
           "$(soxi -c c.wav) $(soxi -s c.wav)\" '16000 1 48000';"
           "is $(sox c.wav -n stats 2>&1 | awk '/^Pk lev/ { print $4 }') -1.00"),
    SCRIPT(the_libraries_export_only_their_own_names,
           "is \"$({ nm -D --defined-only $B/lib/libonda.so; nm -g --defined-only "
           "$B/lib/libonda.a; } | awk 'NF == 3 && $3 !~ /^(__odr_asan.)?onda_/')\" ''"),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
