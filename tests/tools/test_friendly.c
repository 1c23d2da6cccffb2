/* The command's options, hints, help and JSON. */
#include "tools/scripts.h"

static const struct CMUnitTest tests[] = {
    SCRIPT(retired_options_work_with_a_hint,
           "onda -D m.wav -U -1 o.wav 2>err; grep -q \"use '-e mu-law'\" err; is $(soxi -e o.wav) "
           "u-law;"
           "onda -D m.wav -t raw -s -w o.raw 2>err; is $(wc -l <err) 2; onda -V1 -r 8k -s2 o.raw "
           "-f -4 o.wav;"
           "is \"$(soxi -b o.wav) $(soxi -s o.wav)\" '32 8000';"
           "onda -D a.wav -r 8k -A o.au resample -ql vol .5 2>err; grep -q \"use 'rate -v'\" err;"
           "onda -D a.wav -r 8k -e a-law p.au rate -v vol .5; cmp o.au p.au;"
           "onda -V1 -D a.wav -r 8k o.wav resample .9; onda -D a.wav -r 8k p.wav rate -b 90; cmp "
           "o.wav p.wav"),
    SCRIPT(a_slip_gets_a_suggestion,
           "refused 1 \"mean 'reverb'\" onda a.wav o.wav revreb; refused 1 \"mean 'norm'\" onda "
           "a.wav o.wav trim 1 normalize;"
           "refused 1 \"mean 'highpass'\" onda a.wav o.wav vol 2 hipass 80;"
           "refused 1 \"mean '--channels'\" onda a.wav --chanels 1 o.wav; refused 2 \"mean "
           "'flac'\" onda a.wav o.falc;"
           "refused 2 \"mean 'wav'\" onda -t wva a.wav o.wav; refused 1 \"mean 'tempo'\" onda "
           "--help-effect temop;"
           "refused 1 \"nor a file\" onda a.wav o.wav qqqqq; ! grep -q mean err"),
    SCRIPT(a_binding_is_checked_before_anything_is_written,
           "refused 1 'cannot change' onda -k x:rate.rate=1 a.wav o.wav rate 8k; refused 1 'no vol "
           "number 2' onda -k x:vol2.gain=1 a.wav o.wav vol 1;"
           "refused 1 \"'gian'\" onda -k x:vol.gian+1 a.wav o.wav vol 1; refused 1 KEY: onda -k "
           "x:vol.gain/0 a.wav o.wav vol 1; [[ ! -e o.wav ]]"),
    SCRIPT(no_clobber_keeps_a_file_and_temp_names_a_folder,
           "cp m.wav o.wav; refused 2 no-clobber onda --no-clobber a.wav o.wav </dev/null; cmp "
           "m.wav o.wav;"
           "SOX_OPTS=--no-clobber onda --clobber a.wav o.wav; cmp a.wav o.wav;"
           "refused 2 \"'nowhere'\" onda --temp nowhere a.wav o.wav reverse"),
    SCRIPT(progress_reaches_a_pipe_only_if_asked_for,
           "onda a.wav o.wav 2>err; [[ ! -s err ]]; onda -S -q a.wav o.wav 2>err; [[ ! -s err ]];"
           "onda -S a.wav o.wav vol 3 2>err; grep -q \"^Input File *: 'a.wav'\" err; is \"$(tail "
           "-n 1 err)\" Done.;"
           "grep -q 'In:100%  00:00:01.00 \\[00:00:00.00\\] Out:44.1k .* Clip:[1-9]' err"),
    SCRIPT(a_plot_shows_the_first_filter_and_writes_no_audio,
           "onda --plot gnuplot a.wav o.wav vol 2 rate 8k lowpass 1k highpass 90 >script; [[ ! -e "
           "o.wav ]];"
           "awk '/^[0-9]/ && $1 > 994 && $1 < 1006 { n++; bad += ($2 + 3.01) ^ 2 > .01 } END { "
           "exit !n || bad }' script;"
           "gnuplot -e 'set terminal dumb' script </dev/null 2>err | grep >/dev/null 'lowpass "
           "(rate=8000)';"
           "onda --plot octave a.wav -n compand .3,1 -60,-20 -5 -90 .2 >script; grep -qx -- '-30 "
           "-15.0000' script;"
           "onda --plot gnuplot a.wav o.wav 2>err; cmp a.wav o.wav; grep -q 'no filter' err"),
    SCRIPT(json_is_valid_whatever_a_name_or_a_tag_holds,
           "name=$'q\"\\\\\\n\\xff\\xc3\\xa9.flac'; onda a.wav --comment $'Title=\"\\e[1m\\t\\\\' "
           "\"$name\";"
           "is $(onda --i --json \"$name\" missing.wav m.wav >json 2>err || echo $?) 1;"
           "is \"$(jq -c 'map(.frames)' json)\" '[44100,8000]'; iconv -f utf-8 -t utf-8 json "
           ">/dev/null;"
           "is \"$(jq -r '.[0].name' json)\" $'q\"\\\\\\n\\xef\\xbf\\xbd\\xc3\\xa9.flac';"
           "is \"$(jq -r '.[0].tags[0] | .key + .value' json)\" $'Title\"\\e[1m\\t\\\\'"),
    SCRIPT(alone_it_prints_examples_that_work,
           "is $(onda >page 2>err || echo $?) 1; cp a.wav in.wav; onda a.wav talk.mp3; onda a.wav "
           "music.ogg; cp a.wav voice.wav;"
           "onda m.wav long.wav repeat 69; onda m.wav in.wav repeat 119; mkdir in; cp a.wav in;"
           "sed -n 's/^  onda \\(.\\{48\\}\\).*/\\1/p' page >lines; is $(wc -l <lines) 9;"
           "while read -r line; do onda $line >/dev/null 2>&1; done <lines; [[ -e part003.wav && "
           "-e out/a.wav ]]"),
    SCRIPT(the_manual_page_is_sound_and_lists_everything,
           "mandoc -T lint -W warning $B/man/onda.1; mandoc -T ascii $B/man/onda.1 | sed "
           "'s/.\\x08//g' >page;"
           "for word in $(onda --complete=-) $(onda --complete=--help-effect) wavpcm; do grep -qwe "
           "$word page; done"),
    SCRIPT(the_shells_complete_from_the_tables,
           "share=" SOURCE_FOLDER "/tools/onda/share; . $share/onda.bash;"
           "offers() { _onda onda \"$2\" \"$1\" || true; echo \"${COMPREPLY[*]}\"; };"
           "is \"$(offers a.wav --rep)\" '--replay-gain --repeatable --report';"
           "is \"$(offers -t fla)\" flac; is \"$(offers --endian b)\" big; is \"$(offers o.wav "
           "si)\" 'six.wav silence sinc';"
           "is \"$(offers -r '')\" '';"
           "in_zsh() { zsh -fc 'compadd() { print -r -- ${@:2}; }; _files() { print files; };"
           " f() { . $1; }; words=(onda $2 x); CURRENT=3; PREFIX=; f $1' zsh $share/_onda $1; };"
           "is \"$(in_zsh --plot)\" 'gnuplot octave off'; in_zsh a.wav | grep -c 'files\\|allpass "
           "avg' | grep -qx 2"),
    SCRIPT(a_comment_file_is_read_as_people_save_it,
           "printf 'Title=\xe2\x80\x9cGr\xc3\xbc\xc3\x9f"
           "e\xe2\x80\x9d \xe2\x82\xac\r\n\r\n' >c; for code in utf-8 utf-16 cp1252; do iconv -f "
           "utf-8 -t $code c >d;"
           " onda m.wav --comment-file d o.flac; is \"$(onda --i -a o.flac)\" \"$(tr -d '\r' "
           "<c)\"; done"),
    SCRIPT(reports_come_in_the_order_of_the_effects,
           "is \"$(onda m.wav -n stats trim 0 .1 stat 2>&1 | grep -o '^DC offset\\|^Samples read' "
           "| xargs)\" 'DC offset Samples read'"),
    SCRIPT(
        a_dat_file_is_read_as_people_save_it,
        "onda m.wav t.dat trim .5 9s; for code in utf-16 utf-16be; do sed 's/\\r*$/\\r\\n/' t.dat "
        "| iconv -t $code >u.dat;"
        " onda u.dat v.dat; cmp t.dat v.dat; done;"
        "tr . , <t.dat >u.dat; refused 2 'decimal comma' onda u.dat o.wav; grep -q 'line 3' err"),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
