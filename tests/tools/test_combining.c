/* Several inputs, several chains and several outputs, and what a name can stand for. */
#include "tools/scripts.h"

static const struct CMUnitTest tests[] = {
    SCRIPT(
        inputs_combine_as_in_sox,
        "sox a.wav -r 44100 s.wav trim 0 .4 remix 2; F='-e float o.wav';"
        "near 140 o.wav -m a.wav f.wav s.wav $F 2>err; grep -q 'differ in channels' err;"
        "near 140 o.wav -m -v .5 a.wav f.wav $F; near 140 o.wav --combine mix-power s.wav s.wav $F;"
        "near 140 o.wav -V1 -T s.wav a.wav $F; same o.wav -M s.wav a.wav s.wav o.wav trim .3;"
        "same o.wav -n -e float o.wav trim 0 9s; same o.wav --combine seq a.wav a.wav o.wav; "
        "refused 1 'two or more' onda -m a.wav o.wav"),
    SCRIPT(
        unlike_inputs_are_converted_and_what_fits_stays_exact,
        "sox m.wav -b 16 n.wav; onda a.wav n.wav a.wav o.wav; is $(soxi -s o.wav) 132300;"
        "onda o.wav p.wav trim 0 1; is \"$(pcm p.wav)\" \"$(pcm a.wav)\";"
        "onda n.wav a.wav -e float o.wav trim 0 1; onda n.wav -e float p.wav rate 44100 channels 2;"
        "is \"$(pcm o.wav)\" \"$(pcm p.wav)\";"
        "onda -M n.wav a.wav -e float o.wav norm -6 remix 1 1 norm; onda p.wav q.wav norm;"
        "sox -m -v 1 o.wav -v -1 q.wav -n stats 2>&1 | awk '/^Pk lev/ { exit $4 != \"-inf\" && $4 "
        "> -130 }'"),
    SCRIPT(chains_follow_one_another_as_in_sox,
           "split() { sox -V1 -D a.wav s$1.wav ${*:2}; onda -V1 -D a.wav o$1.wav ${*:2};"
           " is \"$(ls o*.wav | cut -c2-)\" \"$(ls s[0-9.]*wav | cut -c2-)\";"
           " for f in o*.wav; do is \"$(pcm $f)\" \"$(pcm s${f#o})\"; rm $f s${f#o}; done; };"
           "split '' trim 0 .3 : newfile : restart; split '' trim 0 .5 newfile restart;"
           "split %1n-%n trim 0 .2 reverse : newfile : trim .1 .2 : trim 0 .1 swap;"
           "split '' trim 0 .25 : newfile; split '' trim 0 .25 vol -1 :; split '' trim .1 .1 : "
           "restart"),
    SCRIPT(no_audio_is_lost_between_chains,
           "onda a.wav o.wav vol -1 swap trim 0 1000s vol -1 swap : restart; is \"$(pcm o.wav)\" "
           "\"$(pcm a.wav)\";"
           "cat a.wav | onda --buffer 999 - -t wav - trim 0 777s : restart | cat >o.wav;"
           "is \"$(pcm o.wav)\" \"$(pcm a.wav)\";"
           "onda a.wav o.wav trim 0 .5 : trim 0 -.25 remix 1 rate 8k; is $(soxi -s o.wav) 33075;"
           "refused 2 'never end' onda a.wav x.wav trim 0 0 : restart;"
           "refused 1 factor onda a.wav x.wav trim 0 .5 : tempo 0; [[ ! -e x.wav ]];"
           "refused 1 'never be reached' onda a.wav x.wav trim 0 1 restart vol 2;"
           "refused 1 newfile onda a.wav -t wav - trim 0 1 : newfile"),
    SCRIPT(an_effects_file_is_read_as_people_save_it,
           "onda -D a.wav want.wav trim 0 .5 : mcompand '.1,.1 -30,-20' 1k '.1,.1 -9' trim 0 .2;"
           "printf '# Two\\r\\ntrim 0 .5 \\r\\n\\r\\nmcompand \".1,.1 -30,-20\" 1k .1,.1\\\\ -9 "
           "trim 0 .2 :\\r\\n' >fx;"
           "for code in utf-8 utf-16 utf-16be; do iconv -t $code fx >$code;"
           " onda -D --effects-file $code a.wav o.wav; cmp o.wav want.wav; done;"
           "printf 'trim 0 .5\\n:\\n' >fx; onda --effects-file fx a.wav o.wav; cmp o.wav a.wav;"
           "printf 'trim 0 1\\n\\nvol 0,5' >fx; refused 1 \"line 3 of 'fx': vol\" onda "
           "--effects-file fx a.wav o.wav;"
           "echo 'vol \"2' >fx; refused 1 quote onda --effects-file fx a.wav o.wav;"
           "refused 1 'not text' onda --effects-file a.wav a.wav o.wav"),
    SCRIPT(playlists_are_read_as_people_save_them,
           "mkdir -p d/e; cp a.wav 'd/e/\xc3\xa9 1.wav'; cp a.wav $'d/\\xe8.wav';"
           "printf '#EXTM3U\\r\\n\\r\\ne\\\\\xc3\xa9 "
           "1.wav\\r\\n\xc3\xa8.wav\\r\\nfile://%s/d/e/%%C3%%A9%%201.wav' $PWD >l;"
           "for code in utf-8 utf-16 latin1; do iconv -f utf-8 -t $code l >d/l.M3U;"
           " onda d/l.M3U o.wav; is $(soxi -s o.wav) 132300; done;"
           "printf '[playlist]\\nFile1=d/l.M3U\\nTitle1=x\\nFile2 = a.wav\\n' >l.pls;"
           "is \"$(onda --i -T -D l.pls)\" 4.000000"),
    SCRIPT(a_playlist_names_only_files,
           "for entry in '|touch ran' - '*.wav'; do echo \"$entry\" >l.m3u;"
           " refused 2 'cannot open' onda l.m3u o.wav <a.wav; done; [[ ! -e ran ]];"
           "echo http://127.0.0.1:1/a.wav >l.m3u; refused 2 'line 1' onda l.m3u o.wav;"
           "echo ./l.m3u >l.m3u; refused 2 itself onda l.m3u o.wav;"
           ": >l.m3u; refused 2 'no file' onda l.m3u o.wav"),
    SCRIPT(wildcards_share_their_options_and_spare_real_names,
           "onda m.wav -t ul x1; cp x1 x2; onda -t ul -r 4k 'x[12]' o.wav; is $(soxi -D o.wav) "
           "4.000000;"
           "refused 2 'x?' onda -t ul --no-glob 'x?' o.wav;"
           "head -c 80 x1 >'x[12]'; onda -t ul -r 4k 'x[12]' o.wav; is $(soxi -s o.wav) 80"),
    SCRIPT(a_command_feeds_an_input_and_its_failure_is_not_hidden,
           "same o.wav -D '|sox a.wav -p trim .5' '|cat a.wav' -b 16 o.wav;"
           "refused 2 'status 3' onda -V1 '|head -c 9000 a.wav; exit 3' x.wav; [[ ! -e x.wav ]];"
           "onda -r 8k -t u8 '|yes' o.wav trim 0 1; is $(soxi -s o.wav) 8000;"
           "refused 1 'not the output' onda a.wav '|touch ran';"
           "mkdir bin; printf '#!/bin/sh\\necho \"$@\" >asked; cat a.wav' >bin/wget; chmod +x "
           "bin/wget;"
           "PATH=$PWD/bin:$PATH onda 'http://127.0.0.1:1/a b;c' o.wav; cmp o.wav a.wav;"
           "is \"$(<asked)\" '-q -O - -- http://127.0.0.1:1/a b;c'"),
    SCRIPT(the_guard_and_norm_set_the_level_last,
           "near 135 o.wav -G f.wav o.wav bass 20 700; near 135 o.wav -G f.wav o.wav bass 1;"
           "near 110 o.wav --norm=-3 f.wav -r 16k o.wav treble 3; onda -G a.wav o.wav; cmp o.wav "
           "a.wav;"
           "onda -G -m -v 2 a.wav -v 2 a.wav o.wav vol 2 dither 2>err; [[ ! -s err ]];"
           "sox o.wav -n stats 2>&1 | grep >/dev/null 'Pk lev dB *-\\?0.00'"),
    SCRIPT(replay_gain_comes_from_the_tags,
           "sox a.wav --comment REPLAYGAIN_TRACK_GAIN='-6.5 dB' --add-comment "
           "replaygain_album_gain=+2 t.flac;"
           "for mode in track album off; do near 140 o.wav --replay-gain $mode t.flac -e float "
           "o.wav; done;"
           "sox a.wav --comment REPLAYGAIN_ALBUM_GAIN=-3 t.flac; near 140 o.wav --replay-gain "
           "track t.flac -e float o.wav"),
    SCRIPT(threads_and_block_sizes_change_no_byte,
           "onda -R a.wav long.flac repeat 29; job() { onda -R $* highpass 80 rate 48k; };"
           "job long.flac 1.wav; job --single-threaded long.flac 2.wav; cmp 1.wav 2.wav;"
           "job 1.wav -C 0 1.flac; job --single-threaded --buffer 500 --input-buffer 99 1.wav -C 0 "
           "2.flac;"
           "cmp 1.flac 2.flac; onda long.flac 3.wav trim 0 9 vol -1 vol -1; is $(soxi -s 3.wav) "
           "396900;"
           "(trap '' XFSZ; ulimit -f 2000; refused 2 'too large' onda long.flac 1.wav vol .5); cmp "
           "1.wav 2.wav"),
    SCRIPT(reading_ahead_changes_no_byte,
           "onda a.wav -b 24 -c 3 long.wav repeat 129;"
           "for job in 'rate 8k norm' 'trim 9 =99 : trim 1 9'; do onda -R long.wav -b 8 1.wav $job;"
           "onda -R --single-threaded long.wav -b 8 2.wav $job; cmp 1.wav 2.wav; done"),
    /* The rates need each kind of header, and level 0 numbers its frames in up to three bytes. */
    SCRIPT(flac_from_several_cores_is_that_from_one,
           "both() { onda -R n.wav $1 1.flac $2; onda -R --single-threaded n.wav $1 2.flac $2;"
           "cmp 1.flac 2.flac; flac -st 1.flac; onda 1.flac 1.wav; flac -sdf -o 2.wav 1.flac;"
           "onda 1.wav 1.s32; onda 2.wav 2.s32; cmp 1.s32 2.s32; };"
           "onda -R -n -r 44100 -c 2 -b 16 n.wav synth 400003s pinknoise sine 300 vol .5;"
           "for level in 1 3 4 8; do both \"-C $level\"; done;"
           "both '-b 24 -c 3 -r 37800 -C 2'; both '-b 8 -r 50000 -C 5'; both '-r 45001 -C 3';"
           "both '-c 1 -C 0' 'repeat 6'; both '-C 3' 'trim 0 262144s'; both '-C 3' 'pad 9@3';"
           "onda n.wav -t s16 - | onda -t s16 -r 44100 -c 2 - --comment a=b -C 3 1.flac;"
           "onda --single-threaded n.wav --comment a=b -C 3 2.flac; cmp 1.flac 2.flac"),
    SCRIPT(damaged_flac_reads_the_same_on_several_cores,
           "onda -R -n -r 44100 -c 2 -b 16 -C 3 n.flac synth 15 pinknoise sine 300 vol .5;"
           "both() { onda -R d.flac 1.wav $* 2>1.txt; onda -R --single-threaded d.flac 2.wav $* "
           "2>2.txt;"
           "cmp 1.wav 2.wav; cmp 1.txt 2.txt; };"
           "for at in 70000 200000 $(seq 400000 9000 500000); do cp n.flac d.flac;"
           "dd if=/dev/zero of=d.flac bs=1 seek=$at count=40 conv=notrunc status=none;"
           "both; grep -q 'is damaged' 1.txt; done;"
           "head -c 900000 n.flac >d.flac; both; grep -q 'cut off' 1.txt;"
           "{ head -c 500000 n.flac; tail -c 400000 n.flac; } >d.flac; both;"
           "cat n.flac n.flac >d.flac; both; cp n.flac d.flac; both trim 2 9; both norm;"
           "both trim 1 4 : trim 3 : restart"),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
