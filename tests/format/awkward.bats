#!/usr/bin/env bats
# Files as they really come: misnamed, cut off, damaged or oddly laid out.

load ../support/common

# bats test_tags=libraries
@test "the content wins over the extension and over junk" {
    for type in wav aiff caf flac ogg mp3 wv; do
        onda stereo.wav "in.$type"
        for name in IN.AU in.raw; do
            cp "in.$type" "$name"
            assert_equal "$(stated_frames "$name")" 44100
        done
        seq 900 | cat - "in.$type" >"junk.$type"
        seq 30 >>"junk.$type"
        assert_equal "$(decoded_frames -V1 "junk.$type")" 44100
        assert_equal "$(piped "junk.$type" | decoded_frames -V1 -)" 44100
    done
}

# bats test_tags=libraries
@test "a cut or damaged file gives its audio and says where" {
    sox -R -r 48k -n -b 16 long.wav synth 4 pinknoise vol 0.3
    for type in mp3 ogg opus oga wv; do
        onda long.wav "in.$type"
        half=$(($(byte_count "in.$type") / 2))
        head -c "$half" "in.$type" >"cut.$type"
        frames=$(decoded_frames "cut.$type" 2>stderr)
        assert_contains stderr "cut off after $frames frames"
        assert_greater "$frames" 40000

        seq 200 | dd of="in.$type" bs=1 seek="$half" conv=notrunc status=none
        assert_greater "$(decoded_frames "in.$type" 2>stderr)" 90000
        assert_matches stderr ' after [0-9]+ frames'
    done
}

# bats test_tags=libraries
@test "FLAC is read without its start, and across a change of bits" {
    onda stereo.wav 16.flac
    tail -c +3000 16.flac >end.flac
    frames=$(decoded_frames end.flac 2>stderr)
    assert_contains stderr 'no header'
    assert_greater "$frames" 30000
    sox stereo.wav expected.s16 trim "-${frames}s"
    onda -V1 end.flac out.s16
    assert_same_bytes out.s16 expected.s16

    onda stereo.wav -b 24 24.flac
    cat 16.flac 24.flac >joined.flac
    sox stereo.wav stereo.wav expected.s16
    onda -V1 joined.flac out.s16
    assert_same_bytes out.s16 expected.s16
}

@test "an MP3 with no length tag is seen to be cut off" {
    sox stereo.wav whole.mp3
    assert_quiet onda whole.mp3 -n
    head -c -100 whole.mp3 >cut.mp3
    assert_warns 'cut off' onda cut.mp3 -n
    head -c 1000 whole.mp3 >cut.mp3
    assert_equal "$(onda --i -s cut.mp3)" 2304
}

# bats test_tags=libraries
@test "an ID3 tag in front gives way to a file's own tags" {
    onda stereo.wav --comment Title=old --add-comment Album=A in.mp3
    onda stereo.wav --comment TITLE=new in.flac
    head -c 46 in.mp3 | cat - in.flac >both.flac
    assert_equal "$(onda --i -a both.flac | xargs)" 'Album=A TITLE=new'
}

@test "a steady tone is not taken for MPEG frames" {
    for header in '\xff\xfb\x90\0' '\xff\xfb\0\0' '\xff\xff\x14\0'; do
        printf "$header%.0s" {1..3000} >tone.s16
        assert_equal "$(onda --i -V1 -t tone.s16)" s16
    done
}

# bats test_tags=libraries
@test "a missing library is named by its package" {
    onda stereo.wav in.mp2
    echo | tee libmpg123.so.0 >libopus.so.0
    assert_fails 2 'package libmpg123-0' env LD_LIBRARY_PATH="$PWD" onda in.mp2 out.wav
    assert_fails 2 'package libopus0' env LD_LIBRARY_PATH="$PWD" onda stereo.wav out.opus
}

@test "WAV chunks may come in any order, with junk between" {
    fmt='fmt \20\0\0\0\1\0\1\0\x40\37\0\0\x40\37\0\0\1\0\10\0'
    data='data\3\0\0\0abc'
    list='LIST\17\0\0\0INFOINAM\3\0\0\0\xe9!\0'
    for chunks in "$data\0$fmt$list" "$fmt$list$data" "$fmt$data$list" \
        "$fmt\0\0\0\0\0\0$list\0$data"; do
        bytes "RIFF\0\0\0\0WAVE$chunks" >in.wav
        assert_equal "$(onda in.wav -t u8 -)" abc
        assert_equal "$(piped in.wav | onda - -t u8 -)" abc
        assert_equal "$(onda --i -a in.wav)" 'Title=é!'
    done
}

@test "WAV audio is found behind zeros and behind an empty chunk" {
    head -c 9001 /dev/zero >zeros
    printf 'data\0\0\0\0' >empty-chunk
    for gap in zeros empty-chunk; do
        head -c 36 stereo.wav | cat - "$gap" >in.wav
        tail -c +37 stereo.wav >>in.wav
        assert_equal "$(samples16 onda in.wav)" "$(samples16 sox stereo.wav)"
    done
}

@test "the 64-bit size of RF64 overrules the 32-bit one" {
    onda stereo.wav in.rf64
    overwrite in.rf64 76 '\0\1\0\0'
    assert_equal "$(decoded_frames in.rf64)" 44100
}

@test "AU audio that is said to start inside the header follows the header" {
    printf '.snd\0\0\0\0\0\0\0\3\0\0\0\2\0\0\37\100\0\0\0\1abc' >in.au
    assert_equal "$(onda -V1 in.au -t s8 -)" abc
}

# bats test_tags=libraries
@test "MPEG layer 1 is read from its start though its flags change" {
    for flags in c0 c0 c4 c4 c8 c8 c0 c0 c0 c0 c0 c0 c0 c0 c0 c0 c0 c0 c0 c0; do
        bytes "\xff\xff\x18\x$flags"
        head -c 44 /dev/zero
    done >in.bit
    assert_equal "$(decoded_frames in.bit)" $((20 * 384))
}

@test "Apple's channel orders become that of WAV" {
    sox -r 8k -c 6 -n -b 16 -t wavpcm expected.wav \
        synth 0.1 sine 100 sine 200 sine 300 sine 400 sine 500 sine 600 vol .5
    onda expected.wav -t s16 -B reordered remix 3 1 2 5 6 4
    # A layout is either a tag that names it, or a description of each channel.
    printf '\0\174\0\6\0\0\0\0\0\0\0\0' >named
    printf '\0\0\0\0\0\0\0\0\0\0\0\6' >described
    printf '\0\0\0%b%16s' '\3' '' '\1' '' '\2' '' '\5' '' '\6' '' '\4' '' >>described

    for layout in named described; do
        size=$(printf '\\%o' "$(byte_count "$layout")")
        onda -r 8k -c 6 -t s16 -B reordered in.caf
        bytes "chan\0\0\0\0\0\0\0$size" | cat - "$layout" >>in.caf
        assert_equal "$(samples16 onda in.caf)" "$(samples16 sox expected.wav)"
        onda -r 8k -c 6 -t s16 -B reordered in.aiff
        bytes "CHAN\0\0\0$size" | cat - "$layout" >>in.aiff
        assert_equal "$(samples16 onda in.aiff)" "$(samples16 sox expected.wav)"
    done
}
