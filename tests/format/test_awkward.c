/* Files as they really come. */
#include "format/judges.h"

static const struct CMUnitTest tests[] = {
    SCRIPT(content_wins_over_the_extension_and_over_junk, TOOLS
           "for t in wav aiff caf flac ogg mp3 wv; do onda a.wav o.$t; cp o.$t O.AU; cp o.$t o.raw;"
           " is $(length O.AU) 44100; is $(length o.raw) 44100;"
           " { seq 900; cat o.$t; seq 30; } >j.$t; is \"$t $(count -V1 j.$t)\" \"$t 44100\";"
           " is $(cat j.$t | count -V1 -) 44100; done"),
    SCRIPT(
        a_cut_or_damaged_file_gives_its_audio_and_says_where, TOOLS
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
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
