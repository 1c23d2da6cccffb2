#!/usr/bin/env bats
# What libavformat reads for Onda, against FFmpeg's own command.

# bats file_tags=libraries
load ../support/common

before_each_test() {
    needs ffmpeg
}

# float_samples INPUT...: the checksum of the floats that onda decodes.
float_samples() {
    onda -V1 "$@" -t f32 - | checksum
}

# assert_exactly_as_ffmpeg FILE...: each has FFmpeg's samples, and its stated length is true. An MP4
# is as long as stereo.wav, though FFmpeg 5 goes on to the end of the last packet.
# FFmpeg is slow to start, so one run decodes all the files.
assert_exactly_as_ffmpeg() {
    local index=0 inputs=() outputs=()
    for file; do
        inputs+=(-i "$file")
        outputs+=(-map "$((index++)):a:0" -f f32le "expected-$file")
    done
    quiet_ffmpeg "${inputs[@]}" "${outputs[@]}"
    for file; do
        onda "$file" -e float out.wav
        if [[ $file == *.m4a || $file == *.mp4 ]]; then
            truncate -s "<$((8 * $(soxi -s stereo.wav)))" "expected-$file"
        fi
        onda out.wav -t f32 - | assert_same_bytes - "expected-$file"
        assert_equal "$(stated_frames "$file")" "$(stated_frames out.wav)"
    done
}

@test "samples and lengths are those of FFmpeg" {
    quiet_ffmpeg -i stereo.wav -c:a aac in.m4a -c:a aac in.aac -c:a alac in.alac.m4a \
        -c:a alac in.caf -c:a libopus in.webm -c:a libvorbis in.vorbis.webm -c:a wmav2 in.wma \
        -c:a ac3 in.ac3 -c:a tta in.tta -c:a flac in.mka -c:a libmp3lame in.avi \
        -c:a adpcm_yamaha in.wav -c:a g722 -ac 1 in.au
    assert_exactly_as_ffmpeg in.*
}

@test "the sound of a video is read" {
    quiet_ffmpeg -i stereo.wav -f lavfi -i testsrc=d=1:s=64x48 -c:v mpeg4 -map 1 -map 0 in.mp4
    assert_exactly_as_ffmpeg in.mp4
    quiet_ffmpeg -i in.mp4 -an -c copy mute.mp4
    assert_fails 2 'has no sound' onda mute.mp4 out.wav
}

@test "lossless audio keeps its bits and layout" {
    quiet_ffmpeg -i six.wav -c:a alac in.m4a
    onda in.m4a out.wav
    assert_same_samples out.wav six.wav
    assert_equal "$(soxi -b out.wav)" 24
    assert_equal "$(onda --i -e in.m4a)" ALAC
    assert_equal "$(onda --i -t in.m4a)" m4a
}

@test "the content wins over the name, and pipes work" {
    quiet_ffmpeg -i stereo.wav in.m4a in.aac in.webm
    for type in m4a aac webm; do
        expected=$(float_samples "in.$type")
        for name in wrong.wav wrong.mp3 wrong.ac3 bare; do
            cp "in.$type" "$name"
            assert_equal "$(float_samples "$name")" "$expected"
        done
        assert_equal "$(piped "in.$type" | float_samples -)" "$expected"
        assert_equal "$(piped "in.$type" | float_samples -t "$type" -)" "$expected"
    done
}

@test "a change of channels is mixed to the first layout" {
    quiet_ffmpeg -i six.wav -ac 2 two.ac3 six.ac3
    cat two.ac3 six.ac3 >joined.ac3
    onda joined.ac3 out.wav
    assert_equal "$(soxi -c out.wav)" 2
    assert_equal "$(soxi -s out.wav)" $((2 * $(stated_frames six.ac3)))
    onda -D six.ac3 -c 2 expected.wav
    sox out.wav second.wav trim "$(stated_frames two.ac3)s"
    assert_less "$(rms_difference_db second.wav expected.wav)" -50
}

@test "a change of rate is converted to the first rate" {
    quiet_ffmpeg -i stereo.wav 1.aac 1.ac3 -ar 32000 2.aac -ar 32000 2.ac3
    for type in aac ac3; do
        cat "1.$type" "2.$type" >"joined.$type"
        first_frames=$(stated_frames "1.$type")
        frames=$((first_frames + $(decoded_frames "2.$type" -r 44100)))
        assert_equal "$(stated_frames "joined.$type")" "$frames"
        assert_equal "$(piped "joined.$type" | decoded_frames -)" "$frames"
        assert_seeks_exactly "joined.$type" 60000
        onda "joined.$type" second.wav trim "${first_frames}s"
        onda "2.$type" -r 44100 expected.wav
        assert_less "$(rms_difference_db second.wav expected.wav)" -50
    done
}

