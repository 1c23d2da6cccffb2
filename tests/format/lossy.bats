#!/usr/bin/env bats
# MP3, Vorbis and Opus.

load ../support/common

before_each_test() {
    needs ffmpeg lame
}

# bats test_tags=libraries
@test "MP3 keeps its length at any rate and on a pipe" {
    for rate in 8000 22050 48000; do
        onda mono.wav -r "$rate" out.mp3
        assert_equal "$(decoded_frames out.mp3)" "$rate"
    done
    onda stereo.wav -C -4.2 out.mp3
    assert_equal "$(stated_frames out.mp3)" 44100
    assert_decodes_as_ffmpeg out.mp3
    assert_equal "$(onda stereo.wav -t mp3 - | decoded_frames -)" 44100
}

# bats test_tags=libraries
@test "compression means what it does in SoX" {
    for kbits in 64 192.7; do
        sox stereo.wav -C "$kbits" sox.mp3
        onda stereo.wav -C "$kbits" onda.mp3
        # Onda's file has one more frame, which holds the length.
        frame_bytes=$((${kbits%.*} * 144000 / 44100))
        assert_equal "$(byte_count onda.mp3)" $(($(byte_count sox.mp3) + frame_bytes))
    done
    for quality in -1 7.5; do
        sox stereo.wav -C "$quality" sox.ogg
        onda stereo.wav -C "$quality" onda.ogg
        assert_same_bytes -i 40 -n 18 onda.ogg sox.ogg # The rates and block sizes in the header.
    done
    assert_fails 2 'from -1 to 10' onda stereo.wav -C 11 out.ogg
    assert_fails 2 kbit onda stereo.wav -C 33 out.mp2
    assert_fails 2 kbit onda stereo.wav -C 1 out.opus
    assert_fails 2 kbit onda stereo.wav -C -12 out.mp3
}

@test "free-format MP3 is read" {
    lame --quiet --freeformat -b 400 stereo.wav in.mp3
    assert_equal "$(decoded_frames - <in.mp3)" 44100
    lame --quiet -t --freeformat -b 150 stereo.wav untagged
    assert_equal "$(piped untagged | decoded_frames -)" $((40 * 1152))
}

# bats test_tags=libraries
@test "surround channels keep their places" {
    echo leak:vorbis_encode_setup_init >known-leaks # libvorbisenc 1.3.7 leaks a table for 5.1.
    tones=(sine 50 sine 60)
    layouts=([3]=3.0 quad 5.0 5.1 6.1 7.1)
    for channels in 3 4 5 6 7 8; do
        tones+=(sine $((40 + 10 * channels)))
        sox -r 48k -c "$channels" -n -b 16 -t wavpcm in.wav synth 0.2 "${tones[@]}" vol 0.2
        quiet_ffmpeg -i in.wav -af "channelmap=channel_layout=${layouts[channels]}" labelled.wav
        for file in out.ogg out.opus; do
            LSAN_OPTIONS=suppressions=known-leaks onda labelled.wav "$file"
            assert_decodes_as_ffmpeg "$file"
            sox -V1 -r 48k -c "$channels" onda.f32 decoded.wav
            assert_less "$(rms_difference_db in.wav decoded.wav)" -28
        done
    done
}

# bats test_tags=libraries
@test "chained Ogg plays through, whatever its links are" {
    onda stereo.wav 1.ogg
    onda mono.wav 2.opus
    onda mono.wav 3.oga
    cat 1.ogg 1.ogg 2.opus 3.oga >chained.ogg
    assert_equal "$(stated_frames chained.ogg)" 176400
    assert_equal "$(piped chained.ogg | decoded_frames -)" 176400
    assert_seeks_exactly chained.ogg 50000
    assert_seeks_exactly chained.ogg 100000
}

