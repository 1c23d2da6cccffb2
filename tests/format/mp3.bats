#!/usr/bin/env bats
# MP3 files that are joined, damaged or oddly tagged. tests/codec/test_mp3.c judges the samples.

load ../support/common

before_each_test() {
    needs ffmpeg lame
}

# make_noise: 3 s of stereo whose level swings, so that a variable bit rate does vary.
make_noise() {
    sox -R -r 44100 -c 2 -n -b 16 noise.wav synth 3 pinknoise vol 0.3 tremolo 2 100
}

# assert_same_end FILE FILE: two .f32 files have one length, and the same last 20000 samples.
assert_same_end() {
    assert_equal "$(byte_count "$1")" "$(byte_count "$2")"
    assert_same_bytes -i $(($(byte_count "$1") - 80000)) "$1" "$2"
}

# bats test_tags=libraries
@test "joined files play as their parts, whatever tags lie between" {
    onda stereo.wav --comment Title=one 1.mp3
    lame --quiet -V 3 --add-id3v2 --tt two stereo.wav 2.mp3
    quiet_ffmpeg -i stereo.wav -t 0.3 3.mp3
    bytes 'APETAGEX\xd0\7\0\0\40\0\0\0\0\0\0\0\0\0\0\xa0\0\0\0\0\0\0\0\0' >ape
    bytes 'APETAGEX\xd0\7\0\0\40\0\0\0\0\0\0\0\0\0\0\x80\0\0\0\0\0\0\0\0' >>ape
    bytes 'LYRICSBEGININD0000200000021LYRICS200' >lyrics
    cat 1.mp3 2.mp3 ape 3.mp3 lyrics 1.mp3 >joined.mp3
    onda 1.mp3 2.mp3 3.mp3 1.mp3 expected.f32
    assert_quiet onda joined.mp3 out.f32
    assert_same_bytes out.f32 expected.f32
    assert_equal "$(stated_frames joined.mp3)" $((3 * 44100 + 13230))
    piped joined.mp3 | onda -V1 - piped.f32
    assert_same_bytes piped.f32 expected.f32
}

# bats test_tags=libraries
@test "a change of channels is mixed to the first channels" {
    onda stereo.wav two.mp3
    onda stereo.wav -c 1 one.mp3
    cat two.mp3 one.mp3 >joined.mp3
    onda one.mp3 -c 2 expected.f32
    onda joined.mp3 out.f32 trim 1
    assert_floats_agree out.f32 expected.f32

    cat one.mp3 two.mp3 >joined.mp3
    onda two.mp3 -c 1 expected.f32
    onda joined.mp3 out.f32 trim 1
    assert_floats_agree out.f32 expected.f32
}

# bats test_tags=libraries
@test "Layer II that is joined to Layer III is played" {
    sox stereo.wav 1.mp3
    onda stereo.wav 2.mp2
    cat 1.mp3 2.mp2 >joined.mp3
    assert_equal "$(decoded_frames joined.mp3)" $(($(stated_frames 1.mp3) + $(stated_frames 2.mp2)))
    assert_less "$(rms_db stereo.wav)" "$(rms_db joined.mp3 trim 1.2 0.5)" 3
}

@test "the audio after overwritten bytes stays in time" {
    make_noise
    for options in '-b 128' '-t -b 128' '-V 0' '--freeformat -b 200'; do
        read -ra words <<<"$options"
        lame --quiet "${words[@]}" noise.wav in.mp3
        onda in.mp3 whole.f32
        dd if=/dev/zero of=in.mp3 bs=4096 seek=3 count=2 conv=notrunc status=none
        assert_warns_once 'damaged after' onda in.mp3 out.f32
        assert_same_end out.f32 whole.f32
        assert_equal "$(stated_frames in.mp3)" $(($(byte_count whole.f32) / 8))
    done
}

@test "the audio after removed or added bytes stays in time" {
    make_noise
    for coding in -b128 -V2; do
        lame --quiet "$coding" noise.wav in.mp3
        onda in.mp3 whole.f32
        head -c 9000 in.mp3 >start
        tail -c +12001 in.mp3 | cat start - >removed.mp3
        tail -c +9001 in.mp3 | cat start <(seq 500) - >added.mp3
        for file in removed.mp3 added.mp3; do
            assert_warns_once ' after ' onda "$file" out.f32
            assert_same_end out.f32 whole.f32
        done
    done
}

@test "a file whose end is overwritten keeps its length" {
    make_noise
    lame --quiet -b 320 noise.wav in.mp3
    size=$(byte_count in.mp3)
    truncate -s -5000 in.mp3
    truncate -s "$size" in.mp3
    assert_warns_once 'damaged after' onda in.mp3 out.wav
    assert_equal "$(stated_frames in.mp3) $(stated_frames out.wav)" '132300 132300'
}

@test "a frame with a wrong CRC is reported, and keeps its place" {
    lame --quiet -p -t -b 128 --resample 48 stereo.wav in.mp3
    assert_quiet onda in.mp3 whole.f32
    overwrite in.mp3 $((10 * 384 + 12)) UU
    assert_warns_once "wrong CRC after $((10 * 1152)) frames" onda in.mp3 out.f32
    assert_same_end out.f32 whole.f32
}

@test "a stream that begins in the middle says that its first frame is missing" {
    make_noise
    lame --quiet noise.wav whole.mp3
    tail -c +5000 whole.mp3 >in.mp3
    assert_warns_once 'lacks the first bytes of a frame after 0 frames' onda in.mp3 out.wav
    head -c 500 whole.mp3 >in.mp3
    assert_fails 2 'no whole frame' onda in.mp3 out.wav
}

@test "a VBRI frame is not played" {
    lame --quiet -t -b 128 stereo.wav plain.mp3
    truncate -s 417 vbri
    overwrite vbri 0 '\xff\xfb\x90\x64'
    overwrite vbri 36 'VBRI\0\1'
    cat vbri plain.mp3 >in.mp3
    assert_equal "$(samples16 onda in.mp3)" "$(samples16 onda plain.mp3)"
}

@test "Layer III is read without mpg123, also in WAV" {
    quiet_ffmpeg -i stereo.wav in.mp3 -c:a libmp3lame in.wav
    echo >libmpg123.so.0
    for file in in.mp3 in.wav; do
        assert_quiet env LD_LIBRARY_PATH="$PWD" onda "$file" out.wav
        assert_near "$(soxi -s out.wav)" 44100 2304
        rm out.wav
    done
}

# bats test_tags=libraries
@test "the level that is written is the level that is given" {
    sox -r 44100 -c 2 -n tone.wav synth 1 sine 1000 vol 0.5
    for compression in 64 128 192 320 -2.2; do
        onda tone.wav -C "$compression" out.mp3
        quiet_ffmpeg -i out.mp3 out.wav
        assert_less "$(rms_difference_db tone.wav out.wav trim 0.1 0.8)" -50
    done
}
