#!/usr/bin/env bats
# Debian's libsox beside ours, and Debian's own sox command on ours.
# bats file_tags=no-command,native

load ../support/common

PROGRAMS=$BATS_TEST_DIRNAME/programs
LIBRARIES=$BUILD/compat/lib
# shellcheck disable=SC2034 # The comparisons with SoX run it.
PROGRAM=sox_on_ours

sox_on_ours() {
    LD_LIBRARY_PATH=$LIBRARIES sox "$@"
}

before_each_test() {
    skip_if_sanitized 'a program without a sanitizer cannot load a library with one'
    [[ -e $LIBRARIES/libsox.so.3 ]] # Without it, the loader would silently take Debian's.
}

@test "a caller sees the same layouts, constants and results" {
    needs_file /usr/include/sox.h
    "$CC" -w -E -dD -P /usr/include/sox.h >header
    grep -oP '^#define \KSOX_\w*(?= )' header | grep -vE '^SOX_(H|SAMPLE_LOCALS)$' >names
    sed -n '/^\(typedef \)\?enum/,/}/p' header | grep -oP '^ +\K(sox|SOX|lsx)_\w+' >>names
    assert_greater "$(wc -l <names)" 100
    sed 's/.*/SHOW(&)/' names >constants

    "$CC" -w -I. "$PROGRAMS/sox_caller.c" -lsox -lm -o debians
    "$CC" -I. -I"$BUILD/compat/include" "$PROGRAMS/sox_caller.c" -lsox -lm -o ours
    ./debians >expected
    assert_contains expected SOX_ENCODING_OPUS
    for program in ./debians ./ours; do
        LD_LIBRARY_PATH=$LIBRARIES "$program" >actual
        diff actual expected
    done
}

@test "all that callers use is exported" {
    needs_file /usr/include/sox.h
    nm -Dj --defined-only "$LIBRARIES/libsox.so.3" | sort >ours
    nm -Dj --defined-only "$("$CC" -print-file-name=libsox.so)" | sort >debians
    assert_contains debians sox_open_read
    assert_empty "$(comm -23 debians ours | sed -E '/lpc10|dllibrary/d')"
    assert_empty "$(sed -E '/^(sox|lsx)_/d' ours)"
    nm -Dj --defined-only "$LIBRARIES/libsox_ng.so" | sort | diff - ours
}

# assert_builds_as_c89 PACKAGE [COMPILER_OPTION...]
assert_builds_as_c89() {
    read -ra flags < <(PKG_CONFIG_PATH=$LIBRARIES/pkgconfig pkg-config --cflags --libs "$1")
    "$CC" -std=c89 -Wall -Wextra -Wpedantic -Werror "${@:2}" "$PROGRAMS/sox_user.c" "${flags[@]}"
    LD_LIBRARY_PATH=$LIBRARIES ./a.out
}

@test "the headers compile as C89" {
    assert_builds_as_c89 sox
    assert_builds_as_c89 sox_ng -DUSE_SOX_NG
}

@test "Debian's command loads our library" {
    assert_status 0 sox_on_ours -h
    assert_matches stdout '^EFFECTS:.* loudnorm '
    assert_matches stdout '^AUDIO FILE FORMATS:.* m4a '
    assert_status 1 sox_on_ours --help-effect vol
    assert_matches stdout '^vol gain'
    assert_equal "$(sox_on_ours --i stereo.wav six.wav)" "$(sox --i stereo.wav six.wav)"
}

@test "Debian's command converts" {
    for file in out.{wav,aiff,au,flac,caf,sph}; do
        assert_same_as_sox "$file" stereo.wav "$file"
    done
    assert_same_bytes out.wav stereo.wav
    assert_same_as_sox out.wav -D six.wav -b 16 out.wav
    assert_same_as_sox out.wav -D -M stereo.wav float.wav -b 16 out.wav
    assert_same_as_sox out.au -D mono.wav -e u-law out.au
    sox_on_ours stereo.wav -B -t s16 - | sox_on_ours -B -r 44100 -c 2 -t s16 - out.wav
    assert_same_bytes out.wav stereo.wav
    assert_same_as_sox out.wav -D '|sox stereo.wav -p' -b 16 out.wav
    echo stereo.wav >list.m3u
    assert_same_as_sox out.wav list.m3u stereo.wav out.wav
    sox_on_ours stereo.wav --comment Title=x out.flac
    assert_equal "$(soxi -a out.flac)" Title=x

    touch held.wav
    exec 5<held.wav
    sox_on_ours stereo.wav held.wav
    assert_same_bytes - stereo.wav <&5
    cp stereo.wav self.wav
    sox_on_ours self.wav self.wav
    assert_same_bytes self.wav stereo.wav
}

@test "Debian's command runs effects" {
    assert_near_sox 100 out.wav float.wav -r 16k -c 1 out.wav
    assert_near_sox 120 out.wav float.wav out.wav highpass 80 vol .5 pad .1 remix 2 1 -
    assert_near_sox 90 out.wav -G float.wav out.wav bass +20
    assert_near_sox 120 out.wav --norm=-2 float.wav out.wav
    assert_near_sox 100 out.wav -n -r 8000 -e float out.wav \
        synth .5 sine 100 sine 200 sine 300 vol .5
    assert_same_as_sox out.wav stereo.wav out.wav trim .5 reverse
    assert_same_as_sox out.wav stereo.wav out.wav trim 0 .2 : trim .1 .3
    sox_on_ours stereo.wav part.wav trim 0 .5 : newfile : restart
    assert_equal "$(soxi -s part0*.wav | xargs)" '22050 22050'
    sox_on_ours stereo.wav -n stats trim 0 .1 2>report
    assert_equal "$(grep -c '^RMS lev' report)" 1
}

@test "Debian's command plays, and reports failures" {
    echo 'pcm.!default { type file; file played; format raw; slave.pcm { type null } }' >alsa.conf
    sox_on_ours -q stereo.wav -t alsa default
    sox stereo.wav expected.s16
    assert_same_bytes -n 176400 played expected.s16

    cp stereo.wav out.wav
    assert_fails 2 'has only 2' sox_on_ours stereo.wav out.wav remix 3
    assert_absent out.wav
    assert_fails 2 'does not plot' sox_on_ours --plot gnuplot stereo.wav -n bass 3
}
