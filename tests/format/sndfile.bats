#!/usr/bin/env bats
# What libsndfile reads and writes for Onda, against SoX and libsndfile's own programs.

# bats file_tags=libraries
load ../support/common

before_each_test() {
    needs sndfile-convert
}

# assert_container_as_sox TYPE [OPTION...]
assert_container_as_sox() {
    assert_same_as_sox "out.$1" -D stereo.wav "${@:2}" "out.$1"
    onda "sox-out.$1" -e float decoded.wav
    assert_same_samples decoded.wav stereo.wav
}

@test "libsndfile's containers match SoX" {
    assert_container_as_sox mat4
    assert_container_as_sox mat5
    assert_container_as_sox mat5 -e float
    assert_container_as_sox mat -b 32
    assert_container_as_sox paf
    assert_container_as_sox paf -b 24
    assert_container_as_sox fap
    assert_container_as_sox pvf
    assert_container_as_sox pvf -b 32
}

@test "sample dumps and instruments keep their samples" {
    sox -D stereo.wav -c 1 short.wav trim 0 4000s
    for file in out.sds out.xi; do
        onda short.wav "$file"
        sndfile-convert -pcm16 "$file" sndfile.wav
        assert_same_samples sndfile.wav short.wav
        piped "$file" | onda - out.wav
        assert_same_samples out.wav short.wav
    done
    sndfile-convert stereo.wav in.sd2
    onda in.sd2 out.wav
    assert_same_samples out.wav stereo.wav
}

@test "the type sndfile forces the use of libsndfile" {
    onda stereo.wav -t sndfile out.aif
    assert_equal "$(soxi -t out.aif)" aiff
    onda -t sndfile out.aif from-aiff.wav
    assert_same_samples from-aiff.wav stereo.wav
    onda stereo.wav -t sndfile out.raw
    onda -t sndfile -r 44100 -c 2 -e signed -b 16 out.raw from-raw.wav
    assert_same_samples from-raw.wav stereo.wav
    assert_fails 2 'libsndfile cannot write' onda stereo.wav -t sndfile out.xyz
}

@test "a codec that only libsndfile has is read" {
    sndfile-convert -dwvw16 phone.wav in.aifc
    onda in.aifc out.wav
    assert_same_samples out.wav phone.wav
}

@test "libsndfile prints nothing about a damaged sample dump" {
    onda -V1 mono.wav -b 16 damaged.sds
    head -c 5000 damaged.sds >cut.sds
    overwrite damaged.sds 402 ab
    for file in damaged.sds cut.sds; do
        assert_warns WARN onda "$file" out.wav
        assert_empty "$(<stdout)"
    done
}

@test "libsndfile is not given MPEG audio, about which it would print" {
    needs ffmpeg
    quiet_ffmpeg -i stereo.wav -c:a libmp3lame in.wav in.mp3
    head -c 104 in.wav >junk.wav
    seq 2000 >>junk.wav
    assert_fails 2 junk.wav onda -V1 junk.wav out.wav
    for file in in.wav in.mp3; do
        overwrite "$file" 5000 "$(printf %0900d 0)"
        assert_quiet onda -V1 -t sndfile "$file" out.wav
        assert_greater "$(stated_frames out.wav)" 40000
    done
}
