#!/usr/bin/env bats
# The common formats beside SoX, FFmpeg and libsndfile.
# shellcheck disable=SC2086 # A variable without quotes holds several arguments.

load ../support/common

before_each_test() {
    needs ffmpeg sndfile-convert
}

@test "lossless types hold what SoX writes" {
    for file in out.{caf,w64,wv,amb}; do
        assert_same_as_sox "$file" stereo.wav "$file"
        assert_same_as_sox "$file" six.wav "$file"
    done
    assert_same_as_sox out.wv stereo.wav -b 32 out.wv
    assert_same_as_sox out.caf stereo.wav -e float out.caf
    sox stereo.wav -e u-law ulaw.wav
    assert_same_as_sox out.w64 ulaw.wav out.w64
    for type in wavpcm amb; do
        sox six.wav -t "$type" "sox.$type"
        onda six.wav -t "$type" "onda.$type"
        assert_same_bytes "onda.$type" "sox.$type"
    done
}

@test "peers read what is written with metadata" {
    for file in out.{wav,rf64,w64,aiff,caf,flac}; do
        onda stereo.wav --comment Title=odd --add-comment K=1 "$file"
        sndfile-convert -pcm16 "$file" decoded.wav
        assert_same_samples decoded.wav stereo.wav
    done
    for file in out.{bw64,w64,caf,oga,wv,mp3,mp2,ogg,opus}; do
        onda stereo.wav --comment Title=odd "$file"
        assert_decodes_as_ffmpeg "$file"
    done
}

@test "FFmpeg reads WavPack with unnamed channels" {
    for channels in 5 10; do
        onda -c "$channels" -n -b 16 out.wv trim 0 0.1
        assert_decodes_as_ffmpeg out.wv
    done
}

@test "what FFmpeg writes is read" {
    quiet_ffmpeg -i stereo.wav in.{w64,caf,oga,wv,mp3,mp2} \
        -c:a libmp3lame in.mp3.wav -c:a pcm_s64le in.s64.wav
    for file in in.*; do
        assert_decodes_as_ffmpeg "$file"
    done
    for format in w64 caf 'wav -rf64 always'; do
        quiet_ffmpeg -i stereo.wav -f $format - | onda - -t f64 - | checksum >decoded
        assert_equal "$(<decoded)" "$(samples stereo.wav)"
    done
}