# bats test_tags=libraries
@test "seeking far into a lossy file is exact" {
    sox -R -r 48k -n long.wav synth 4 pinknoise vol 0.3
    for file in long.{mp3,ogg,opus}; do
        onda long.wav "$file"
        assert_seeks_exactly "$file" 150001
    done
}

@test "an MP3 that changes its rate is converted to the first rate" {
    lame --quiet -t stereo.wav 1.mp3
    lame --quiet -t --resample 32 stereo.wav 2.mp3
    cat 1.mp3 2.mp3 1.mp3 >joined.mp3
    onda 1.mp3 1.f32 rate 44100
    onda 2.mp3 2.f32 rate 44100
    cat 1.f32 2.f32 >expected.f32
    frames=$(($(byte_count expected.f32) / 8))
    onda joined.mp3 out.f32 trim 0 "${frames}s"

    # The decoder's filters ring on over the join, so the comparison starts after it.
    tail -c $((8 * (frames - 48000))) out.f32 >out-end.f32
    tail -c $((8 * (frames - 48000))) expected.f32 >expected-end.f32
    assert_floats_agree out-end.f32 expected-end.f32
    assert_equal "$(stated_frames joined.mp3)" $((frames + $(stated_frames 1.mp3)))
    assert_equal "$(piped joined.mp3 | decoded_frames -)" "$(stated_frames joined.mp3)"
    assert_seeks_exactly joined.mp3 100000
}

# bats test_tags=libraries
@test "an impossible length in an MP3's tag is not believed" {
    onda stereo.wav in.mp3
    overwrite in.mp3 44 UUUU
    frames=$(decoded_frames -V1 in.mp3)
    assert_greater "$frames" 44099
    assert_equal "$(stated_frames in.mp3)" "$frames"

    # A lone frame at another rate comes first. Resampling the stated length would never end.
    onda mono.wav other.mp3
    head -c 216 other.mp3 | cat - in.mp3 >joined.mp3
    frames=$(decoded_frames -V1 joined.mp3)
    assert_greater "$frames" 7999
    assert_equal "$(stated_frames joined.mp3)" "$frames"
}

# bats test_tags=libraries
@test "ID3v1 is written for old players" {
    truncate -s 128 expected-tag
    overwrite expected-tag 0 'TAGCaf\xe9 ?'
    overwrite expected-tag 93 2001
    overwrite expected-tag 126 '\7\10'
    for type in mp3 mp2; do
        onda stereo.wav --comment 'Title=Café ♪' --add-comment Date=2001 \
            --add-comment Genre=jazz --add-comment Tracknumber=7/9 "tagged.$type"
        tail -c 128 "tagged.$type" | assert_same_bytes - expected-tag
        tags=$(onda --i -a "tagged.$type" | xargs)
        assert_equal "$tags" 'Title=Café ♪ Tracknumber=7/9 Date=2001 Genre=jazz'
        onda stereo.wav "plain.$type"
        assert_equal "$(samples16 onda "tagged.$type")" "$(piped "plain.$type" | samples16 onda -)"
    done
}

@test "Ogg FLAC that starts late has its true length" {
    quiet_ffmpeg -i stereo.wav -page_duration 100000 whole.oga -output_ts_offset 5 late.oga
    quiet_ffmpeg -i whole.oga -ss 0.4 -c copy cut.oga
    assert_equal "$(stated_frames late.oga)" 44100
    for file in late.oga cut.oga; do
        assert_decodes_as_ffmpeg "$file"
        assert_equal "$(stated_frames "$file")" "$(decoded_frames "$file")"
        assert_seeks_exactly "$file" 20000
    done
}

# bats test_tags=libraries
@test "the short Vorbis track of a video is read" {
    quiet_ffmpeg -i stereo.wav -f lavfi -i testsrc=d=1:s=64x48 -c:a libvorbis -c:v libtheora in.ogg
    assert_equal "$(decoded_frames in.ogg)" 44100
    assert_equal "$(piped in.ogg | samples16 onda -)" "$(samples16 onda in.ogg)"
}
