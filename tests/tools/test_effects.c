/* Effects through the command: beside SoX, and for loudness as FFmpeg measures it. */
#include "tools/scripts.h"

/* like DB ARGUMENTS...: each line of effects on standard input gives what SoX gives, so nearly. */
#define LIKE                                                                                       \
    "like() { while read -r line; do eval near $1 out.wav \"${@:2}\" -e float out.wav \"$line\" "  \
    "</dev/null || { echo $line; false; }; done; };"

/* measures FILE LUFS DBTP: FFmpeg finds that loudness within 0.1 LU, and no higher a true peak. */
#define MEASURES                                                                                   \
    "measures() { ffmpeg -v error -i $1 -af ebur128=peak=true:metadata=1,"                         \
    "ametadata=print:file=- -f null - | awk -F= -v i=$2 -v p=$3 '/r128.I=/ { l = $2 }"             \
    " /true_peaks_ch/ && $2 > t { t = $2 } END { t = 20 * log(t) / log(10);"                       \
    " if ((i != \"any\" && (l - i) ^ 2 > 0.01) || t > p) { print l, t; exit 1 } }'; };"            \
    "sox -R -r 44100 -c 2 -n -e float v.wav synth 9 pinknoise sine 100-9000 tremolo 1.3 90 vol "   \
    ".2;"

