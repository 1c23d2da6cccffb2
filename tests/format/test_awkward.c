/* Files as they really come. */
#include "format/shell.h"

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
    SCRIPT(flac_is_read_without_its_start_and_across_a_change_of_bits, TOOLS
           "onda a.wav a.flac; tail -c +3000 a.flac >t.flac; n=$(count t.flac 2>err); grep -q 'no "
           "header' err;"
           "(( n > 30000 )); sox a.wav t.s16 trim -${n}s; onda -V1 t.flac o.s16; cmp t.s16 o.s16;"
           "onda a.wav -b 24 b.flac; cat a.flac b.flac >j.flac; sox a.wav a.wav j.s16;"
           "onda -V1 j.flac o.s16; cmp j.s16 o.s16"),
    SCRIPT(an_mp3_with_no_tag_is_seen_to_be_cut_off,
           "sox a.wav s.mp3; onda s.mp3 -n 2>err; [[ ! -s err ]];"
           "head -c -100 s.mp3 >c.mp3; onda c.mp3 -n 2>err; grep -q 'cut off' err;"
           "head -c 1000 s.mp3 >c.mp3; is $(onda --i -s c.mp3) 2304"),
    SCRIPT(id3_in_front_gives_way_to_a_files_own_tags,
           "onda a.wav --comment Title=old --add-comment Album=A t.mp3; onda a.wav --comment "
           "TITLE=new t.flac;"
           "{ head -c 46 t.mp3; cat t.flac; } >o.flac; is \"$(onda --i -a o.flac | xargs)\" "
           "'Album=A TITLE=new'"),
    SCRIPT(a_steady_tone_is_not_taken_for_mpeg_frames,
           "for header in '\\xff\\xfb\\x90\\0' '\\xff\\xfb\\0\\0' '\\xff\\xff\\x14\\0'; do"
           " printf \"$header%.0s\" {1..3000} >t.s16; is $(onda --i -V1 -t t.s16) s16; done"),
    SCRIPT(a_missing_library_is_named_by_its_package,
           "onda a.wav a.mp3; echo >libmpg123.so.0; echo >libopusenc.so.0; export "
           "LD_LIBRARY_PATH=$PWD;"
           "refused 2 'package libmpg123-0' onda a.mp3 o.wav; refused 2 'package libopusenc0' onda "
           "a.wav o.opus"),
    SCRIPT(wav_chunks_may_come_in_any_order_with_junk_between, TOOLS
           "f='fmt \\20\\0\\0\\0\\1\\0\\1\\0\\x40\\37\\0\\0\\x40\\37\\0\\0\\1\\0\\10\\0';"
           "d='data\\3\\0\\0\\0abc'; l='LIST\\17\\0\\0\\0INFOINAM\\3\\0\\0\\0\\xe9!\\0';"
           "for body in \"$d\\0$f$l\" \"$f$l$d\" \"$f$d$l\" \"$f\\0\\0\\0\\0\\0\\0$l\\0$d\"; do"
           " printf \"RIFF\\0\\0\\0\\0WAVE$body\" >o.wav; is $(onda o.wav -t u8 -) abc;"
           " is $(cat o.wav | onda - -t u8 -) abc; is $(onda --i -a o.wav) Title=é!; done"),
    SCRIPT(wav_audio_is_found_behind_zeros_and_an_empty_chunk,
           TOOLS "for gap in 'head -c 9001 /dev/zero' 'printf data\\0\\0\\0\\0'; do"
                 " { head -c 36 a.wav; $gap; tail -c +37 a.wav; } >t.wav;"
                 " is \"$(s16 onda t.wav)\" \"$(s16 sox a.wav)\"; done"),
    SCRIPT(the_long_size_of_rf64_overrules_the_short_one,
           TOOLS "onda a.wav t.rf64; spoil t.rf64 76 '\\0\\1\\0\\0'; is $(count t.rf64) 44100"),
    SCRIPT(au_audio_that_is_said_to_start_in_the_header_follows_it, TOOLS
           "printf '.snd\\0\\0\\0\\0\\0\\0\\0\\3\\0\\0\\0\\2\\0\\0\\37\\100\\0\\0\\0\\1abc' >t.au;"
           "is $(onda -V1 t.au -t s8 -) abc"),
    SCRIPT(layer_1_is_read_from_its_start_though_its_flags_change,
           TOOLS "for flags in c0 c0 c4 c4 c8 c8 $(printf 'c0 %.0s' {1..14}); do"
                 " printf \"\\xff\\xff\\x18\\x$flags\"; head -c 44 /dev/zero; done >t.bit;"
                 "is $(count t.bit) $((20 * 384))"),
    SCRIPT(
        apple_channel_orders_become_that_of_wav, TOOLS
        "sox -r 8k -c 6 -n -b 16 -t wavpcm s.wav synth 0.1 $(seq -f 'sine %g' 100 100 600) vol .5;"
        "onda s.wav -t s16 -B raw remix 3 1 2 5 6 4;"
        "printf '\\0\\174\\0\\6\\0\\0\\0\\0\\0\\0\\0\\0' >named;"
        "{ printf '\\0\\0\\0\\0\\0\\0\\0\\0\\0\\0\\0\\6'; for l in 3 1 2 5 6 4; do"
        " printf \"\\0\\0\\0\\\\$l%16s\"; done; } >described;"
        "for form in named described; do size=$(printf '\\\\%o' $(wc -c <$form));"
        " for t in caf aiff; do onda -r 8k -c 6 -t s16 -B raw t.$t;"
        " [ $t = caf ] && head='chan\\0\\0\\0\\0' || head=CHAN;"
        " { printf \"$head\\0\\0\\0$size\"; cat $form; } >>t.$t;"
        " is \"$form $t $(s16 onda t.$t)\" \"$form $t $(s16 sox s.wav)\"; done; done"),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
