#!/usr/bin/env bats
# ALSA cards with rare formats, with surround speakers, and that have stalled. alsa_card.c is the card.

# bats file_tags=devices,libraries
load ../support/common

before_each_test() {
    needs_file "$BUILD/tests/alsa_card.so"
}

# define_card SETTINGS: defines the PCM "test", which plays into played.raw and records in.raw.
define_card() {
    rm -f played.raw
    touch in.raw
    cat >alsa.conf <<END
pcm_type.card.lib "$BUILD/tests/alsa_card.so"
pcm.test {
    type file format raw file "$PWD/played.raw" infile "$PWD/in.raw"
    slave.pcm { type card $1 }
}
END
}

# numbered_channels COUNT FILE: channel n has the steady level 256 * n.
numbered_channels() {
    local gains=() n
    for ((n = 1; n <= $1; n++)); do
        gains+=("1v$n")
    done
    sox -D -r 48k -n -b 16 "$2" trim 0 4800s dcshift 0.0078125 remix -m "${gains[@]}"
}

# first_frame COUNT FILE: prints the samples of the first frame, in units of 256.
first_frame() {
    local sample numbers=()
    for sample in $(od -An -v -td2 -N $((2 * $1)) "$2"); do
        numbers+=($(((sample + 128) / 256)))
    done
    echo "${numbers[*]}"
}

# assert_routed FILE SPEAKERS NUMBERS: the card's channels get those channels of the file.
assert_routed() {
    define_card "speakers '$2'"
    timeout 60 onda "$1" -t alsa test
    assert_equal "$(first_frame "$(wc -w <<<"$2")" played.raw)" "$3"
}

@test "cards with only a big-endian or unsigned format play and record unchanged" {
    sox -R -r 48k -c 2 -n -b 16 in.wav synth 4803s noise vol .5
    for row in 'S16_BE s16 -B' 'S24_3BE s24 -B' 'S32_BE s32 -B' 'U16_LE u16 -L' 'FLOAT_BE f32 -B'; do
        read -r format type order <<<"$row"
        define_card "format $format"
        sox in.wav -t "$type" "$order" in.raw
        timeout 60 onda in.wav -t alsa test
        assert_same_bytes -n "$(byte_count in.raw)" played.raw in.raw
        timeout 60 onda -b 32 -t alsa test out.wav trim 0 4803s
        assert_same_samples out.wav in.wav
    done
}

@test "cards of 18 and 20 bits get their samples in the low bits" {
    sox -D -r 48k -c 2 -n -b 24 in.wav trim 0 4800s dcshift 0.5
    for row in 'S18_3LE 01' 'S20_3LE 04' 'S20_LE 04'; do
        read -r format top <<<"$row"
        define_card "format $format"
        sox in.wav -D -b 16 short.wav
        assert_quiet timeout 60 onda short.wav -t alsa test
        assert_equal "$(od -An -tx1 -N3 played.raw)" " 00 00 $top"
        assert_quiet timeout 60 onda in.wav -t alsa test
    done
}

@test "each channel goes to its speaker in the card's map" {
    for count in 2 4 5 6 8; do
        numbered_channels "$count" plain.s16
        onda -r 48k -c "$count" plain.s16 "$count.flac"
    done
    assert_routed 6.flac 'FL FR RL RR FC LFE' '1 2 5 6 3 4'
    assert_routed 6.flac 'FL FR LFE FC SL SR' '1 2 4 3 5 6'
    assert_routed 5.flac 'FL FR RL RR FC LFE' '1 2 4 5 3 0'
    assert_routed 4.flac 'FL FR RL RR FC LFE' '1 2 3 4 0 0'
    assert_routed 2.flac 'FL FR RL RR FC LFE' '1 2 0 0 0 0'
    assert_routed 8.flac 'FL FR RL RR FC LFE SL SR' '1 2 5 6 3 4 7 8'
    assert_routed 8.flac 'FL FR LFE FC RL RR RLC RRC' '1 2 4 3 7 8 5 6'
    assert_routed 2.flac 'FR FL' '2 1'
}

@test "channels with no layout, or a card with no map, lose nothing" {
    numbered_channels 4 4.au
    assert_routed 4.au 'FL FR FC LFE' '1 2 3 4'
    numbered_channels 2 2.wav
    assert_routed 2.wav 'FC LFE' '1 2'
    numbered_channels 6 6.wav
    assert_routed 6.wav 'UNKNOWN UNKNOWN UNKNOWN UNKNOWN UNKNOWN UNKNOWN' '1 2 3 4 5 6'
}

@test "a surround recording is put in the order of its layout" {
    define_card "speakers 'FL FR RL RR FC LFE'"
    numbered_channels 6 in.s16
    mv in.s16 in.raw
    timeout 60 onda -c 6 -t alsa test out.s16 trim 0 100s
    assert_equal "$(first_frame 6 out.s16)" '1 2 5 6 3 4'
}

@test "one signal ends playing on a stalled card, in a write or in the drain" {
    for seconds in 60 0.1; do
        for signal in INT TERM; do
            define_card 'stalled 1'
            rm -f log
            onda -V3 -r 48k -n -t alsa test synth "$seconds" sine 440 2>log &
            wait_for_text log 'effects chain'
            sleep .2
            kill -"$signal" $!
            assert_job_ends 0 $!
        done
    done
}
