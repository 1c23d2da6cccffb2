/* The effects that make, measure, draw, clean and cut audio, as commands and beside SoX. */
#include "tools/scripts.h"

/* v.wav: two seconds of hiss, and bursts like speech at 0.6 s and 1.4 s. Those alone are c.wav. */
#define SPEECH                                                                                     \
    "sox -R -r 16k -n -b 16 c.wav synth .8 saw 130:170 vol .2 fade .02 .8 .02 pad .6 .4@.4 .2;"    \
    "sox -R -r 16k -n -b 16 h.wav synth 2 noise vol .002; sox -D -m -v 1 c.wav -v 1 h.wav v.wav;"

/* says ARGUMENTS...: onda prints just what SoX does. level ARGUMENTS...: their RMS in dB. */
#define MEASURES                                                                                   \
    "says() { is \"$(onda \"$@\" 2>&1)\" \"$(sox \"$@\" 2>&1)\"; };"                               \
    "level() { sox \"$@\" stats 2>&1 | awk '/^RMS lev/ { print $4 }'; };"                          \
    "holds() { awk \"BEGIN { exit !($1) }\" || { echo \"not so: $1\" >&2; false; }; };"

/* size FILE: its width and height. grey FILE [FILTER]: its pixels, one to a line. */
#define PICTURES                                                                                   \
    "size() { od -An -tu1 -j16 -N8 $1; };"                                                         \
    "grey() { ffmpeg -v error -i $1 -vf ${2:-null} -f rawvideo -pix_fmt gray - |"                  \
    " od -An -v -tu1 -w1; };"

/* A plug-in that delays by 300 frames and says so. It has a control without a default. */
#define LATE_PLUGIN                                                                                \
    "cc -shared -fPIC -o late.so -x c - <<'END'\n"                                                 \
    "#include <ladspa.h>\n#include <stdlib.h>\n"                                                   \
    "typedef struct { float *port[4], line[300]; int at; } late;\n"                                \
    "static void *make(const LADSPA_Descriptor *d, unsigned long r)"                               \
    "{ return calloc(1, sizeof(late)); }\n"                                                        \
    "static void join(void *p, unsigned long i, float *to) { ((late *)p)->port[i] = to; }\n"       \
    "static void run(void *p, unsigned long n) { late *l = p; *l->port[2] = 300;"                  \
    " for (unsigned long i = 0; i < n; i++, l->at = (l->at + 1) % 300)"                            \
    " { l->port[1][i] = l->line[l->at] * *l->port[3]; l->line[l->at] = l->port[0][i]; } }\n"       \
    "static const LADSPA_Descriptor plugin = {.Label = \"late\", .PortCount = 4,"                  \
    " .PortDescriptors = (int[]){9, 10, 6, 5}, .PortRangeHints = (LADSPA_PortRangeHint[4]){0},"    \
    " .PortNames = (const char *[]){\"in\", \"out\", \"latency\", \"gain\"},"                      \
    " .instantiate = make, .connect_port = join, .run = run, .cleanup = free};\n"                  \
    "const LADSPA_Descriptor *ladspa_descriptor(unsigned long i) { return i ? 0 : &plugin; }\n"    \
    "END\n"

