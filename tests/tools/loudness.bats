#!/usr/bin/env bats
# loudnorm, limiter and stats -l, against FFmpeg's meter and the EBU's test signals.
# shellcheck disable=SC2086 # A variable without quotes holds several arguments.

load ../support/common

make_inputs() {
    sox -R -r 44100 -c 2 -n -e float music.wav synth 9 pinknoise sine 100-9000 tremolo 1.3 90 vol .2
    sox -R -r 44100 -n -e float peaky.wav synth 4 pinknoise tremolo 3 95 tremolo 2 90 vol .3
}

# assert_loudness FILE LUFS DBTP: FFmpeg measures that loudness within 0.1 LU, unless it is `any`,
# and a true peak that is no higher.
assert_loudness() {
    quiet_ffmpeg -i "$1" -af ebur128=peak=true:metadata=1,ametadata=print:file=- -f null - |
        awk -f "$BATS_TEST_DIRNAME/loudness.awk" >measured
    read -r loudness true_peak <measured
    [[ $2 == any ]] || assert_near "$loudness" "$2" .1
    assert_less "$true_peak" "$3" 1e-9
}

# figure LABEL: the last column of that row of the file `report`.
figure() {
    grep "^$1" report | awk '{ print $NF }'
}

# measure_tones SECONDS:DBFS...: writes the report of stats -l on stereo tones of 1 kHz in a row.
measure_tones() {
    local tone files=()
    for tone; do
        files+=("${tone/:/s}.wav")
        [[ -e ${files[-1]} ]] ||
            onda -r 48k -c 2 -n -e float "${files[-1]}" synth "${tone%:*}" sine 1k gain "${tone#*:}"
    done
    onda "${files[@]}" -n stats -l 2>report
}

@test "loudnorm reaches its target under its ceiling" {
    needs ffmpeg
    onda music.wav out.wav loudnorm
    assert_loudness out.wav -23 -1
    onda music.wav out.wav vol -70dB loudnorm -30
    assert_loudness out.wav -30 -1
    onda music.wav -t sox - | onda - -r 44100 -e float out.wav loudnorm -11 -2
    assert_loudness out.wav -11 -2
    onda music.wav out.wav remix 1 rate 16k loudnorm -14 -3
    assert_loudness out.wav -14 -3
    sox music.wav -b 24 surround.wav remix 1 2 1 2 1 2 # SoX labels six channels as 5.1.
    onda surround.wav out.wav loudnorm -16
    assert_loudness out.wav -16 -1
    assert_equal "$(soxi -V1 -s out.wav)" "$(soxi -V1 -s music.wav)"
}

@test "loudnorm limits only when it must, and says what it cannot reach" {
    onda float.wav out.f64 loudnorm -20 norm -1
    onda float.wav expected.f64 norm -1
    assert_equal "$(peak_difference_db out.f64 expected.f64)" -inf
    assert_warns 'reaches only' onda float.wav out.wav loudnorm -5 -20
    assert_warns silent onda -n out.wav trim 0 1 loudnorm

    onda float.wav short.wav trim .3 .2 loudnorm -18
    onda short.wav repeated.wav repeat 9 loudnorm -18 trim 0 .2
    assert_less "$(rms_difference_db short.wav repeated.wav)" -60
}

@test "the limiter catches peaks between samples and leaves the rest alone" {
    needs ffmpeg
    onda music.wav out.wav vol 9 limiter -3
    assert_loudness out.wav any -3
    sox -r 48k -n -e float tone.wav synth 1 sine 12k 0 12.5 fade h .1 1 .1
    onda tone.wav out.wav limiter -2
    assert_loudness out.wav any -2
    assert_near "$(peak_db out.wav)" -5.11 .0316
    onda float.wav out.wav limiter -3
    assert_same_samples out.wav float.wav
}

@test "the target and the ceiling hold after the output's conversions" {
    needs ffmpeg
    for options in '-c 2' '-r 8k' '-r 16k -c 2'; do
        for later in '' 'trim 0 4 fade .01 stat' 'limiter -2' dither; do
            onda peaky.wav $options -b 16 out.wav loudnorm -14 -2 $later 2>stderr
            assert_lacks stderr WARN
            assert_loudness out.wav -14 -2
        done
    done
    piped music.wav | onda -t wav - -c 1 -r 11025 out.wav loudnorm -12 -3
    assert_loudness out.wav -12 -3
    onda peaky.wav -r 8k out.wav gain 20 limiter -3
    assert_loudness out.wav any -3
    assert_warns_once '8000 Hz' onda peaky.wav out.sln loudnorm -14 -2
    sox -r 8k -t s16 out.sln out.wav
    assert_loudness out.wav -14 -2
}