static const struct CMUnitTest tests[] = {
    SCRIPT(biquads_match_sox,
           LIKE "like 135 a.wav <<'E'\n"
                "vol .1 allpass 1k 1q band 900 band -n 1k 1o\n"
                "bandpass -c 800 1o bandpass 1k .9k bandreject 500 2q\n"
                "bass 3 120 .4s bass -6 100 200h treble -4 treble 4 5k 1o equalizer 1k 1.5 -5\n"
                "highpass 10 lowpass -2 5k 2 highpass -1 300 lowpass -1 3k lowpass 22050\n"
                "biquad .2 .3 .1 2 -.4 .1 deemph riaa\n"
                "E"),
    SCRIPT(long_filters_match_sox,
           LIKE "printf '100 0\\n1000 -6\\n8000 -12\\n' >k; like 85 a.wav <<'E'\n"
                "sinc 300-3400\n sinc 1k-600\n sinc -a 100 -t 200 -1k\n sinc -a 50 1k\n"
                "sinc -b 8 -n 100 500\n  fir .1 .2 .4 .3\n"
                "hilbert\n hilbert -n 11\n firfit k\n vol .5 earwax\n"
                "E\n"
                "like 80 a.wav <<<'sinc -t 100 600-1500 -t 900';"
                "like 60 a.wav <<<$'loudness\\n sinc -M -1k\\n sinc -p 75 -1k';"
                "onda a.wav -D 1.wav fir k; onda a.wav -D 2.wav fir <k; cmp 1.wav 2.wav;"
                "refused 2 'standard input' onda -t wav - 3.wav fir <a.wav"),
    SCRIPT(levels_and_dynamics_match_sox,
           LIKE "sox a.wav b.wav remix 1 2v.3; like 135 b.wav <<'E'\n"
                "gain -e\n gain -B -3\n gain -bn -1\n gain -l 14\n vol 8 amplitude .05\n"
                "gain -h bass 6 200\n gain -h equalizer 700 1 20 gain -r -1\n"
                "gain -h treble 3 gain -rh reverb\n dcshift .1 contrast 60\n overdrive 10 30\n"
                "compand .3,1 6:-70,-60,-20 -5 -20 .2\n compand .01,.2 -80,-80,-40,-25,0,-8\n"
                "compand .1,.2 -inf,-30.1,-inf,-30,-30 0 -90 .1\n"
                "compand .01,.3,.2,.1 12:-40,-30,-20,-20,-10,-18\n"
                "mcompand '.005,.1 -47,-40,-17,-33' 600 '.003,.05 -47,-40,-34,-34 -3'\n"
                "E"),
    SCRIPT(delays_match_sox, LIKE
           "like 125 a.wav <<'E'\n"
           "echo .8 .9 100 .3 250.3 .2\n echos .8 .7 40 .25\n tremolo 6 50\n flanger\n"
           "flanger 1.3 5 -60 50 .7 sine 75\n phaser\n phaser .6 .66 2.5 .6 1.7 -t\n"
           "reverb\n reverb -w 80 30 60 70 20 -2\n reverb 90 100 0 0\n"
           "E\n"
           "like 125 m.wav <<<reverb; like 125 m.wav -c 2 <<<reverb; like 125 six.wav <<<reverb;"
           "like 80 a.wav <<<'flanger 3 5 60 50 1.3 tri 40 quad'"),
    SCRIPT(edits_match_sox, LIKE
           "for e in 'delay .1 +300s' 'repeat 2' reverse swap oops; do same o.wav -D a.wav o.wav "
           "$e; done;"
           "same o.wav six.wav -t wavpcm o.wav swap; same o.wav -D m.wav -r 24k o.wav upsample 3;"
           "same o.wav -D a.wav -r 14700 o.wav downsample 3; like 135 a.wav <<'E'\n"
           "fade .2 .9 .3\n fade t .2 -0 .4\n fade h .3 fade q 0 .8 .5 fade p .1\n fade .1 0\n"
           "fade t .1 1.2 .4\n splice .5\n splice -t .3,.02,.01 +.4\n splice -q .5,.2\n"
           "E\n"
           "like 100 a.wav <<<$'speed 1.1\\n speed -200c rate -v\\n rate 16k speed 2'"),
    SCRIPT(
        only_what_makes_new_values_is_dithered,
        "steps() { onda -V a.wav o.wav $* 2>&1 | awk '/effects chain/ { printf \"%s \", $5 }'; };"
        "is \"$(steps reverse swap delay 1s repeat bass 0 tempo 1)\" 'reverse swap delay repeat ';"
        "is \"$(steps pitch 100)\" 'pitch rate dither ';"
        "is \"$(steps remix 1 reverb)\" 'remix reverb channels dither ';"
        "onda a.wav -c 4 o.wav avg -r; onda a.wav p.wav remix 0 1 0 2; is \"$(pcm o.wav)\" \"$(pcm "
        "p.wav)\""),
    SCRIPT(loudnorm_reaches_its_target_under_its_ceiling,
           MEASURES "onda v.wav o.wav loudnorm; measures o.wav -23 -1;"
                    "onda v.wav o.wav vol -70dB loudnorm -30; measures o.wav -30 -1;"
                    "onda v.wav -t sox - | onda - -r 44100 -e float o.wav loudnorm -11 -2; "
                    "measures o.wav -11 -2;"
                    "onda v.wav o.wav remix 1 rate 16k loudnorm -14 -3; measures o.wav -14 -3;"
                    "onda v.wav o.wav remix 1 2 1 2 1 2 loudnorm -16; measures o.wav -16 -1;"
                    "is $(soxi -V1 -s o.wav) $(soxi -V1 -s v.wav)"),
    SCRIPT(
        loudnorm_limits_only_when_it_must_and_says_what_it_cannot_reach,
        "onda f.wav 1.f64 loudnorm -20 norm -1; onda f.wav 2.f64 norm -1;"
        "sox -m -v 1 -r 8k 1.f64 -v -1 -r 8k 2.f64 -n stats 2>err; grep -q 'Pk lev dB *-inf' err;"
        "onda f.wav o.wav loudnorm -5 -20 2>err; grep -q 'reaches only' err;"
        "onda -n o.wav trim 0 1 loudnorm 2>err; grep -q silent err;"
        "onda f.wav 1.wav trim .3 .2 loudnorm -18; onda 1.wav 2.wav repeat 9 loudnorm -18 trim "
        "0 .2;"
        "sox -m -v 1 1.wav -v -1 2.wav -n stats 2>&1 | awk '/^RMS lev/ { exit $4 > -60 }'"),
    SCRIPT(the_limiter_catches_peaks_between_samples_and_leaves_the_rest_alone,
           MEASURES "onda v.wav o.wav vol 9 limiter -3; measures o.wav any -3;"
                    "sox -r 48k -n -e float t.wav synth 1 sine 12k 0 12.5 fade h .1 1 .1;"
                    "onda t.wav o.wav limiter -2; measures o.wav any -2;"
                    "sox o.wav -n stats 2>&1 | awk '/^Pk lev/ { exit ($4 + 5.11) ^ 2 > .001 }';"
                    "onda f.wav o.wav limiter -3; is \"$(pcm o.wav)\" \"$(pcm f.wav)\""),
    SCRIPT(ctrl_c_ends_an_endless_repeat,
           "set -m; mkfifo p; onda m.wav -t u8 p repeat - 2>err & pid=$!;"
           "{ head -c 900000 >/dev/null; kill -INT $pid; head -c 90000000 | wc -c >rest; } <p; "
           "wait $pid;"
           "(( $(<rest) < 9000000 )); refused 2 'never ends' onda m.wav o.wav repeat -"),
    SCRIPT(
        the_skeleton_effect_works_in_a_chain,
        "$B/examples/skeleton_effect f.wav o.wav vol .5 width 0 vol 2; onda f.wav p.wav remix - -;"
        "is \"$(pcm o.wav)\" \"$(pcm p.wav)\";"
        "refused 1 'width: the audio must be stereo' $B/examples/skeleton_effect m.wav o.wav "
        "width"),
    SCRIPT(the_reference_page_is_the_help,
           "cp " SOURCE_FOLDER "/docs/effects.md page; " SOURCE_FOLDER
           "/scripts/effects-page onda page;"
           "diff page " SOURCE_FOLDER "/docs/effects.md"),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