static const struct CMUnitTest tests[] = {
    SCRIPT(synth_gives_what_sox_does,
           "for v in 'sq 4800' 'tri A2-A5 10 20 30' 'trap 300 0 0 70' 'exp 4k+100' 'pluck E2'"
           " 'pl 1k 0 0 80 50 70' noise tpdf pink brown 'sin 200:500 synth sq fmod %3'"
           " 'sine synth tri amod 3 20 synth saw mix' 'sine bass +6'; do"
           " near 120 o.wav -R -n -e float -b 32 o.wav synth .5 $v; done"),
    SCRIPT(the_null_input_gets_a_channel_for_each_voice,
           "near 120 o.wav -n o.wav synth .1 sine 300 sine 400 sine 500;"
           "near 120 o.wav -c 2 -r 8k -n o.wav synth .1 sine 300 sine 400 sine 500;"
           "near 120 o.wav -c 3 -n o.wav synth .1 sine 300 sine 400;"
           "near 120 o.wav -n -c 2 o.wav synth .1; near 120 o.wav f.wav o.wav synth 9 sine mix;"
           "near 70 o.wav -n -r 8k o.wav synth 1 sine 300"),
    SCRIPT(
        stat_and_stats_print_what_sox_does, MEASURES SPEECH
        "for f in a.wav six.wav v.wav; do for e in stat 'stat -v' 'stat -rms' 'stat -s 65536'"
        " 'stats -b 16' 'stats -x 12' 'stats -s -20 -w .01' 'trim .5 7s stats'; do"
        " says $f -n $e; done; done; says v.wav -n trim 0 22050s stats; says -n -n trim 0 1 stats;"
        "says -n -n synth 1 sq 100 stats stat; says -n -n synth 1 sq 100 -80 stat"),
    SCRIPT(
        stat_lists_samples_and_spectra,
        "onda -n -n synth 4s sq 12k vol .5 stat -d 2>&1 | grep >/dev/null '^40000000 40000000 "
        "c0000000';"
        "onda -r 8192 -n -n synth 5000s sine 1k stat -freq 2>out; is $(grep -c '^[0-9]' out) 4096;"
        "grep -q '^1000.000000  4194303.99' out"),
    SCRIPT(the_figures_come_as_json,
           "ask() { python3 -c \"import json, sys; j = json.load(sys.stdin); print($1)\"; };"
           "tone='-n -n synth 1 sine 997 sine 0 vol .5';"
           "is \"$(onda $tone stats -j 2>&1 | ask \"[c['peak_level_db'] and"
           " round(c['peak_level_db']) for c in j['channels']], j['num_samples']\")\""
           " '[-6, None] 48000';"
           "is $(onda $tone stat -j 2>&1 | ask \"round(j['rms_amplitude'], 6)\") 0.25;"
           "is $(onda -n -n trim 0 0 stats -j -l 2>&1 | ask \"j['overall']['max_level']\") None"),
    SCRIPT(stats_measures_the_loudness_and_true_peak_of_the_standard, MEASURES
           "figure() { onda -c 2 -n -n synth 3 $2 stats -l 2>&1 | awk \"/^$1/ { print \\$NF }\"; };"
           "holds \"($(figure Loud 'sine 1k gain -23') + 23)^2 < .01\";"
           "holds \"($(figure True 'sine 12k 0 12.5 fade h .1 3 .1 gain -6') + 6)^2 < .04\""),
    SCRIPT(a_spectrogram_has_the_size_of_soxs, PICTURES
           "for o in '' '-X 500' '-x 200 -X 100' '-X 33.3 -d 2 -t T' '-y 200 -S .5' '-Y 300 -r'"
           " '-w dolph -z 150 -x 100' '-w rect -s -x 123' '-S 9'; do for f in m.wav six.wav; do"
           " sox $f -n spectrogram $o -o s.png; onda $f -n spectrogram $o -o - >o.png;"
           " is \"$f $o $(size o.png)\" \"$f $o $(size s.png)\"; done; done"),
    SCRIPT(a_spectrogram_has_the_levels_of_soxs, PICTURES SPEECH
           "for o in '-y 129' '-y 100 -w hamming -Z -20' '-y 65 -w kaiser -l' '-y 65 -w dolph'; do"
           " sox v.wav -n spectrogram -r -m -x 100 $o -o s.png;"
           " onda v.wav -n spectrogram -r -m -x 100 $o -o o.png;"
           " paste <(grey s.png) <(grey o.png) |"
           " awk '{ e += ($1 - $2)^2 } END { if (!NR || e / NR > 1) { print e / NR; exit 1 } }'; "
           "done"),
    SCRIPT(
        a_tone_lies_where_the_frequency_axis_says, PICTURES
        "brightest() { onda -r 8k -n -n synth 1 sine 1k vol .01 spectrogram -rm -x 100 -y 257 $@;"
        " grey spectrogram.png format=gray,crop=1:257:50:0 | awk '$1 > top { top = $1; n = s = 0 }"
        " $1 == top { n++; s += NR } END { print int(257.5 - s / n), top }'; };"
        "is \"$(brightest -z 100 -Z 0.2)\" '64 153'; is \"$(brightest -n -R 500:1500)\" '128 255';"
        "is \"$(brightest -n -L -R 250:)\" '128 255'"),
    SCRIPT(
        a_side_file_is_replaced_only_on_success,
        "echo old | tee o.wav >s.png; refused 2 no/s.png onda a.wav o.wav spectrogram -o no/s.png;"
        "refused 2 no/p onda a.wav o.wav noiseprof no/p;"
        "refused 2 no/o.wav onda a.wav no/o.wav spectrogram -o s.png;"
        "is \"$(cat o.wav s.png | xargs)\" 'old old';"
        "refused 2 /dev/full onda a.wav -n spectrogram -o /dev/full"),
    /* Bins at the threshold open by chance, which moves either figure by some tenths of a dB. */
    SCRIPT(
        noisered_is_as_clean_as_soxs_with_either_profile, MEASURES SPEECH
        "sox h.wav -n noiseprof sox.prof; onda h.wav -n noiseprof >onda.prof;"
        "for p in sox onda; do for r in sox onda; do $r v.wav -e float $r.wav noisered $p.prof .2;"
        " noise[${#r}]=$(level $r.wav -n trim .1 .4);"
        " harm[${#r}]=$(level -m -v 1 $r.wav -v -1 c.wav -n trim .7 .2); done;"
        " is $(soxi -V1 -s onda.wav) $(soxi -V1 -s sox.wav);"
        " holds \"${noise[4]} < ${noise[3]} + 1 && ${noise[4]} < $(level h.wav -n) - 20\";"
        " holds \"${harm[4]} < ${harm[3]} + .5 && ${harm[4]} < $(level c.wav -n trim .7 .2) - 20\";"
        "done"),
    SCRIPT(a_profile_is_read_from_a_pipe_or_as_an_editor_saves_it,
           "onda m.wav -n noiseprof p; onda -D m.wav 1.wav noisered p norm;"
           "onda -D m.wav 2.wav noisered norm <p; cmp 1.wav 2.wav;"
           "sed '1s/^/\\xef\\xbb\\xbf/; s/$/\\r\\n/' p >q; onda -D m.wav 2.wav noisered q norm;"
           "cmp 1.wav 2.wav; refused 2 1-channel onda a.wav -n noisered p;"
           "head -c 999 p >q; refused 2 \"'q' is not a profile\" onda m.wav -n noisered q"),
    SCRIPT(a_profile_of_digital_silence_removes_nothing, MEASURES
           "onda -r 8k -n -n trim 0 1 noiseprof p; onda m.wav o.wav noisered p 1;"
           "holds \"($(level o.wav -n trim .6 .2) - $(level m.wav -n trim .6 .2))^2 < .2\""),
    SCRIPT(speexdsp_cleans_and_levels_without_delay, MEASURES SPEECH
           "onda v.wav o.wav speexdsp -denoise 20; is $(soxi -s o.wav) $(soxi -s v.wav);"
           "holds \"$(level o.wav -n trim .1 .4) < $(level h.wav -n) - 10\";"
           "holds \"$(level -m -v 1 o.wav -v -1 c.wav -n) < $(level c.wav -n) - 10\";"
           "after() { onda v.wav o.wav vol $1 repeat 4 speexdsp -agc $2; level o.wav -n trim 8; };"
           "holds \"($(after 1 80) - $(after .25 80))^2 < 1\";"
           "holds \"($(after 1 80) - $(after 1 40) - 6)^2 < 1\";"
           "onda v.wav -n vol 99 speexdsp 2>err; grep -q 'speexdsp: clipped' err;"
           "onda v.wav -n speexdsp -dereverb 2>err; grep -q WARN err"),
    SCRIPT(
        silence_and_vad_cut_where_sox_does, SPEECH
        "sox -D v.wav w.wav remix 1 1v.3 delay 0 .05;"
        "for f in v.wav w.wav; do for e in 'silence 1 0.1 1% -1 0.2 1%' 'silence 1 0.3 1% 1 2 1%'"
        " 'reverse silence 1 0.1 0.5% reverse' 'silence 2 0.1 -40d 2 0.1 -40d' 'silence 1 1 0%'"
        " 'silence 1 0.100000 1.000000% -1 0.500000 1.000000%' 'silence 0 -1 0.25 1%' vad"
        " 'vad -t 5 -p 1' 'vad -f 35 -m .05 -b .2 -s .3 -r 1'; do same o.wav $f o.wav $e; done; "
        "done"),
    SCRIPT(silence_leaves_each_pause_and_repeats_nothing, SPEECH
           "onda v.wav 1.wav silence -l 1 0.1 1% -1 0.5 1%; onda v.wav 2.wav silence 1 0.1 1%;"
           "cmp 1.wav 2.wav; onda v.wav 1.wav silence -l 1 0.1 1% 1 0.25 1%;"
           "onda v.wav 2.wav silence 1 0.1 1% 1 0.25 1%;"
           "is $(($(soxi -s 1.wav) - $(soxi -s 2.wav))) 4000"),
    SCRIPT(silence_ends_endless_audio,
           "timeout 20 onda -n -t s8 - synth sq 500 synth sq amod 1 silence 1 0.1 1% 1 0.1 1% >o;"
           "is $(($(wc -c <o) / 480)) 51"),
    SCRIPT(ladspa_gives_what_sox_does,
           "export LADSPA_PATH=/nowhere::/usr/lib/ladspa; for e in 'amp.so amp_stereo .5'"
           " '-r filter.so lpf' '-r delay.so delay_5s .01' 'sine.so sine_faaa'; do"
           " near 130 o.wav f.wav o.wav ladspa $e; done"),
    SCRIPT(ladspa_takes_off_a_reported_latency, LATE_PLUGIN
           "onda a.wav -e float o.wav ladspa -l -r ./late 1; is \"$(pcm o.wav)\" \"$(pcm a.wav)\";"
           "LADSPA_PATH=. onda a.wav -e float o.wav ladspa -r late 1;"
           "sox a.wav late.wav pad 300s trim 0 1; is \"$(pcm o.wav)\" \"$(pcm late.wav)\";"
           "refused 2 \"no default for 'gain'\" onda m.wav -n ladspa ./late.so;"
           "refused 1 a.wav onda m.wav -n ladspa ./a.wav"),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
