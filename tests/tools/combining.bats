#!/usr/bin/env bats
# Several inputs, several chains and several outputs, and what a name can stand for.

load ../support/common

@test "inputs combine as in SoX" {
    sox stereo.wav -r 44100 short.wav trim 0 .4 remix 2
    assert_near_sox 140 out.wav -m stereo.wav float.wav short.wav -e float out.wav
    assert_warns 'differ in channels' onda -m stereo.wav float.wav short.wav -e float out.wav
    assert_near_sox 140 out.wav -m -v .5 stereo.wav float.wav -e float out.wav
    assert_near_sox 140 out.wav --combine mix-power short.wav short.wav -e float out.wav
    assert_near_sox 140 out.wav -V1 -T short.wav stereo.wav -e float out.wav
    assert_same_as_sox out.wav -M short.wav stereo.wav short.wav out.wav trim .3
    assert_same_as_sox out.wav -n -e float out.wav trim 0 9s
    assert_same_as_sox out.wav --combine seq stereo.wav stereo.wav out.wav
    assert_fails 1 'two or more' onda -m stereo.wav out.wav
}

@test "unlike inputs are converted, and those that fit stay exact" {
    onda stereo.wav phone.wav stereo.wav out.wav
    assert_equal "$(soxi -s out.wav)" 132300
    onda out.wav first.wav trim 0 1
    assert_same_samples first.wav stereo.wav

    onda phone.wav stereo.wav -e float out.wav trim 0 1
    onda phone.wav -e float converted.wav rate 44100 channels 2
    assert_same_samples out.wav converted.wav

    onda -M phone.wav stereo.wav -e float out.wav norm -6 remix 1 1 norm
    onda converted.wav expected.wav norm
    assert_less "$(peak_difference_db out.wav expected.wav)" -130
}

# assert_splits_as_sox NAME EFFECT...: onda writes the same files as SoX.
assert_splits_as_sox() {
    rm -rf onda sox
    mkdir onda sox
    sox -V1 -D stereo.wav "sox/$1" "${@:2}"
    onda -V1 -D stereo.wav "onda/$1" "${@:2}"
    assert_equal "$(ls onda)" "$(ls sox)"
    for file in onda/*; do
        assert_same_samples "$file" "sox/${file#*/}"
    done
}

@test "chains follow one another as in SoX" {
    assert_splits_as_sox out.wav trim 0 .3 : newfile : restart
    assert_splits_as_sox out.wav trim 0 .5 newfile restart
    assert_splits_as_sox out%1n-%n.wav trim 0 .2 reverse : newfile : trim .1 .2 : trim 0 .1 swap
    assert_splits_as_sox out.wav trim 0 .25 : newfile
    assert_splits_as_sox out.wav trim 0 .25 vol -1 :
    assert_splits_as_sox out.wav trim .1 .1 : restart
}

@test "no audio is lost between chains" {
    onda stereo.wav out.wav vol -1 swap trim 0 1000s vol -1 swap : restart
    assert_same_samples out.wav stereo.wav
    piped stereo.wav | onda --buffer 999 - -t wav - trim 0 777s : restart | cat >out.wav
    assert_same_samples out.wav stereo.wav
    onda stereo.wav out.wav trim 0 .5 : trim 0 -.25 remix 1 rate 8k
    assert_equal "$(soxi -s out.wav)" 33075
    assert_fails 2 'never end' onda stereo.wav bad.wav trim 0 0 : restart
    assert_fails 1 factor onda stereo.wav bad.wav trim 0 .5 : tempo 0
    assert_absent bad.wav
    assert_fails 1 'never be reached' onda stereo.wav bad.wav trim 0 1 restart vol 2
    assert_fails 1 newfile onda stereo.wav -t wav - trim 0 1 : newfile
}

@test "an effects file is read as people save it" {
    onda -D stereo.wav expected.wav trim 0 .5 : mcompand '.1,.1 -30,-20' 1k '.1,.1 -9' trim 0 .2
    printf '%s\r\n' '# Two' 'trim 0 .5 ' '' 'mcompand ".1,.1 -30,-20" 1k .1,.1\ -9 trim 0 .2 :' >fx
    for charset in utf-8 utf-16 utf-16be; do
        iconv -t "$charset" fx >encoded
        onda -D --effects-file encoded stereo.wav "$charset.wav"
        assert_same_bytes "$charset.wav" expected.wav
    done
    printf 'trim 0 .5\n:\n' >fx
    onda --effects-file fx stereo.wav out.wav
    assert_same_bytes out.wav stereo.wav
    printf 'trim 0 1\n\nvol 0,5' >fx
    assert_fails 1 "line 3 of 'fx': vol" onda --effects-file fx stereo.wav out.wav
    echo 'vol "2' >fx
    assert_fails 1 quote onda --effects-file fx stereo.wav out.wav
    assert_fails 1 'not text' onda --effects-file stereo.wav stereo.wav out.wav
}

