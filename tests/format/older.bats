#!/usr/bin/env bats
# The formats of speech, samplers and home computers, against SoX, FFmpeg and libsndfile.
# shellcheck disable=SC2086 # A variable without quotes holds several arguments.

load ../support/common

# assert_round_trip_as_sox INPUT TYPE [OPTION...]: onda writes what SoX does, and reads SoX's file.
assert_round_trip_as_sox() {
    assert_same_as_sox "out.$2" -D "$1" "${@:3}" "out.$2"
    assert_decodes_as_sox "sox-out.$2"
}

# bats test_tags=libraries
@test "mono formats are written and read as SoX does" {
    for type in 8svx avr cvu dat gsm gsrt htk ima maud prc sf sln smp sndr sndt sph vox wve \
        amr-nb; do
        assert_round_trip_as_sox phone.wav "$type"
    done
}

# bats test_tags=libraries
@test "stereo formats are written and read as SoX does" {
    for type in 8svx avr cdda maud sf sph; do
        assert_round_trip_as_sox stereo.wav "$type"
    done
    sox -M phone.wav -v .5 phone.wav -D two.wav
    assert_same_as_sox out.gsm -D two.wav -c 2 out.gsm
    assert_decodes_as_sox -c 2 out.gsm
    assert_same_as_sox out.8svx -D six.wav out.8svx remix 1 2 3 4
    assert_decodes_as_sox sox-out.8svx
}

# bats test_tags=libraries
@test "each encoding matches SoX" {
    for format in 'avr -e un -b 8' 'avr -e un' 'maud -b 8' 'maud -e u-law' 'maud -e a-law' \
        'gsrt -e a-law' 'prc -e ima' 'sph -B' 'sph -b 24' 'sph -b 8' 'sph -e u-law' 'sf -B' \
        'sf -b 32' 'sf -e float' 'sf -e a-law' 'voc -b 8' 'au -L' 'amr-nb -C 7' 'wav -e gsm'; do
        assert_round_trip_as_sox phone.wav $format
    done
}

@test "formats with few rates match SoX" {
    sox -D stereo.wav -r 11025 -c 1 in.wav
    assert_round_trip_as_sox in.wav hcom
    for rate in 16666 33333 50000; do
        sox -D mono.wav -r "$rate" in.txw
        assert_decodes_as_sox in.txw
        onda in.txw out.txw
        assert_equal "$(properties out.txw)" "$(properties in.txw)"
        assert_same_samples out.txw in.txw
    done
}

# bats test_tags=libraries
@test "the chain converts to what a type holds" {
    assert_warns 'gets 8000 Hz' onda stereo.wav out.wve
    assert_equal "$(soxi -s out.wve)" 8000
    onda -V1 phone.wav out.cdda
    assert_equal "$(byte_count out.cdda)" 176400
    onda -V1 phone.wav out.hcom
    assert_equal "$(properties out.hcom | grep Rate)" 'Sample Rate    : 11025'
    onda -V1 stereo.wav -r 16000 out.htk
    assert_equal "$(soxi -c out.htk)" 1
    onda -V1 stereo.wav out.gsrt rate 16k
    assert_equal "$(soxi -s out.gsrt)" 8000
    onda -V1 stereo.wav -e gsm out.wav
    assert_equal "$(soxi -c out.wav)" 1
    onda -V1 stereo.wav -r 96000 out.sndt
    assert_equal "$(soxi -r out.sndt)" 48000
}

@test "Asterisk's types imply their rates and encodings" {
    types=([8000]=sln [12000]=sln12 [16000]=sln16 [44100]=sln44 [192000]=sln192)
    for rate in "${!types[@]}"; do
        file=out.${types[rate]}
        onda -V1 stereo.wav "$file"
        assert_equal "$(byte_count "$file")" $((2 * rate))
        assert_equal "$(onda --i -r "$file")" "$rate"
    done
    for law in u a; do
        onda -D phone.wav "onda.${law}law"
        sox -D phone.wav "sox.${law}l"
        assert_same_bytes "onda.${law}law" "sox.${law}l"
        assert_equal "$(samples16 onda "onda.${law}law")" "$(samples16 sox "sox.${law}l")"
    done
}

