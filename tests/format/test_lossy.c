/* MP3, Vorbis and Opus. */
#include "format/shell.h"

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
                 "is $(length c.ogg) 176400; is $(cat c.ogg | count -) 176400; "
                 "for at in 50000 100000; do seeks_exactly c.ogg $at; done"),
    SCRIPT(seeking_far_into_a_lossy_file_is_exact,
           TOOLS "sox -R -r 48k -n l.wav synth 4 pinknoise vol 0.3; for t in mp3 ogg opus; do"
                 " onda l.wav o.$t; seeks_exactly o.$t 150001; done"),
    SCRIPT(an_mp3_that_changes_its_rate_is_converted_to_the_first, TOOLS
           "lame --quiet -t a.wav 1.mp3; lame --quiet -t --resample 32 a.wav 2.mp3;"
           "cat 1.mp3 2.mp3 1.mp3 >t.mp3; for n in 1 2; do onda $n.mp3 $n.f32 rate 44100; done;"
           "cat 1.f32 2.f32 >want.f32; frames=$(($(wc -c <want.f32) / 8));"
           "onda t.mp3 o.f32 trim 0 ${frames}s; size=$((8 * (frames - 45000)));"
           /* The decoder's filters ring on over the join. */
           "for f in o want; do tail -c $((size - 24000)) $f.f32 >$f-end.f32; done;"
           "agree o-end.f32 want-end.f32; is $(length t.mp3) $((frames + $(length 1.mp3)));"
           "is $(cat t.mp3 | count -) $(length t.mp3); seeks_exactly t.mp3 100000"),
    SCRIPT(a_length_in_an_mp3s_tag_that_cannot_be_true_is_not_believed,
           TOOLS "onda a.wav 1.mp3; spoil 1.mp3 44 UUUU; is $(length 1.mp3) $(count -V1 1.mp3);"
                 /* A lone frame at another rate comes first. Resampling to that would never end. */
                 "onda m.wav 2.mp3; { head -c 216 2.mp3; cat 1.mp3; } >t.mp3; is $(length t.mp3) "
                 "$(count -V1 t.mp3)"),
    SCRIPT(id3v1_is_written_for_old_players, TOOLS
           "for t in mp3 mp2; do onda a.wav --comment 'Title=Caf\xc3\xa9 \xe2\x99\xaa' "
           "--add-comment Date=2001"
           " --add-comment Genre=jazz --add-comment Tracknumber=7/9 o.$t;"
           " { printf 'TAGCaf\\xe9 ?'; head -c 84 /dev/zero; printf 2001; head -c 29 /dev/zero;"
           " printf '\\7\\10'; } >want; tail -c 128 o.$t | cmp - want;"
           " is \"$(onda --i -a o.$t | xargs)\""
           " 'Title=Caf\xc3\xa9 \xe2\x99\xaa Tracknumber=7/9 Date=2001 Genre=jazz';"
           " onda a.wav p.$t; is \"$(s16 onda o.$t)\" \"$(cat p.$t | s16 onda -)\"; done"),
    SCRIPT(ogg_flac_that_starts_late_has_its_true_length, TOOLS
           "ff -i a.wav -page_duration 100000 all.oga; ff -i a.wav -output_ts_offset 5 late.oga;"
           "ff -i all.oga -ss 0.4 -c copy cut.oga; is $(length late.oga) 44100;"
           "for f in late cut; do decodes_as_ffmpeg $f.oga; is $(length $f.oga) $(count $f.oga);"
           " seeks_exactly $f.oga 20000; done"),
    SCRIPT(the_short_vorbis_track_of_a_video_is_read,
           TOOLS "ff -i a.wav -f lavfi -i testsrc=d=1:s=64x48 -c:a libvorbis -c:v libtheora t.ogg;"
                 "is $(count t.ogg) 44100; is \"$(s16 onda t.ogg)\" \"$(cat t.ogg | s16 onda -)\""),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
