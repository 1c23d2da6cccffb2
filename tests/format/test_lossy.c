/* MP3, Vorbis and Opus. */
#include "format/judges.h"

static const struct CMUnitTest tests[] = {
    SCRIPT(mp3_keeps_its_length_at_any_rate_and_on_a_pipe,
           TOOLS "for r in 8000 22050 48000; do onda m.wav -r $r o.mp3; is $(count o.mp3) $r; done;"
                 "onda a.wav -C -4.2 o.mp3; is $(length o.mp3) 44100; decodes_as_ffmpeg o.mp3;"
                 "is $(onda a.wav -t mp3 - | count -) 44100"),
    SCRIPT(
        compression_means_what_it_does_in_sox,
        "for c in 64 192.7; do sox a.wav -C $c s.mp3; onda a.wav -C $c o.mp3;"
        " (( $(wc -c <o.mp3) - $(wc -c <s.mp3) == ${c%.*} * 144000 / 44100 )); done;"
        "for c in -1 7.5; do sox a.wav -C $c s.ogg; onda a.wav -C $c o.ogg;"
        " cmp -n 18 -i 40 s.ogg o.ogg; done;"
        "refused 2 'from -1 to 10' onda a.wav -C 11 o.ogg; refused 2 kbit onda a.wav -C 33 o.mp2;"
        "refused 2 kbit onda a.wav -C 1 o.opus; refused 2 kbit onda a.wav -C -12 o.mp3"),
    SCRIPT(free_format_mp3_is_read, TOOLS
           "lame --quiet --freeformat -b 400 a.wav f.mp3; is $(count - <f.mp3) 44100;"
           "lame --quiet -t --freeformat -b 150 a.wav f; is $(cat f | count -) $((40 * 1152))"),
    SCRIPT(surround_channels_keep_their_places,
           TOOLS /* libvorbisenc 1.3.7 leaks a table for 5.1. */
           "echo leak:vorbis_encode_setup_init >known; export LSAN_OPTIONS=suppressions=known;"
           "for n in 3 4 5 6 7 8; do sox -r 48k -c $n -n -b 16 -t wavpcm s.wav synth 0.2"
           " $(seq -f 'sine %g' 50 10 $((40 + 10 * n))) vol 0.2; for t in ogg opus; do"
           " onda s.wav o.$t; onda o.$t o.f32; ff -i o.$t -f f32le f.f32; agree o.f32 f.f32;"
           " sox -m -v 1 s.wav -r 48k -c $n -v -1 o.f32 -n stats 2>&1 |"
           " awk '/^RMS lev/ { exit !($4 < -28) }'; done; done"),
    SCRIPT(chained_ogg_plays_through_whatever_its_links,
           TOOLS "onda a.wav 1.ogg; onda m.wav 2.opus; onda m.wav 3.oga; cat 1.ogg 1.ogg 2.opus "
                 "3.oga >c.ogg;"
                 "is $(length c.ogg) 176400; is $(cat c.ogg | count -) 176400; onda c.ogg all.f32;"
                 "for at in 50000 100000; do onda c.ogg o.f32 trim ${at}s;"
                 " tail -c +$((8 * at + 1)) all.f32 >t.f32; agree o.f32 t.f32; done"),
    SCRIPT(seeking_far_into_a_lossy_file_is_exact,
           TOOLS "sox -R -r 48k -n l.wav synth 4 pinknoise vol 0.3; for t in mp3 ogg opus; do"
                 " onda l.wav o.$t; onda o.$t all.f32; onda o.$t o.f32 trim 150001s;"
                 " tail -c +600005 all.f32 >t.f32; agree o.f32 t.f32; done"),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