@test "FFmpeg and libsndfile read what onda writes" {
    needs ffmpeg sndfile-convert
    for file in out.{avr,sf,sph,voc,au}; do
        onda stereo.wav "$file"
        assert_equal "$(ffmpeg_samples16 "$file")" "$(samples16 sox stereo.wav)"
    done
    for file in out.{avr,sf,sph,voc,htk,wve}; do
        onda -D phone.wav "$file"
        sndfile-convert -pcm16 "$file" decoded.wav
        assert_equal "$(samples16 sox decoded.wav)" "$(samples16 onda "$file")"
    done
}

@test "onda reads what FFmpeg and libsndfile write" {
    needs ffmpeg sndfile-convert
    quiet_ffmpeg -i stereo.wav -c:a pcm_s16le in.voc -c:a pcm_s16le in.ircam -c:a pcm_s16be in.au
    for file in in.{voc,ircam,au}; do
        assert_equal "$(samples16 onda "$file")" "$(samples16 sox stereo.wav)"
    done
    for file in in.{voc,svx,nist,sf,avr,htk}; do
        sndfile-convert -pcm16 phone.wav "$file"
        assert_equal "$(samples16 onda "$file")" "$(samples16 sox phone.wav)"
    done
}

@test "a long VOC file continues in more blocks" {
    needs ffmpeg
    onda -r 44100 -c 2 -n -b 16 long.wav trim 0 96
    onda stereo.wav long.wav stereo.wav out.voc
    expected=$(samples16 sox stereo.wav long.wav stereo.wav)
    assert_equal "$(ffmpeg_samples16 out.voc)" "$expected"
    assert_equal "$(samples16 onda out.voc)" "$expected"
}

@test "VOC silence and text are kept" {
    {
        printf 'Creative Voice File\32\32\0\12\1\51\21'
        printf '\5\3\0\0hi\0'       # Text.
        printf '\1\3\0\0\203\0\300' # One sample at 8 kHz.
        printf '\3\3\0\0\1\0\6'     # Two silent periods of 250 us, which are four samples.
        printf '\2\1\0\0\100\0'     # One more sample, and the end.
    } >in.voc
    assert_equal "$(onda in.voc -t u8 - | od -An -tu1 | xargs)" '192 128 128 128 128 64'
    assert_equal "$(onda --i -a in.voc)" hi
}

@test "NSP is read as FFmpeg does" {
    needs ffmpeg
    printf 'FORMDS16\0\0\0\0HEDR\40\0\0\0%20s\100\37\0\0\100\37\0\0\0\0\0\0' '' >in.nsp
    printf 'NOTE\3\0\0\0hi!\0SDA_\200\76\0\0' >>in.nsp
    sox phone.wav -t s16 - >>in.nsp
    assert_equal "$(samples16 onda in.nsp)" "$(ffmpeg_samples16 in.nsp)"
    assert_equal "$(onda --i -r in.nsp)" 8000
    assert_equal "$(onda --i -a in.nsp)" 'hi!'
    assert_fails 2 'not written' onda phone.wav out.nsp
}

# write_sphere_header FIELD...: starts in.sph with a header of 2048 bytes.
write_sphere_header() {
    printf '%s\n' NIST_1A '   2048' 'speaker_id -s5 a b c' 'sample_rate -r 8000.0' "$@" >in.sph
    printf 'end_head\n%2048s' '' >>in.sph
    truncate -s 2048 in.sph
}

# bats test_tags=libraries
@test "SPHERE headers of any size and wording are read" {
    write_sphere_header 'sample_coding -s4 alaw'
    sox -D phone.wav phone.al
    cat phone.al >>in.sph
    assert_equal "$(samples16 onda in.sph)" "$(samples16 sox phone.al)"

    write_sphere_header 'sample_coding -s26 pcm,embedded-shorten-v2.00' 'sample_byte_format -s2 10'
    sox phone.wav -B -t s16 - >>in.sph
    assert_equal "$(samples16 onda in.sph)" "$(samples16 sox phone.wav)"

    write_sphere_header 'sample_coding -s3 odd'
    assert_fails 2 "coding 'odd'" onda in.sph out.wav
}