# bats test_tags=unix
@test "playlists are read as people save them" {
    mkdir -p d/e
    cp stereo.wav 'd/e/é 1.wav'
    cp stereo.wav $'d/\xe8.wav' # è in Latin-1
    printf '#EXTM3U\r\n\r\ne\\é 1.wav\r\nè.wav\r\nfile://%s/d/e/%%C3%%A9%%201.wav' "$PWD" >list
    for charset in utf-8 utf-16 latin1; do
        iconv -f utf-8 -t "$charset" list >d/list.M3U
        onda d/list.M3U out.wav
        assert_equal "$(soxi -s out.wav)" 132300
    done
    printf '%s\n' '[playlist]' File1=d/list.M3U Title1=x 'File2 = stereo.wav' >list.pls
    assert_equal "$(onda --i -T -D list.pls)" 4.000000
}

@test "a playlist names only files" {
    for entry in '|touch ran' - '*.wav'; do
        echo "$entry" >list.m3u
        assert_fails 2 'cannot open' onda list.m3u out.wav <stereo.wav
    done
    assert_absent ran
    echo http://127.0.0.1:1/a.wav >list.m3u
    assert_fails 2 'line 1' onda list.m3u out.wav
    echo ./list.m3u >list.m3u
    assert_fails 2 itself onda list.m3u out.wav
    : >list.m3u
    assert_fails 2 'no file' onda list.m3u out.wav
}

@test "the matches of a wildcard share its options, and a real name wins" {
    onda mono.wav -t ul x1
    cp x1 x2
    onda -t ul -r 4k 'x[12]' out.wav
    assert_equal "$(soxi -D out.wav)" 4.000000
    assert_fails 2 'x?' onda -t ul --no-glob 'x?' out.wav
    head -c 80 x1 >'x[12]'
    onda -t ul -r 4k 'x[12]' out.wav
    assert_equal "$(soxi -s out.wav)" 80
}

# bats test_tags=unix
@test "a command feeds an input, and its failure is not hidden" {
    assert_same_as_sox out.wav -D '|sox stereo.wav -p trim .5' '|cat stereo.wav' -b 16 out.wav
    assert_fails 2 'status 3' onda -V1 '|head -c 9000 stereo.wav; exit 3' bad.wav
    assert_absent bad.wav
    onda -r 8k -t u8 '|yes' out.wav trim 0 1
    assert_equal "$(soxi -s out.wav)" 8000
    assert_fails 1 'not the output' onda stereo.wav '|touch ran'

    mkdir bin
    cp "$BATS_TEST_DIRNAME/fake-wget" bin/wget
    PATH=$PWD/bin:$PATH onda 'http://127.0.0.1:1/a b;c' out.wav
    assert_same_bytes out.wav stereo.wav
    assert_equal "$(<wget-arguments)" '-q -O - -- http://127.0.0.1:1/a b;c'
}

@test "the guard and --norm set the level last" {
    assert_near_sox 135 out.wav -G float.wav out.wav bass 20 700
    assert_near_sox 135 out.wav -G float.wav out.wav bass 1
    assert_near_sox 110 out.wav --norm=-3 float.wav -r 16k out.wav treble 3
    onda -G stereo.wav out.wav
    assert_same_bytes out.wav stereo.wav
    assert_quiet onda -G -m -v 2 stereo.wav -v 2 stereo.wav out.wav vol 2 dither
    assert_near "$(peak_db out.wav)" 0 0
}

@test "replay gain comes from the tags" {
    sox stereo.wav --comment REPLAYGAIN_TRACK_GAIN='-6.5 dB' \
        --add-comment replaygain_album_gain=+2 in.flac
    for mode in track album off; do
        assert_near_sox 140 out.wav --replay-gain "$mode" in.flac -e float out.wav
    done
    sox stereo.wav --comment REPLAYGAIN_ALBUM_GAIN=-3 in.flac
    assert_near_sox 140 out.wav --replay-gain track in.flac -e float out.wav
}