# bats test_tags=libraries
@test "the target and the ceiling hold in an MP3" {
    needs ffmpeg
    onda peaky.wav -C 192 out.mp3 loudnorm -14 -1.5
    assert_loudness out.mp3 any -1.5
    assert_near "$loudness" -14 .3
}

# bats test_tags=libraries
@test "a perceptual codec is given peaks 1.5 dB under the ceiling, and ADPCM is not" {
    onda -r 48k -n tone.wav synth .5 sine 1k fade h .1 -0 vol .9
    for type in ogg opus mp3 mp2 m4a; do
        onda tone.wav "out.$type" limiter -3 stats -l 2>report
        assert_near "$(figure 'True Pk')" -4.6 .05
    done
    onda tone.wav -e ima-adpcm out.wav limiter -3 stats -l 2>report
    assert_near "$(figure 'True Pk')" -3.1 .05
}

@test "a conversion stays after effects whose arguments it would change, with a warning" {
    assert_warns_once 'may not hold' onda music.wav -r 8k out.wav loudnorm trim 0 44100s
    assert_equal "$(soxi -V1 -s out.wav)" 8000
    assert_warns_once 'may not hold' onda music.wav -c 1 out.wav loudnorm delay 0 1
    assert_warns_once 'may not hold' onda music.wav -r 8k out.wav limiter rate -v
    assert_quiet onda music.wav -c 1 out.wav limiter delay 0 1
    assert_equal "$(chain_steps music.wav -c 1 out.wav loudnorm highpass 80)" 'channels loudnorm highpass'
}

@test "loudnorm reports its gain" {
    needs jq
    measure_tones 1:-30
    onda 1s-30.wav -n loudnorm -v -20 2>report
    assert_near "$(figure In)" -30 .02
    assert_near "$(figure Gain)" 10 .02
    assert_equal "$(figure Limited)" no
    onda peaky.wav -n loudnorm -j -12 -2 2>report
    assert_equal "$(jq '.limited and .gain_db > .output_lufs - .input_lufs' report)" true
    assert_near "$(jq .output_lufs report)" -12 .1
}

@test "the limiter holds its ceiling on bright noise, whichever converter follows" {
    sox -R -r 44100 -n -e float noise.wav synth 2 whitenoise vol .5
    onda noise.wav out.wav gain 12 limiter -7
    for steep in '' -s; do
        assert_near "$(peak_db out.wav rate -v $steep 352800)" -7.4 .4
    done
}

@test "stats gives the integrated loudness and true peak of EBU Tech 3341" {
    for tones in 20:-23 '10:-36 60:-23 10:-36' '10:-72 10:-36 60:-23 10:-36 10:-72' \
        '20:-26 20.1:-20 20:-26'; do
        measure_tones $tones
        assert_near "$(figure Loud)" -23 .099
    done
    onda -c 5 -n -n synth 5 sine 1k remix 1p-28 2p-28 3p-24 4p-30 5p-30 stats -l 2>report
    assert_near "$(figure Loud)" -23 .099
    onda -c 2 -n -n synth 3 sine 12k 0 12.5 fade h .1 3 .1 gain -6 stats -l 2>report
    assert_near "$(figure True)" -6 .199
}

@test "stats gives the short-term and momentary maxima of EBU Tech 3341" {
    measure_tones 1.34:-20 1.66:-30 1.34:-20 1.66:-30
    assert_near "$(figure 'Max S')" -23 .099
    measure_tones .18:-20 .22:-30 .18:-20 .22:-30
    assert_near "$(figure 'Max M')" -23 .099
    for offset in .02 .045 .15 .38; do
        measure_tones $offset:-200 3:-23 1:-200
        assert_near "$(figure 'Max S')" -23 .099
        measure_tones $offset:-200 .4:-23 1:-200
        assert_near "$(figure 'Max M')" -23 .099
    done
}

@test "stats gives the loudness range of EBU Tech 3342" {
    for signal in '10 20:-20 20:-30' '5 20:-20 20:-15' '20 20:-40 20:-20' \
        '15 20:-50 20:-35 20:-20 20:-35 20:-50' '0 1:-20'; do
        measure_tones ${signal#* }
        assert_near "$(figure LRA)" "${signal%% *}" .1
    done
}

@test "every channel with no layout counts towards the loudness" {
    onda -n -n synth 1 sine 1k gain -20 remix 0 0 0 1 0 0 stats -l 2>report
    assert_near "$(figure Loud)" -23 .05
}