@test "dat takes what editors and spreadsheets save" {
    for text in '; Sample Rate 8000\n; Channels 2\n0 .5 -.5\n\n; note\n1 .25 0' \
        '\357\273\277; sample rate 8000\r\n0,.5,-.5\r\n1,.25,0\r\n' \
        ';Sample Rate 8000\r0\t.5\t-.5\r1\t2.5e-1\t0\r'; do
        bytes "$text" >in.dat
        assert_equal "$(onda -D in.dat -t s8 - | od -An -td1 | xargs)" '64 -64 32 0'
        assert_equal "$(onda --i -s in.dat)" 2
    done
    printf '; Sample Rate 8000\n0 0\n1 x\n' >in.dat
    assert_fails 2 'line 3' onda in.dat out.wav
    echo 0 0 >in.dat
    assert_fails 2 'rate must be given' onda in.dat out.wav
    onda -r 10 in.dat out.wav
}

@test "dat rejects decimal commas" {
    for line in '0 0,5' $'0,0\t0,5' '0,0;0,5'; do
        printf '; Sample Rate 8\n%s\n' "$line" >in.dat
        assert_fails 2 'line 2' onda in.dat out.wav
    done
}

@test "dat is the text that SoX writes" {
    sox stereo.wav sox.dat
    onda stereo.wav onda.dat
    assert_same_bytes onda.dat sox.dat
}

# bats test_tags=libraries
@test "a rate with a fraction is labelled as SoX does" {
    sox -V1 phone.wav -r 16666 in.txw
    for file in out.{au,sph,avr,maud,smp,sndt,8svx,flac,wav}; do
        assert_same_as_sox "$file" -D in.txw "$file"
    done
}

@test "comments are kept where there is room" {
    sox phone.wav --comment Title=Tea in.au
    for file in out.{8svx,avr,dvms,maud,sf,smp,sndt}; do
        onda in.au "$file"
        assert_equal "$(onda --i -a "$file")" Title=Tea
    done
    sox phone.wav --comment aaaaaaaaaaaaaaé in.au
    assert_warns 'first 14 bytes' onda in.au out.dvms
}

@test "SMP keeps its loops, markers and note" {
    needs sndfile-info
    onda phone.wav in.smp
    trailer=$((116 + 16000 + 2))
    overwrite in.smp "$trailer" '\12\0\0\0\144\0\0\0\2\3\0'
    overwrite in.smp $((trailer + 88)) 'Attack____\5\0\0\0'
    overwrite in.smp $((trailer + 200)) E
    onda in.smp out.wav
    grep -q Attack out.wav
    sndfile-info --instrument out.wav >instrument
    assert_matches instrument 'Start *: *10 *End *: *100'
    onda out.wav out.smp
    assert_same_bytes out.smp in.smp
}

# bats test_tags=libraries
@test "the content wins over the extension" {
    for type in 8svx avr amr-nb gsrt hcom maud prc sf smp sndt sph txw voc wve; do
        onda -V1 phone.wav -t "$type" out.WAV
        assert_equal "$(onda --i -t out.WAV)" "$type"
    done
    for type in sndr sndt au; do
        onda phone.wav -t "$type" out.snd
        assert_equal "$(onda --i -t out.snd)" "$type"
    done
}

@test "audio or options beyond a type's limits are an error" {
    assert_fails 2 'at most 262016 frames' onda -r 50000 -n out.txw trim 0 6
    assert_absent out.txw
    assert_fails 2 'from 0 to 7' onda mono.wav -C 8 out.amr-nb
}

# bats test_tags=libraries
@test "damage is reported and the rest is read" {
    onda phone.wav in.gsm
    overwrite in.gsm 330 '\0'
    assert_warns 'damaged at frame 1600' onda in.gsm out.wav
    assert_equal "$(soxi -s out.wav)" 8000

    onda -V1 phone.wav in.hcom
    overwrite in.hcom 4000 abcd
    assert_warns checksum onda in.hcom out.wav

    for file in in.{gsm,amr-nb,hcom,voc,8svx,maud,prc,wve}; do
        onda -V1 phone.wav "$file"
        truncate -s -200 "$file"
        assert_warns 'cut off' onda "$file" out.wav
    done
}

# bats test_tags=libraries
@test "stereo is mixed down for a .gsm file, which other programs read as mono" {
    assert_warns 1-channel onda stereo.wav out.gsm
    assert_equal "$(byte_count out.gsm)" $((50 * 33))
}
