#!/usr/bin/env bats
# The common formats beside SoX, FFmpeg and libsndfile.
# shellcheck disable=SC2086 # A variable without quotes holds several arguments.

load ../support/common

before_each_test() {
    needs ffmpeg sndfile-convert
}

# bats test_tags=libraries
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

# bats test_tags=libraries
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

# bats test_tags=libraries
@test "FFmpeg reads WavPack with unnamed channels" {
    for channels in 5 10; do
        onda -c "$channels" -n -b 16 out.wv trim 0 0.1
        assert_decodes_as_ffmpeg out.wv
    done
}

# bats test_tags=libraries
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

# bats test_tags=libraries
@test "channels with no layout get none" {
    onda -n -r 8k -c 6 -b 16 in.au synth 0.5 sine 1000 vol 0.3 remix 0 0 0 1 0 0
    onda -D in.au -c 1 expected.s16
    for type in wav rf64 w64 aiff caf wv; do
        onda in.au "out.$type"
        onda -D "out.$type" -c 1 out.s16
        assert_same_bytes out.s16 expected.s16
    done
    assert_equal "$(od -An -tu4 -j40 -N4 out.wav | xargs)" 0
    needs wvunpack
    wvunpack -q out.wv -o unpacked.wav
    assert_equal $(($(od -An -tu4 -j40 -N4 unpacked.wav) % (1 << 18))) 0 # WAV has 18 speakers.
}

# bats test_tags=libraries
@test "floats above full scale stay floats in WavPack" {
    onda stereo.wav -e float -b 32 expected.wav vol 8
    for bits in 32 64; do
        onda expected.wav -b "$bits" in.wav
        assert_quiet onda in.wav out.wv
        onda out.wv out.wav
        assert_same_bytes out.wav expected.wav
    done
}

# bats test_tags=libraries
@test "wav49 is GSM in WAV, and pcm is raw" {
    onda -V1 stereo.wav --comment Title=none out.wav49
    onda stereo.wav -r 8k -c 1 -e gsm-full-rate expected.wav
    assert_same_bytes -n 60 out.wav49 expected.wav
    assert_equal "$(stated_frames out.wav49)" 8000
    onda stereo.wav out.pcm
    onda -r 44100 -c 2 -b 16 -e signed out.pcm out.wav
    assert_same_bytes out.wav stereo.wav
    assert_fails 2 'must be given' onda out.pcm -n
}

@test "a WAV's tags follow its audio, unless a pipe gets no length" {
    onda stereo.wav --comment Title=Song file.wav
    onda stereo.wav --comment Title=Song -t wav - | cat >piped.wav
    assert_same_bytes piped.wav file.wav
    assert_same_bytes -i 8 -n $((36 + 4 * 44100)) file.wav stereo.wav
    assert_equal "$(od -An -tu4 -j4 -N4 file.wav | xargs)" $(($(byte_count file.wav) - 8))

    onda stereo.wav in.s16
    onda -r 44100 -c 2 -t s16 - --comment Title=Song late.wav < <(cat in.s16)
    assert_same_bytes late.wav file.wav
    piped in.s16 | onda -r 44100 -c 2 -t s16 - --comment Title=Song -t wav - | cat >endless.wav
    assert_equal "$(onda --i -a endless.wav)" Title=Song
    assert_equal "$(decoded_frames endless.wav)" 44100
}

# bats test_tags=libraries
@test "tags that follow the audio on a pipe get a warning, if the output would have had them" {
    needs ffmpeg
    onda stereo.wav --comment Title=Song tagged.wav
    onda tagged.wav tagged.rf64
    onda tagged.wav -B rifx.wav
    quiet_ffmpeg -i stereo.wav -metadata album=Songs -write_id3v2 1 tagged.aiff
    for file in tagged.wav tagged.rf64 rifx.wav tagged.aiff; do
        assert_warns_once 'tags that follow the audio' onda - out.flac < <(piped "$file")
        assert_same_samples out.flac stereo.wav
        assert_quiet onda "$file" out.flac
    done
    assert_warns_once 'tags that follow' onda - part.flac trim 0 .25 : newfile : restart \
        < <(piped tagged.wav)
    assert_quiet onda - out.s16 < <(piped tagged.wav)
    assert_quiet onda - --comment '' out.flac < <(piped tagged.wav)
}

# bats test_tags=libraries
@test "a pipe with no tags after its audio gets no such warning" {
    for type in wav rf64 w64 aiff; do
        onda phone.wav -b 8 "odd.$type" trim 0 101s
        assert_quiet onda - out.flac < <(piped "odd.$type")
    done
    for type in flac sox w64 aiff; do
        onda stereo.wav --comment Title=Song "tagged.$type"
        assert_quiet onda - out.flac < <(piped "tagged.$type")
        assert_equal "$(onda --i -a out.flac)" Title=Song
    done
}
