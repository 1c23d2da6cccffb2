# shellcheck shell=bash
# Functions that measure, compare and damage audio files. SoX and FFmpeg are the references.

# The program that the comparisons with SoX run.
PROGRAM=onda

quiet_ffmpeg() {
    ffmpeg -nostdin -y -v error "$@"
}

# The checksum of standard input, which must not be empty.
checksum() {
    local sum
    sum=$(cksum)
    [[ $sum != *' 0' ]] || fail 'there is no audio'
    echo "$sum"
}

# samples FILE: the checksum of its samples, as SoX decodes them.
samples() {
    sox -V1 "$1" -t f64 - | checksum
}

# samples16 PROGRAM INPUT...: the checksum of the 16-bit samples that onda or sox decodes.
samples16() {
    "$1" -V1 -D "${@:2}" -t s16 - | checksum
}

# ffmpeg_samples16 FILE: the same for FFmpeg.
ffmpeg_samples16() {
    quiet_ffmpeg -i "$1" -f s16le - | checksum
}

# properties FILE: its channels, rate, length and encoding, as SoX reads them.
properties() {
    local report
    # soxi prints its report on an HCOM file, and then fails because it has not read the checksum.
    report=$(soxi -V1 "$1" || [[ $1 == *.hcom ]])
    grep -E '^(Channels|Sample|Duration)' <<<"$report"
}

# piped FILE | COMMAND: gives the command the file through a pipe, in which it cannot seek. The
# command may stop reading early.
piped() {
    cat "$1" || (($? == 128 + 13)) # SIGPIPE
}

# byte_count FILE
byte_count() {
    stat -c %s "$1"
}

# stated_frames FILE: the length that onda reports before it decodes.
stated_frames() {
    onda --i -V1 -s "$1"
}

# decoded_frames ARGUMENT...: how many frames onda decodes from an input.
decoded_frames() {
    local bytes
    bytes=$(onda "$@" -t s16 - remix 1 | wc -c)
    echo $((bytes / 2))
}

# sox_statistic NAME SOX_ARGUMENT...: the overall figure in a row of SoX's `stats`.
sox_statistic() {
    sox -V1 "${@:2}" stats 2>&1 | grep "^$1" | awk '{ print $4 }'
}

# rms_db FILE [EFFECT...] and peak_db FILE [EFFECT...]: its level after the effects.
rms_db() {
    sox_statistic 'RMS lev' "$1" -n "${@:2}"
}

peak_db() {
    sox_statistic 'Pk lev' "$1" -n "${@:2}"
}

# rms_difference_db FILE FILE [EFFECT...] and peak_difference_db: the level of one minus the other.
rms_difference_db() {
    sox_statistic 'RMS lev' -m -v 1 "$1" -v -1 "$2" -n "${@:3}"
}

peak_difference_db() {
    sox_statistic 'Pk lev' -m -v 1 "$1" -v -1 "$2" -n "${@:3}"
}

# chain_steps ARGUMENT...: the effects that onda runs for a command line, in order.
chain_steps() {
    onda -V "$@" 2>&1 | grep 'effects chain' | awk '{ print $5 }' | xargs
}

# bytes FORMAT: prints bytes that are written as a format for printf, such as 'RIFF\0\1'.
bytes() {
    # shellcheck disable=SC2059
    printf "$1"
}

# overwrite FILE OFFSET FORMAT: replaces bytes of a file.
overwrite() {
    bytes "$3" | dd of="$1" bs=1 seek="$2" conv=notrunc status=none
}

# assert_same_samples FILE FILE
assert_same_samples() {
    assert_equal "$(samples "$1")" "$(samples "$2")"
}

# run_beside_sox OUTPUT ARGUMENT...: runs sox and onda with the arguments, which name OUTPUT, and
# compares the properties of the results. SoX's result is kept as sox-OUTPUT.
run_beside_sox() {
    echo "beside SoX: ${*:2}"
    sox -V1 "${@:2}"
    mv "$1" "sox-$1"
    "$PROGRAM" "${@:2}"
    assert_equal "$(properties "$1")" "$(properties "sox-$1")"
}

# assert_same_as_sox OUTPUT ARGUMENT...: onda writes the same properties and samples as SoX.
assert_same_as_sox() {
    run_beside_sox "$1" -V1 "${@:2}"
    assert_same_samples "$1" "sox-$1"
}

# assert_near_sox DB OUTPUT ARGUMENT...: onda writes the same properties as SoX, and the RMS level
# of the difference is at least DB below full scale.
assert_near_sox() {
    run_beside_sox "${@:2}"
    assert_less "$(rms_difference_db "$2" "sox-$2")" "-$1" 0.001
}

# assert_decodes_as_sox INPUT...: onda and SoX decode the same 16-bit samples.
assert_decodes_as_sox() {
    assert_equal "$(samples16 onda "$@")" "$(samples16 sox "$@")"
}

# assert_floats_agree FILE FILE: two .f32 files have one length, and differ by under -80 dB.
assert_floats_agree() {
    assert_equal "$(byte_count "$1")" "$(byte_count "$2")"
    assert_less "$(peak_difference_db "$1" "$2")" -80 0.001
}

# assert_decodes_as_ffmpeg FILE
assert_decodes_as_ffmpeg() {
    onda "$1" onda.f32
    quiet_ffmpeg -i "$1" -f f32le ffmpeg.f32
    assert_floats_agree onda.f32 ffmpeg.f32
}

# assert_seeks_exactly FILE FRAME: a trim gives the end of what decoding the whole file gives.
assert_seeks_exactly() {
    local channels
    channels=$(onda --i -V1 -c "$1")
    onda -V1 "$1" whole.f32
    onda -V1 "$1" trimmed.f32 trim "$2s"
    tail -c +$((4 * channels * $2 + 1)) whole.f32 >end.f32
    assert_floats_agree trimmed.f32 end.f32
}
