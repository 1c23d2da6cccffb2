#!/usr/bin/env bats
# Long MP3 and Opus are encoded in runs, whose joins must not show.
# shellcheck disable=SC2086 # A variable without quotes holds several arguments.

# bats file_tags=libraries
load ../support/common

before_each_test() {
    needs ffmpeg
}

# make_music RATE CHANNELS FRAMES: a chord over noise, whose level swings.
make_music() {
    onda -R -r "$1" -c 3 -n -b 16 -c "$2" in.wav synth "$3s" sine 220 sine 1370 pinknoise \
        remix -m 1v0.2,2v0.1,3v0.02 1v0.1,2v0.2,3v0.02 channels "$2" tremolo 3 80
}

# assert_encodes_alike TYPE OPTIONS: out.TYPE does not depend on threads or block sizes, passes every
# check, and has the input's length. It is decoded to out.wav.
assert_encodes_alike() {
    onda in.wav $2 "out.$1"
    onda --single-threaded --buffer 1000 in.wav $2 "one.$1"
    assert_same_bytes "out.$1" "one.$1"
    assert_quiet onda --strict "out.$1" -e float out.wav
    assert_equal "$(stated_frames out.wav)" "$(stated_frames in.wav)"
}

# assert_error_within DB DB: the first level is less than 1 dB above the second.
assert_error_within() {
    assert_less "$1" "$(awk "BEGIN { print $2 + 1 }")"
}

# A run has 735 MPEG frames, and overlaps the next by 32. A pipe gets one run.
@test "MP3 from several runs is as good as from one" {
    for job in '32000 1 1152 -C 64.7' '8000 2 576 -C -4.7' '24000 2 576 -C 8.7'; do
        read -r rate channels size options <<<"$job"
        make_music "$rate" "$channels" $((800 * size))
        assert_encodes_alike mp3 "$options"
        onda in.wav $options -t mp3 - | onda - -e float whole.wav
        join="trim $((738 * size))s $((32 * size))s"
        assert_error_within "$(rms_difference_db in.wav out.wav $join)" \
            "$(rms_difference_db in.wav whole.wav $join)"
    done
    assert_decodes_as_ffmpeg out.mp3
}

@test "MP3 may end anywhere in a run, and a constant bit rate stays exact" {
    for frames in $((767 * 576)) $((767 * 576 + 1)) $((3000 * 576)); do
        make_music 11025 1 "$frames"
        assert_encodes_alike mp3 '-C 32.9'
    done
    assert_equal "$(byte_count out.mp3)" "$(onda in.wav -C 32.9 -t mp3 - | wc -c)"
}

# The second run takes over at 21 s, and exists only if there are more than 23 s.
@test "Opus from several runs is as good as from one" {
    make_music 48000 1 $((23 * 48000 + 1))
    assert_encodes_alike opus
    assert_decodes_as_ffmpeg out.opus
    onda in.wav whole.opus trim 18
    onda whole.opus -e float whole.wav pad 18
    assert_error_within "$(rms_difference_db in.wav out.wav trim 20.96 0.1)" \
        "$(rms_difference_db in.wav whole.wav trim 20.96 0.1)"
    assert_less "$(peak_difference_db in.wav out.wav trim 19 3)" -30
}

@test "Opus keeps the first rate in its header, and rounds its length up" {
    for frames in 1 595 596 1000; do
        onda stereo.wav out.opus trim 0 "${frames}s"
        assert_equal "$(decoded_frames --strict out.opus)" $(((frames * 160 + 146) / 147))
    done
    assert_equal "$(od -An -tu4 -j40 -N4 --endian=little out.opus | xargs)" 44100
}

@test "Opus that ends abruptly is clean up to its end" {
    onda -n -r 48k -b 16 in.wav synth 24011s sine 440 vol 0.5
    onda in.wav out.opus
    onda out.opus -e float out.wav
    assert_less "$(peak_difference_db in.wav out.wav trim -240s)" -34
}
