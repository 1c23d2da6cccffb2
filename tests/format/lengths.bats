#!/usr/bin/env bats
# Headers that state too little audio, or none, and what follows the audio.

load ../support/common

@test "files sent one after another are all read, and a seek agrees" {
    onda stereo.wav -b 8 odd.wav trim 0 1001s remix 1
    for input in stereo odd; do
        onda "$input.wav" "$input.wav" "$input.wav" expected.s16
        for type in wav rf64 w64 aiff caf au sph sox; do
            onda -V1 "$input.wav" --comment Title=one "one.$type"
            cat "one.$type" "one.$type" "one.$type" >"all.$type"
            assert_quiet onda --strict -D "all.$type" out.s16
            assert_same_bytes out.s16 expected.s16
            assert_equal "$(stated_frames "all.$type")" $((3 * $(stated_frames "$input.wav")))
            assert_warns_once 'another file follows' onda -D - out.s16 < <(piped "all.$type")
            assert_same_bytes out.s16 expected.s16
            onda -D "all.$type" out.s16 trim -1500s
            tail -c $((3000 * $(soxi -c "$input.wav"))) expected.s16 | assert_same_bytes - out.s16
        done
    done
}

# bats test_tags=libraries
@test "a following file that cannot be joined is reported" {
    onda phone.wav -e ima-adpcm adpcm.wav
    onda stereo.wav other.aiff
    onda stereo.wav other.flac
    for pair in 'stereo.wav phone.wav' 'stereo.wav float.wav' 'adpcm.wav adpcm.wav' \
        'stereo.wav other.aiff' 'other.aiff other.flac'; do
        cat "${pair% *}" "${pair#* }" >joined
        assert_warns_once 'another file begins' onda joined out.wav
        assert_equal "$(stated_frames out.wav)" "$(stated_frames "${pair% *}")"
        assert_warns_once 'another file begins' onda - -n < <(piped joined)
        assert_status 2 onda --strict joined -n
    done
}

@test "audio after a header that was last updated early is read, with a warning" {
    onda stereo.wav expected.s16
    for type in wav w64 aiff caf au sph; do
        onda stereo.wav "whole.$type"
        onda stereo.wav "start.$type" trim 0 10000s
        cp "whole.$type" "in.$type"
        head -c -40000 "start.$type" | dd of="in.$type" conv=notrunc status=none
        assert_warns_once 'only 10000 frames' onda "in.$type" out.s16
        assert_same_bytes out.s16 expected.s16
        assert_equal "$(onda --i -V1 -s "in.$type")" 44100
        assert_warns_once 'only 10000 frames' onda - out.s16 < <(piped "in.$type")
        assert_same_bytes out.s16 expected.s16
    done
}

# bats test_tags=libraries
@test "bytes after the audio that would be noise are reported, and not played" {
    onda stereo.wav in.flac
    tail -c 9000 in.flac | cat stereo.wav - >in.wav
    assert_warns_once ignore-length onda in.wav out.wav
    assert_same_bytes out.wav stereo.wav
    assert_warns_once ignore-length onda - out.wav < <(piped in.wav)
    assert_same_bytes out.wav stereo.wav
}

@test "tags, padding and text after the audio need no warning" {
    head -c 3000 /dev/zero >zeros
    printf 'TAG%125s' '' >id3v1
    printf 'ID3\4\0\0\0\0\0\14TIT2\0\0\0\2\0\0\0a' >id3v2
    seq 900 >text
    for type in wav aiff au; do
        onda stereo.wav --comment Title=a "plain.$type"
        for trailer in zeros id3v1 id3v2 text; do
            cat "plain.$type" "$trailer" >"in.$type"
            assert_quiet onda --strict "in.$type" --comment '' out.wav
            assert_same_bytes out.wav stereo.wav
            assert_quiet onda --strict - -n < <(piped "in.$type")
        done
    done
}

# bats test_tags=libraries
@test "a compressed file is not played as the WAV whose header it stores" {
    onda stereo.wav in.flac
    for magic in tBaK 'OFR ' 'new!'; do
        printf '%s%76s' "$magic" '' >packed
        head -c 44 stereo.wav >>packed
        tail -c 20000 in.flac >>packed
        assert_status 2 onda packed out.wav
        assert_status 2 onda - out.wav < <(piped packed)
        assert_absent out.wav
    done
}

# bats test_tags=libraries
@test "--i counts audio that states no length" {
    for type in wav au sox flac wv ogg dat; do
        onda stereo.wav -t s16 - | onda -t s16 -r 44100 -c 2 - -t "$type" - | cat >"in.$type"
        assert_equal "$(onda --i -s "in.$type")" 44100
    done
    assert_equal "$(piped in.wav | onda --i -s -)" 44100
}

@test "an AU rate that was extended by its sign is understood" {
    onda stereo.wav in.au
    overwrite in.au 16 '\377\377'
    assert_equal "$(onda --i -r in.au)" 44100
}
