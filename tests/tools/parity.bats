#!/usr/bin/env bats
# The command beside SoX and FFmpeg.
# shellcheck disable=SC2086 # A variable without quotes holds several arguments.

load ../support/common

# bats test_tags=libraries
@test "each type gets the encoding and samples that SoX gives it" {
    sox -D stereo.wav -e u-law ulaw.wav
    for input in stereo.wav six.wav ulaw.wav; do
        for type in wav aiff aifc au flac sox; do
            assert_same_as_sox "out.$type" -D "$input" "out.$type"
        done
    done
    for type in aiff flac sox; do
        assert_same_as_sox "out.$type" -D float.wav "out.$type"
    done
}

@test "encodings that are asked for are chosen as SoX does" {
    for type in wav au; do
        for options in '-b 8' '-b 12' '-b 32' '-b 64' '-e float' '-e unsigned -b 16' \
            '-e a-law' -x; do
            assert_same_as_sox "out.$type" -D six.wav $options "out.$type"
        done
    done
    assert_same_as_sox out.wav -D float.wav -b 16 out.wav
}

# bats test_tags=libraries
@test "what SoX and FFmpeg write is read, and FFmpeg reads ours" {
    needs ffmpeg
    sox six.wav six.s32
    for type in wav aiff aifc au flac sox; do
        sox six.wav "sox.$type"
        onda "sox.$type" out.wav
        assert_same_samples out.wav six.wav
        onda six.wav "onda.$type"
        quiet_ffmpeg -i "onda.$type" -f s32le - | assert_same_bytes - six.s32
    done
    sox stereo.wav stereo.s16
    for options in '-f aiff -c:a pcm_s16le' '-f wav -rf64 always' '-f wav' '-f au'; do
        quiet_ffmpeg -i stereo.wav $options - | onda - -t s16 - | assert_same_bytes - stereo.s16
    done
}

@test "G.711 equals SoX's for every value" {
    printf %b '\x'{{0..9},{a..f}}{{0..9},{a..f}}'\x'{{0..9},{a..f}}{{0..9},{a..f}} >all.s16
    assert_equal "$(byte_count all.s16)" 131072
    for type in ul al lu la; do
        assert_same_as_sox "out.$type" -D all.s16 "out.$type"
        assert_same_as_sox out.wav "out.$type" -b 16 -e signed out.wav
    done
}

# bats test_tags=libraries
@test "edits and joins are exact" {
    assert_same_as_sox out.wav stereo.wav stereo.wav out.wav trim 0.7 =1.5 -0.1 pad 0.1 99s@0.2 1s
    assert_same_as_sox out.wav six.wav out.wav remix 3 1 0 6
    assert_same_as_sox out.flac -r 22050 stereo.wav out.flac trim 1
    assert_same_as_sox out.wav mono.wav -c 3 out.wav
    assert_same_as_sox out.wav -n -r 48k out.wav trim 0 1
}

@test "levels and rates match" {
    assert_near_sox 130 out.wav -v 0.5 float.wav -c 1 out.wav gain -n -1
    assert_near_sox 130 out.wav float.wav out.wav rate 16k
    assert_near_sox 130 out.aiff float.wav -b 24 out.aiff rate -v 96k norm -1
    sox stereo.wav stereo.flac
    assert_near_sox 90 out.wav stereo.flac -r16000 -c1 out.wav
}

@test "steps are added in SoX's order" {
    assert_equal "$(chain_steps stereo.wav -r 8k -c 1 out.wav vol .5)" 'vol channels rate dither'
    steps=$(chain_steps mono.wav --rate=16k --chan 2 -b 16 out.wav dither -S)
    assert_equal "$steps" 'rate channels dither'
    assert_equal "$(chain_steps stereo.wav out.wav vol 1 vol -2 trim 0 rate 44100 dither)" vol
}

@test "dither noise repeats only when asked" {
    for run in 1 2; do
        onda -R float.wav -b 16 "repeatable$run.wav"
        onda float.wav -b 16 "random$run.wav"
    done
    assert_same_bytes repeatable1.wav repeatable2.wav
    assert_status 1 cmp random1.wav random2.wav
    SOX_OPTS=-D assert_same_as_sox out.wav float.wav -b 16 out.wav
}

@test "a joined input that fits stays exact" {
    onda stereo.wav float.wav out.wav
    sox out.wav first.wav trim 0 1
    assert_same_samples first.wav stereo.wav
}

# bats test_tags=unix
@test "norm gives the same from files and pipes" {
    effects=(trim .1 rate 48k norm -3 trim 0 -.2 norm -6)
    onda -R stereo.wav stereo.wav files.wav "${effects[@]}"
    onda stereo.wav stereo.wav -t s16 - | onda -R -t s16 -r 44100 -c 2 - piped.wav "${effects[@]}"
    assert_same_bytes piped.wav files.wav
    TMPDIR=missing onda stereo.wav stereo.wav out.wav norm
}

@test "pipes have SoX's headers" {
    for program in onda sox; do
        sox stereo.wav -t s24 - | "$program" -V1 -t s24 -r 8k -c 2 - -t wav - | cat >"$program.wav"
    done
    assert_same_bytes onda.wav sox.wav
    onda stereo.wav -p | sox -D -p -b 16 from-onda.wav
    assert_same_bytes from-onda.wav stereo.wav
    sox stereo.wav -p | onda -D -p -b 16 from-sox.wav
    assert_same_bytes from-sox.wav stereo.wav
}

@test "soxi prints what SoX's soxi does" {
    sox stereo.wav --comment a=b --add-comment c in.flac
    sox mono.wav in.aif
    sox mono.wav -e a-law in.au
    sox stereo.wav empty.wav trim 0 0
    for options in '' -t -r -c -s -d -D -b -B -p -e -a '-T -s' '-T -d' -TD; do
        "$BUILD/compat/bin/soxi" $options {stereo,float,mono,six}.wav in.* >actual
        soxi $options {stereo,float,mono,six}.wav in.* >expected
        diff actual expected
    done
    onda --i empty.wav >actual
    soxi empty.wav >expected
    diff actual expected
    assert_equal "$(onda --i -TD empty.wav stereo.wav)" 1.000000
    assert_equal "$(onda --i -s - <stereo.wav)" 44100
    assert_equal "$("$BUILD/compat/bin/sox" -h | awk 'NR == 1 { print $3 }')" v14.4.2
}

# bats test_tags=no-command,native
@test "the examples work" {
    "$BUILD/examples/chord" chord.flac
    "$BUILD/examples/convert" chord.flac chord.wav
    assert_equal "$(soxi -r chord.wav)" 16000
    assert_equal "$(soxi -c chord.wav)" 1
    assert_equal "$(soxi -s chord.wav)" 48000
    assert_equal "$(peak_db chord.wav)" -1.00
}

# bats test_tags=no-command,native
@test "the libraries export only their own names" {
    nm -Dj --defined-only "$BUILD/lib/libonda.so" >shared
    nm -gj --defined-only "$BUILD/lib/libonda.a" >static
    for names in shared static; do
        assert_matches "$names" '^onda_version$'
        assert_empty "$(sed -E '/^(__odr_asan.)?onda_/d' "$names")"
    done
}
