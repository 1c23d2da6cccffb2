/* The common formats beside SoX, FFmpeg, libsndfile and the codecs' own programs. */
#include "tools/scripts.h"

#define TOOLS                                                                                      \
    "ff() { ffmpeg -nostdin -y -v error \"$@\"; }; length() { onda --i -s $1; };"                  \
    "count() { echo $(( $(onda \"$@\" -t s16 - remix 1 | wc -c) / 2 )); };"                        \
    /* agree A B: two files of floats have one length, and differ by under -80 dB. */              \
    "agree() { is $(wc -c <$1) $(wc -c <$2); sox -V1 -m -v 1 $1 -v -1 $2 -n stats 2>&1 |"          \
    " awk '/^Pk lev/ { seen = 1; if ($4 != \"-inf\" && $4 > -80) exit 1 } END { if (!seen) exit 1 }'; };"                            \
    "decodes_as_ffmpeg() { onda $1 o.f32; ff -i $1 -f f32le f.f32; agree o.f32 f.f32; };"          \
    "tag() { ffprobe -v error -show_entries stream_tags=$2:format_tags=$2 -of default=nw=1:nk=1 $1; };"

static const struct CMUnitTest tests[] = {
    SCRIPT(lossless_types_hold_what_sox_writes,
           "for t in caf w64 wv amb; do same o.$t a.wav o.$t; same o.$t six.wav o.$t; done;"
           "same o.wv a.wav -b 32 o.wv; same o.caf a.wav -e float o.caf; same o.w64 -D a.wav -e u-law o.w64;"
           "sox six.wav -t wavpcm s.wav; onda six.wav -t wavpcm o.wav; cmp s.wav o.wav;"
           "sox six.wav s.amb; onda six.wav o.amb; cmp s.amb o.amb"),
    SCRIPT(peers_read_what_is_written_with_metadata, TOOLS
           "for t in wav rf64 w64 aiff caf flac; do"
           " onda a.wav --comment Title=odd --add-comment K=1 o.$t; sndfile-convert -pcm16 o.$t s.wav;"
           " is \"$t $(pcm s.wav)\" \"$t $(pcm a.wav)\"; done;"
           "for t in bw64 w64 caf oga wv mp3 mp2 ogg opus; do"
           " onda a.wav --comment Title=odd o.$t; decodes_as_ffmpeg o.$t; done"),
    SCRIPT(what_ffmpeg_writes_is_read, TOOLS
           "for t in w64 caf oga wv mp3 mp2; do ff -i a.wav f.$t; decodes_as_ffmpeg f.$t; done;"
           "ff -i a.wav -c:a libmp3lame f.wav; decodes_as_ffmpeg f.wav;"
           "ff -i a.wav -c:a pcm_s64le f.wav; decodes_as_ffmpeg f.wav;"
           "for t in w64 caf 'wav -rf64 always'; do"
           " is \"$(ff -i a.wav -f $t - | onda - -t f64 - | md5sum)\" \"$(pcm a.wav)\"; done"),
    SCRIPT(mp3_keeps_its_length_at_any_rate_and_on_a_pipe, TOOLS
           "for r in 8000 22050 48000; do onda m.wav -r $r o.mp3; is $(count o.mp3) $r; done;"
           "onda a.wav -C -4.2 o.mp3; is $(length o.mp3) 44100; decodes_as_ffmpeg o.mp3;"
           "is $(onda a.wav -t mp3 - | count -) 44100"),
    SCRIPT(compression_means_what_it_does_in_sox,
           "for c in 64 192.7; do sox a.wav -C $c s.mp3; onda a.wav -C $c o.mp3;"
           " (( $(wc -c <o.mp3) - $(wc -c <s.mp3) == ${c%.*} * 144000 / 44100 )); done;"
           "for c in -1 7.5; do sox a.wav -C $c s.ogg; onda a.wav -C $c o.ogg;"
           " cmp -n 18 -i 40 s.ogg o.ogg; done;"
           "refused 2 'from -1 to 10' onda a.wav -C 11 o.ogg; refused 2 kbit onda a.wav -C 33 o.mp2;"
           "refused 2 kbit onda a.wav -C 1 o.opus; refused 2 kbit onda a.wav -C -12 o.mp3"),
    SCRIPT(free_format_mp3_is_read, TOOLS
           "lame --quiet --freeformat -b 400 a.wav f.mp3; is $(count - <f.mp3) 44100;"
           "lame --quiet -t --freeformat -b 150 a.wav f; is $(cat f | count -) $((40 * 1152))"),
    SCRIPT(surround_channels_keep_their_places, TOOLS
           "for n in 3 4 5 6 7 8; do sox -r 48k -c $n -n -b 16 -t wavpcm s.wav synth 0.2"
           " $(seq -f 'sine %g' 50 10 $((40 + 10 * n))) vol 0.2; for t in ogg opus; do"
           " onda s.wav o.$t; onda o.$t o.f32; ff -i o.$t -f f32le f.f32; agree o.f32 f.f32;"
           " sox -m -v 1 s.wav -r 48k -c $n -v -1 o.f32 -n stats 2>&1 |"
           " awk '/^RMS lev/ { exit !($4 < -28) }'; done; done"),
    SCRIPT(chained_ogg_plays_through_whatever_its_links, TOOLS
           "onda a.wav 1.ogg; onda m.wav 2.opus; onda m.wav 3.oga; cat 1.ogg 1.ogg 2.opus 3.oga >c.ogg;"
           "is $(length c.ogg) 176400; is $(cat c.ogg | count -) 176400; onda c.ogg all.f32;"
           "for at in 50000 100000; do onda c.ogg o.f32 trim ${at}s;"
           " tail -c +$((8 * at + 1)) all.f32 >t.f32; agree o.f32 t.f32; done"),
    SCRIPT(seeking_far_into_a_lossy_file_is_exact, TOOLS
           "sox -R -r 48k -n l.wav synth 4 pinknoise vol 0.3; for t in mp3 ogg opus; do"
           " onda l.wav o.$t; onda o.$t all.f32; onda o.$t o.f32 trim 150001s;"
           " tail -c +600005 all.f32 >t.f32; agree o.f32 t.f32; done"),
    SCRIPT(content_wins_over_the_extension_and_over_junk, TOOLS
           "for t in wav aiff caf flac ogg mp3 wv; do onda a.wav o.$t; cp o.$t O.AU; cp o.$t o.raw;"
           " is $(length O.AU) 44100; is $(length o.raw) 44100;"
           " { seq 900; cat o.$t; seq 30; } >j.$t; is \"$t $(count -V1 j.$t)\" \"$t 44100\";"
           " is $(cat j.$t | count -V1 -) 44100; done"),
    SCRIPT(a_cut_or_damaged_file_gives_its_audio_and_says_where, TOOLS
           "sox -R -r 48k -n -b 16 l.wav synth 4 pinknoise vol 0.3; for t in mp3 ogg opus oga wv; do"
           " onda l.wav o.$t; half=$(( $(wc -c <o.$t) / 2 )); head -c $half o.$t >c.$t;"
           " n=$(count c.$t 2>err); grep -q \"cut off after $n frames\" err; (( n > 40000 ));"
           " seq 200 | dd of=o.$t bs=1 seek=$half conv=notrunc status=none;"
           " (( $(count o.$t 2>err) > 90000 )); grep -q ' after [0-9]* frames' err; done"),
    SCRIPT(wav_chunks_may_come_in_any_order_with_junk_between, TOOLS
           "f='fmt \\20\\0\\0\\0\\1\\0\\1\\0\\x40\\37\\0\\0\\x40\\37\\0\\0\\1\\0\\10\\0';"
           "d='data\\3\\0\\0\\0abc'; l='LIST\\17\\0\\0\\0INFOINAM\\3\\0\\0\\0\\xe9!\\0';"
           "for body in \"$d\\0$f$l\" \"$f$l$d\" \"$f$d$l\" \"$f\\0\\0\\0\\0\\0\\0$l\\0$d\"; do"
           " printf \"RIFF\\0\\0\\0\\0WAVE$body\" >o.wav; is $(onda o.wav -t u8 -) abc;"
           " is $(cat o.wav | onda - -t u8 -) abc; is $(onda --i -a o.wav) Title=é!; done"),
    SCRIPT(tags_and_a_cover_go_to_and_from_ffmpeg, TOOLS
           "ff -f lavfi -i color=s=8x8 -frames:v 1 c.png; ff -i a.wav -i c.png -map 0 -map 1 -c:v copy"
           " -disposition:v attached_pic -metadata title='Grüße \"1\"' -metadata date=2001 0.mp3;"
           "from=0.mp3; for t in wav opus aiff ogg wv flac mp3; do onda $from n.$t; from=n.$t;"
           " is \"$t $(tag $from title | head -1)\" \"$t Grüße \\\"1\\\"\";"
           " ff -i $from -an -c:v copy -f image2 p.png; cmp p.png c.png; done; is $(tag n.flac date) 2001"),
    SCRIPT(the_comment_options_do_as_in_sox,
           "printf '\\xef\\xbb\\xbfA=1\\r\\n\\nB=2' >c; onda a.wav --comment-file c --add-comment C=3 1.flac;"
           "is \"$(soxi -a 1.flac | xargs)\" 'A=1 B=2 C=3'; onda 1.flac --add-comment D=4 2.ogg;"
           "is \"$(soxi -a 2.ogg | xargs)\" 'A=1 B=2 C=3 D=4'; onda 1.flac --comment hi 3.aiff;"
           "is $(soxi -a 3.aiff) hi; onda 1.flac --comment '' 4.wav; cmp 4.wav a.wav;"
           "onda a.wav --comment Title=é --add-comment Year=1999 5.mp3;"
           "is \"$(onda --i -a 5.mp3 | sort | xargs)\" 'Title=é Year=1999'; soxi -a 5.mp3 | grep -q Year=1999;"
           "onda a.wav --comment $'T=\\e[2J' 6.wv; is $(onda --i -a 6.wv) 'T=\\x1b[2J';"
           "onda a.wav --comment x o.s16 2>err; grep -q 'no tags' err;"
           "refused 1 output onda --comment x a.wav o.wav; refused 1 nowhere onda a.wav --comment-file nowhere o.wav"),
    SCRIPT(an_encoders_stamp_leaves_a_wav_header_plain, "sox a.wav s.flac; onda s.flac o.wav; cmp o.wav a.wav"),
    SCRIPT(nibbles_and_bits_are_reversed_as_in_sox,
           "for o in -N -X '-N -X'; do sox -D m.wav $o s.u8; onda -D m.wav $o o.u8; cmp s.u8 o.u8;"
           " same o.wav -r 8k -c 1 $o s.u8 o.wav; done"),
    SCRIPT(help_for_a_format_comes_from_its_handler,
           "onda --help-format MP3 >h; grep -q 'restricted to: 8000 11025' h; grep -q libmp3lame0 h;"
           "onda --help-format all >h; is $(grep -c '^Format: aiff$' h) 1;"
           "refused 1 nothing onda --help-format nothing"),
    SCRIPT(converting_a_wav_loads_no_codec_library,
           "LD_DEBUG=files onda a.wav o.aiff 2>log; is $(grep -c 'dynamically loaded' log || true) 0"),
    SCRIPT(the_skeleton_formats_work,
           "for e in format:plain codec:delta; do run=$B/examples/skeleton_${e%:*}; t=${e#*:};"
           " $run a.wav o.$t; mv o.$t nameless; $run nameless o.wav; cmp o.wav a.wav;"
           " head -c 9 nameless >cut.$t; refused 2 cut.$t $run cut.$t o.wav; done"),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