@test "the default sound track is read, the others are mentioned, and one can be chosen" {
    sox stereo.wav second.wav reverse
    quiet_ffmpeg -i stereo.wav -i second.wav -map 0 -map 1 -disposition:a:0 0 \
        -disposition:a:1 default -c:a flac two.mka
    assert_warns_once '2 sound tracks, and only track 2' onda two.mka out.wav
    assert_same_samples out.wav second.wav
    assert_quiet onda --track 1 two.mka out.wav
    assert_same_samples out.wav stereo.wav
    assert_fails 2 'no sound track 3' onda --track 3 two.mka out.wav
    assert_fails 2 'no sound track 2' onda --track 2 stereo.wav out.wav
    assert_quiet onda --track 1 stereo.wav out.wav
    assert_fails 1 'is for inputs' onda stereo.wav --track 1 out.wav
}

@test "an MP4 ends where its edit list says" {
    sox stereo.wav odd.wav trim 0 30001s
    quiet_ffmpeg -i odd.wav in.m4a -c:a libmp3lame in.mp4
    for file in in.m4a in.mp4; do
        assert_equal "$(stated_frames "$file")" 30001
        assert_equal "$(decoded_frames "$file")" 30001
        assert_equal "$(piped "$file" | decoded_frames -)" 30001
    done
}

@test "an MP4 without an edit list ends where its iTunSMPB says" {
    onda stereo.wav in.m4a trim 0 30001s
    onda in.m4a expected.wav
    overwrite in.m4a "$(grep -abo edts in.m4a | tail -1 | cut -d: -f1)" free
    onda in.m4a out.wav
    assert_equal "$(stated_frames in.m4a)" 30001
    assert_same_samples out.wav expected.wav
}

@test "DSD has more than 16 bits" {
    {
        bytes 'DSD \34\0\0\0\0\0\0\0\134\20\0\0\0\0\0\0\0\0\0\0\0\0\0\0'
        bytes 'fmt \64\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\1\0\0\0\1\0\0\0\0\21\53\0\1\0\0\0'
        bytes '\0\200\0\0\0\0\0\0\0\20\0\0\0\0\0\0data\14\20\0\0\0\0\0\0'
        head -c 4096 /dev/zero | tr '\0' i
    } >in.dsf
    onda in.dsf out.flac
    assert_equal "$(soxi -b out.flac)" 24
    assert_equal "$(soxi -s out.flac)" 4096
}

@test "a lack of memory is not called damage" {
    skip_if_sanitized 'a sanitizer needs more address space'
    # The header is made to list 50 million packets, whose index takes over a gigabyte.
    quiet_ffmpeg -i stereo.wav -t 0.1 -c:a alac -movflags faststart in.m4a
    overwrite in.m4a $(($(grep -abo stsz in.m4a | head -1 | cut -d: -f1) + 8)) '\0\0\0\1\3\0\0\0'
    prlimit --as=600000000 onda stereo.wav -n
    assert_fails 2 'out of memory' prlimit --as=600000000 onda in.m4a out.wav
}

@test "a missing libavformat is named in each version that would do" {
    quiet_ffmpeg -i stereo.wav in.m4a
    mkdir broken
    touch broken/libavformat.so.{59..63}
    LD_LIBRARY_PATH=$PWD/broken assert_fails 2 'build Onda on it' onda in.m4a out.wav
    assert_contains stderr libavformat61
}

@test "tags, pictures and chapters are kept" {
    needs metaflac
    quiet_ffmpeg -f lavfi -i color=s=16x16 -frames 1 cover.png
    printf '%s\n' ';FFMETADATA1' title=Café track=3 \
        '[CHAPTER]' TIMEBASE=1/10 START=0 END=5 title=Intro >metadata
    quiet_ffmpeg -i stereo.wav -i cover.png -i metadata -map 0 -map 1 -map_metadata 2 -c:v copy \
        -disposition:v attached_pic in.m4a
    assert_equal "$(onda --i -a in.m4a | sort | xargs)" 'Title=Café Tracknumber=3'
    onda in.m4a out.flac
    metaflac --export-picture-to=out.png out.flac
    assert_same_bytes out.png cover.png
    onda in.m4a out.wav
    grep -q Intro out.wav
}

@test "a file cannot cause another to be opened" {
    quiet_ffmpeg -i stereo.wav in.aac
    printf '%s\n' 'ffconcat version 1.0' 'file in.aac' >concat.m4a
    printf '%s\n' '#EXTM3U' '#EXT-X-TARGETDURATION:1' '#EXTINF:1,' in.aac '#EXT-X-ENDLIST' >hls.m4a
    for file in concat.m4a hls.m4a; do
        assert_fails 2 "$file" onda "$file" out.wav
    done
}

@test "a damaged file gives what it can, and libav prints nothing" {
    quiet_ffmpeg -i stereo.wav in.aac in.m4a
    truncate -s -3000 in.aac
    assert_warns_once frames onda in.aac out.wav
    assert_matches stderr 'after [0-9]+ frames'
    assert_greater "$(soxi -s out.wav)" 30000
    truncate -s 3000 in.m4a
    assert_fails 2 'cut off or damaged' onda in.m4a out.wav
    assert_fails 2 'not written' onda stereo.wav out.wma
}
