/* The command's options for formats and tags, and the example formats. */
#include "format/shell.h"

static const struct CMUnitTest tests[] = {
    SCRIPT(
        tags_and_a_cover_go_to_and_from_ffmpeg, TOOLS
        "ff -f lavfi -i color=s=8x8 -frames:v 1 c.png; ff -i a.wav -i c.png -map 0 -map 1 -c:v copy"
        " -disposition:v attached_pic -metadata title='Grüße \"1\"' -metadata date=2001 0.mp3;"
        "from=0.mp3; for t in wav opus aiff ogg wv flac mp3; do onda $from n.$t; from=n.$t;"
        " is \"$t $(tag $from title | sed 1!d)\" \"$t Grüße \\\"1\\\"\";"
        " ff -i $from -an -c:v copy -f image2 p.png; cmp p.png c.png; done; is $(tag n.flac date) "
        "2001"),
    SCRIPT(the_comment_options_do_as_in_sox,
           "printf '\\xef\\xbb\\xbfA=1\\r\\n \\nB=2' >c; onda a.wav --comment-file c --add-comment "
           "C=3 1.flac;"
           "is \"$(soxi -a 1.flac | xargs)\" 'A=1 B=2 C=3'; onda 1.flac --add-comment D=4 2.ogg;"
           "is \"$(soxi -a 2.ogg | xargs)\" 'A=1 B=2 C=3 D=4'; onda 1.flac --comment hi 3.aiff;"
           "is $(soxi -a 3.aiff) hi; onda 1.flac --comment '' 4.wav; cmp 4.wav a.wav;"
           "onda a.wav --comment Year=1999 --add-comment Title=é 5.mp3;"
           "is \"$(onda --i -a 5.mp3 | xargs)\" 'Title=é Year=1999'; soxi -a 5.mp3 | grep "
           "-q Year=1999;"
           "onda a.wav --comment $'T=\\e[2J' 6.wv; is $(onda --i -a 6.wv) 'T=\\x1b[2J';"
           "onda a.wav --comment x o.s16 2>err; grep -q 'no tags' err;"
           "refused 1 output onda --comment x a.wav o.wav; refused 1 nowhere onda a.wav "
           "--comment-file nowhere o.wav"),
    SCRIPT(
        tags_that_are_positions_follow_the_audio,
        "onda m.wav --comment LOOPSTART=800 --add-comment LOOPLENGTH=80 --add-comment"
        " CHAPTER01=00:00:00.250 1.flac; onda 1.flac -r 16k --add-comment A=1 2.ogg;"
        "is \"$(onda --i -a 2.ogg | xargs)\" 'A=1 CHAPTER000=00:00:00.250 LOOPSTART=1600 "
        "LOOPLENGTH=160';"
        "onda 1.flac 3.flac trim 0.5 2>err; grep -q untrue err; is \"$(onda --i -a 3.flac)\" ''"),
    SCRIPT(an_encoders_stamp_leaves_a_wav_header_plain,
           "sox a.wav s.flac; onda s.flac o.wav; cmp o.wav a.wav"),
    SCRIPT(nibbles_and_bits_are_reversed_as_in_sox,
           "for o in -N -X '-N -X'; do sox -D m.wav $o s.u8; onda -D m.wav $o o.u8; cmp s.u8 o.u8;"
           " same o.wav -r 8k -c 1 $o s.u8 o.wav; done"),
    SCRIPT(
        help_for_a_format_comes_from_its_handler,
        "onda --help-format MP3 >h; grep -q 'restricted to: 8000 11025' h; grep -q libmp3lame0 h;"
        "onda --help-format all >h; is $(grep -c '^Format: aiff$' h) 1;"
        "refused 1 nothing onda --help-format nothing"),
    SCRIPT(
        converting_a_wav_loads_no_codec_library,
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
