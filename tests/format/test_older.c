/* The formats of speech, samplers and home computers, against SoX, FFmpeg and libsndfile. */
#include "format/shell.h"

static const struct CMUnitTest tests[] = {
    SCRIPT(mono_formats_are_written_and_read_as_sox_does,
           PEERS "for t in 8svx avr cvu dat gsm gsrt htk ima maud prc sf sln smp sndr sndt sph vox"
                 " wve amr-nb; do same o.$t -D p.wav o.$t; reads sox-o.$t; done"),
    SCRIPT(stereo_formats_are_written_and_read_as_sox_does,
           PEERS "for t in 8svx avr cdda maud sf sph; do same o.$t -D a.wav o.$t; reads sox-o.$t;"
                 " done; sox -M p.wav -v .5 p.wav -D two.wav; same o.gsm -D two.wav o.gsm;"
                 "reads -c 2 o.gsm; same o.8svx -D six.wav o.8svx remix 1 2 3 4; reads sox-o.8svx"),
    SCRIPT(each_encoding_matches_sox, PEERS
           "while read -r t o; do same o.$t -D p.wav $o o.$t; reads sox-o.$t; done <<E\n"
           "avr -e un -b 8\navr -e un\nmaud -b 8\nmaud -e u-law\nmaud -e a-law\n"
           "gsrt -e a-law\nprc -e ima\nsph -B\nsph -b 24\nsph -b 8\nsph -e u-law\nsf -B\n"
           "sf -b 32\nsf -e float\nsf -e a-law\nvoc -b 8\nau -L\namr-nb -C 7\nwav -e gsm\nE\n"),
    SCRIPT(formats_with_few_rates_match_sox,
           PEERS "sox -D a.wav -r 11025 -c 1 h.wav; same o.hcom -D h.wav o.hcom; reads sox-o.hcom;"
                 "for r in 16666 33333 50000; do sox -D m.wav -r $r t.txw; reads t.txw;"
                 " onda t.txw o.txw; is \"$(facts o.txw) $(pcm o.txw)\" \"$(facts t.txw) $(pcm "
                 "t.txw)\"; done"),
    SCRIPT(the_chain_converts_to_what_a_type_holds,
           PEERS "warns 'gets 8000 Hz' onda a.wav o.wve; is $(soxi -s o.wve) 8000;"
                 "onda -V1 p.wav o.cdda; is $(stat -c %s o.cdda) 176400;"
                 "onda -V1 p.wav o.hcom; is $(soxi -r o.hcom) 11025;"
                 "onda -V1 a.wav -r 16000 o.htk; is $(soxi -c o.htk) 1;"
                 "onda -V1 a.wav o.gsrt rate 16k; is $(soxi -s o.gsrt) 8000;"
                 "onda -V1 a.wav -e gsm o.wav; is $(soxi -c o.wav) 1;"
                 "onda -V1 a.wav -r 96000 o.sndt; is $(soxi -r o.sndt) 48000"),
    SCRIPT(asterisk_types_give_their_rates, PEERS
           "for p in sln:8000 sln12:12000 sln16:16000 sln44:44100 sln192:192000; do"
           " f=o.${p%:*}; onda -V1 a.wav $f; is $(stat -c %s $f) $((2 * ${p#*:}));"
           " is $(onda --i -r $f) ${p#*:}; done;"
           "for p in ulaw:ul alaw:al; do onda -D p.wav o.${p%:*}; sox -D p.wav s.${p#*:};"
           " cmp o.${p%:*} s.${p#*:}; is \"$(s16 onda o.${p%:*})\" \"$(s16 sox s.${p#*:})\"; done"),
    SCRIPT(
        ffmpeg_and_libsndfile_read_what_onda_writes, PEERS
        "for t in avr sf sph voc au; do onda a.wav o.$t;"
        " is \"$t $(by_ffmpeg o.$t)\" \"$t $(s16 sox a.wav)\"; done;"
        "for t in avr sf sph voc htk wve; do onda -D p.wav o.$t; sndfile-convert -pcm16 o.$t o.wav;"
        " is \"$t $(s16 sox o.wav)\" \"$t $(s16 onda o.$t)\"; done"),
    SCRIPT(onda_reads_what_ffmpeg_and_libsndfile_write,
           PEERS "for t in voc ircam au; do ffmpeg -v error -i a.wav -c:a pcm_s16$([ $t = au ] && "
                 "echo be || echo le) f.$t;"
                 " is \"$(s16 onda f.$t)\" \"$(s16 sox a.wav)\"; done;"
                 "for t in voc svx nist sf avr htk; do sndfile-convert -pcm16 p.wav l.$t;"
                 " is \"$t $(s16 onda l.$t)\" \"$t $(s16 sox p.wav)\"; done"),
    SCRIPT(a_long_voc_goes_on_in_more_blocks,
           PEERS "onda -r 44100 -c 2 -n -b 16 l.wav trim 0 96; onda a.wav l.wav a.wav o.voc;"
                 "is \"$(by_ffmpeg o.voc)\" \"$(s16 sox a.wav l.wav a.wav)\";"
                 "is \"$(s16 onda o.voc)\" \"$(by_ffmpeg o.voc)\""),
    SCRIPT(voc_silence_and_text_are_kept,
           "printf 'Creative Voice "
           "File\\32\\32\\0\\12\\1\\51\\21\\5\\3\\0\\0hi\\0\\1\\3\\0\\0\\203\\0\\300"
           "\\3\\3\\0\\0\\1\\0\\6\\2\\1\\0\\0\\100\\0' >t.voc;"
           /* Two periods of 250 us are four of 125. */
           "is \"$(onda t.voc -t u8 - | od -An -tu1 | xargs)\" '192 128 128 128 128 64';"
           "is $(onda --i -a t.voc) hi"),
    SCRIPT(nsp_is_read_as_ffmpeg_does, PEERS
           "{ printf "
           "'FORMDS16\\0\\0\\0\\0HEDR\\40\\0\\0\\0%20s\\100\\37\\0\\0\\100\\37\\0\\0\\0\\0\\0\\0"
           "NOTE\\3\\0\\0\\0hi!\\0SDA_\\200\\76\\0\\0'; sox p.wav -t s16 -; } >t.nsp;"
           "is \"$(s16 onda t.nsp)\" \"$(by_ffmpeg t.nsp)\"; is $(onda --i -r t.nsp) 8000;"
           "is $(onda --i -a t.nsp) 'hi!'; refused 2 'not written' onda p.wav o.nsp"),
    SCRIPT(sphere_headers_of_any_size_and_wording_are_read,
           PEERS "h() { printf 'NIST_1A\\n   2048\\nspeaker_id -s5 a b c\\nsample_rate -r "
                 "8000.0\\n%b\\nend_head\\n%2048s' \"$1\" >t.sph; truncate -s 2048 t.sph; };"
                 "h 'sample_coding -s4 alaw'; sox -D p.wav t.al; cat t.al >>t.sph;"
                 "is \"$(s16 onda t.sph)\" \"$(s16 sox t.al)\";"
                 "h 'sample_coding -s26 pcm,embedded-shorten-v2.00\\nsample_byte_format -s2 10';"
                 "sox p.wav -B -t s16 - >>t.sph; is \"$(s16 onda t.sph)\" \"$(s16 sox p.wav)\";"
                 "h 'sample_coding -s3 odd'; refused 2 \"coding 'odd'\" onda t.sph o.wav"),
    SCRIPT(
        dat_takes_what_editors_and_spreadsheets_save,
        "for text in '; Sample Rate 8000\\n; Channels 2\\n0 .5 -.5\\n\\n; note\\n1 .25 0'"
        " '\\357\\273\\277; sample rate 8000\\r\\n0,.5,-.5\\r\\n1,.25,0\\r\\n'"
        " ';Sample Rate 8000\\r0\\t.5\\t-.5\\r1\\t2.5e-1\\t0\\r'; do printf \"$text\" >t.dat;"
        " is \"$(onda -D t.dat -t s8 - | od -An -td1 | xargs)\" '64 -64 32 0';"
        " is $(onda --i -s t.dat) 2; done;"
        "printf '; Sample Rate 8000\\n0 0\\n1 x\\n' >t.dat; refused 2 'line 3' onda t.dat o.wav;"
        "echo 0 0 >t.dat; refused 2 'rate must be given' onda t.dat o.wav; onda -r 10 t.dat o.wav"),
    SCRIPT(dat_refuses_decimal_commas, "for line in '0 0,5' '0,0\\t0,5' '0,0;0,5'; do printf \"; "
                                       "Sample Rate 8\\n$line\\n\" >t.dat;"
                                       " refused 2 'line 2' onda t.dat o.wav; done"),
    SCRIPT(a_rate_with_a_fraction_is_labelled_as_sox_does,
           PEERS "sox -V1 p.wav -r 16666 t.txw; for t in au sph avr maud smp sndt 8svx flac wav; do"
                 " same o.$t -D t.txw o.$t; done"),
    SCRIPT(dat_is_the_text_that_sox_writes, "sox a.wav s.dat; onda a.wav o.dat; cmp s.dat o.dat"),
    SCRIPT(comments_are_kept_where_there_is_room,
           PEERS "sox p.wav --comment Title=Tea t.au; for t in 8svx avr dvms maud sf smp sndt; do"
                 " onda t.au o.$t; is \"$t $(onda --i -a o.$t)\" \"$t Title=Tea\"; done;"
                 "sox p.wav --comment 'aaaaaaaaaaaaaa\xc3\xa9' t.au; warns 'first 14 bytes' onda "
                 "t.au o.dvms"),
    SCRIPT(smp_keeps_loops_markers_and_its_note,
           PEERS "onda p.wav t.smp; at=$((116 + 16000 + 2));"
                 "spoil t.smp $at '\\12\\0\\0\\0\\144\\0\\0\\0\\2\\3\\0'; spoil t.smp $((at + 88)) "
                 "'Attack____\\5\\0\\0\\0';"
                 "spoil t.smp $((at + 200)) E; onda t.smp o.wav; grep -q Attack o.wav;"
                 "sndfile-info --instrument o.wav | grep >/dev/null 'Start *: *10 *End *: *100';"
                 "onda o.wav o.smp; cmp t.smp o.smp"),
    SCRIPT(the_content_wins_over_the_extension, PEERS
           "for t in 8svx avr amr-nb gsrt hcom maud prc sf smp sndt sph txw voc wve; do"
           " onda -V1 p.wav -t $t t.WAV; is $(onda --i -t t.WAV) $t; done;"
           "for t in sndr sndt au; do onda p.wav -t $t t.snd; is $(onda --i -t t.snd) $t; done"),
    SCRIPT(a_type_that_is_too_small_refuses,
           "refused 2 'at most 262016 frames' onda -r 50000 -n o.txw trim 0 6; [ ! -e o.txw ];"
           "refused 2 'from 0 to 7' onda m.wav -C 8 o.amr-nb"),
    SCRIPT(
        damage_is_reported_and_the_rest_is_read, PEERS

        "onda p.wav t.gsm; spoil t.gsm 330 '\\0'; warns 'damaged at frame 1600' onda t.gsm o.wav;"
        "is $(soxi -s o.wav) 8000;"
        "onda -V1 p.wav t.hcom; spoil t.hcom 4000 abcd; warns checksum onda t.hcom o.wav;"
        "for t in gsm amr-nb hcom voc 8svx maud prc wve; do onda -V1 p.wav t.$t;"
        " truncate -s -200 t.$t; warns 'cut off' onda t.$t o.wav; done"),
};

int main(void)
{
    return run_scripts(tests, COUNT(tests));
}
