#!/usr/bin/env bats
# Effects through the command: beside SoX, and for loudness as FFmpeg measures it.
# shellcheck disable=SC2086 # A variable without quotes holds several arguments.

load ../support/common

make_inputs() {
    sox -R -r 44100 -c 2 -n -e float music.wav synth 9 pinknoise sine 100-9000 tremolo 1.3 90 vol .2
}

# like_sox DB INPUT EFFECT...: asserts that onda's floats differ from SoX's by under -DB dB.
like_sox() {
    assert_near_sox "$1" out.wav "$2" -e float out.wav "${@:3}"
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

@test "biquads match SoX" {
    like_sox 135 stereo.wav vol .1 allpass 1k 1q band 900 band -n 1k 1o
    like_sox 135 stereo.wav bandpass -c 800 1o bandpass 1k .9k bandreject 500 2q
    like_sox 135 stereo.wav bass 3 120 .4s bass -6 100 200h treble -4 treble 4 5k 1o \
        equalizer 1k 1.5 -5
    like_sox 135 stereo.wav highpass 10 lowpass -2 5k 2 highpass -1 300 lowpass -1 3k lowpass 22050
    like_sox 135 stereo.wav biquad .2 .3 .1 2 -.4 .1 deemph riaa
}

@test "long filters match SoX" {
    printf '100 0\n1000 -6\n8000 -12\n' >knots
    like_sox 85 stereo.wav sinc 300-3400
    like_sox 85 stereo.wav sinc 1k-600
    like_sox 85 stereo.wav sinc -a 100 -t 200 -1k
    like_sox 85 stereo.wav sinc -a 50 1k
    like_sox 85 stereo.wav sinc -b 8 -n 100 500
    like_sox 85 stereo.wav fir .1 .2 .4 .3
    like_sox 85 stereo.wav hilbert
    like_sox 85 stereo.wav hilbert -n 11
    like_sox 85 stereo.wav firfit knots
    like_sox 85 stereo.wav vol .5 earwax
    like_sox 80 stereo.wav sinc -t 100 600-1500 -t 900
    like_sox 60 stereo.wav loudness
    like_sox 60 stereo.wav sinc -M -1k
    like_sox 60 stereo.wav sinc -p 75 -1k

    onda stereo.wav -D named.wav fir knots
    onda stereo.wav -D piped.wav fir <knots
    assert_same_bytes piped.wav named.wav
    assert_fails 2 'standard input' onda -t wav - out.wav fir <stereo.wav
}

@test "levels and dynamics match SoX" {
    sox stereo.wav uneven.wav remix 1 2v.3
    like_sox 135 uneven.wav gain -e
    like_sox 135 uneven.wav gain -B -3
    like_sox 135 uneven.wav gain -bn -1
    like_sox 135 uneven.wav gain -l 14
    like_sox 135 uneven.wav vol 8 amplitude .05
    like_sox 135 uneven.wav gain -h bass 6 200
    like_sox 135 uneven.wav gain -h equalizer 700 1 20 gain -r -1
    like_sox 135 uneven.wav gain -h treble 3 gain -rh reverb
    like_sox 135 uneven.wav dcshift .1 contrast 60
    like_sox 135 uneven.wav overdrive 10 30
    like_sox 135 uneven.wav compand .3,1 6:-70,-60,-20 -5 -20 .2
    like_sox 135 uneven.wav compand .01,.2 -80,-80,-40,-25,0,-8
    like_sox 135 uneven.wav compand .1,.2 -inf,-30.1,-inf,-30,-30 0 -90 .1
    like_sox 135 uneven.wav compand .01,.3,.2,.1 12:-40,-30,-20,-20,-10,-18
    like_sox 135 uneven.wav mcompand '.005,.1 -47,-40,-17,-33' 600 '.003,.05 -47,-40,-34,-34 -3'
}

@test "delays match SoX" {
    like_sox 125 stereo.wav echo .8 .9 100 .3 250.3 .2
    like_sox 125 stereo.wav echos .8 .7 40 .25
    like_sox 125 stereo.wav tremolo 6 50
    like_sox 125 stereo.wav flanger
    like_sox 125 stereo.wav flanger 1.3 5 -60 50 .7 sine 75
    like_sox 80 stereo.wav flanger 3 5 60 50 1.3 tri 40 quad
    like_sox 125 stereo.wav phaser
    like_sox 125 stereo.wav phaser .6 .66 2.5 .6 1.7 -t
    like_sox 125 stereo.wav reverb
    like_sox 125 stereo.wav reverb -w 80 30 60 70 20 -2
    like_sox 125 stereo.wav reverb 90 100 0 0
    like_sox 125 mono.wav reverb
    like_sox 125 six.wav reverb
    assert_near_sox 125 out.wav mono.wav -c 2 -e float out.wav reverb
}

@test "edits match SoX" {
    for effect in 'delay .1 +300s' 'repeat 2' reverse swap oops; do
        assert_same_as_sox out.wav -D stereo.wav out.wav $effect
    done
    assert_same_as_sox out.wav six.wav -t wavpcm out.wav swap
    assert_same_as_sox out.wav -D mono.wav -r 24k out.wav upsample 3
    assert_same_as_sox out.wav -D stereo.wav -r 14700 out.wav downsample 3
    like_sox 135 stereo.wav fade .2 .9 .3
    like_sox 135 stereo.wav fade t .2 -0 .4
    like_sox 135 stereo.wav fade h .3 fade q 0 .8 .5 fade p .1
    like_sox 135 stereo.wav fade .1 0
    like_sox 135 stereo.wav fade t .1 1.2 .4
    like_sox 135 stereo.wav splice .5
    like_sox 135 stereo.wav splice -t .3,.02,.01 +.4
    like_sox 135 stereo.wav splice -q .5,.2
    like_sox 100 stereo.wav speed 1.1
    like_sox 100 stereo.wav speed -200c rate -v
    like_sox 100 stereo.wav rate 16k speed 2
}

# assert_pitch_length_as_sox FRAMES CENTS
assert_pitch_length_as_sox() {
    onda -r 44100 -n -b 16 in.wav synth "$1s" sine
    onda -V1 in.wav onda.s16 pitch "$2"
    sox -V1 in.wav sox.s16 pitch "$2"
    assert_equal "$(byte_count onda.s16)" "$(byte_count sox.s16)"
}

# With these shifts, the length depends on the seventh digit of the factor.
@test "pitch gives the length that SoX does" {
    assert_pitch_length_as_sox 44100 -300
    assert_pitch_length_as_sox 30001 -1234
}

@test "only effects that make new sample values are dithered" {
    steps=$(chain_steps stereo.wav out.wav reverse swap delay 1s repeat bass 0 tempo 1)
    assert_equal "$steps" 'reverse swap delay repeat'
    assert_equal "$(chain_steps stereo.wav out.wav pitch 100)" 'pitch rate dither'
    assert_equal "$(chain_steps stereo.wav out.wav remix 1 reverb)" 'remix reverb channels dither'
    onda stereo.wav -c 4 out.wav avg -r
    onda stereo.wav expected.wav remix 0 1 0 2
    assert_same_samples out.wav expected.wav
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
    onda music.wav out.wav remix 1 2 1 2 1 2 loudnorm -16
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

@test "Ctrl-C ends an endless repeat" {
    mkfifo pipe
    # Descriptor 8 makes the read below end, and not hang, if onda ends without opening the pipe.
    # shellcheck disable=SC2094
    env --default-signal=INT onda mono.wav -t u8 pipe repeat - 8>pipe &
    exec 9<pipe
    assert_equal "$(head -c 900000 <&9 | wc -c)" 900000
    kill -INT $!
    assert_less "$(head -c 90000000 <&9 | wc -c)" 9000000
    assert_job_ends 0 $!
    assert_fails 2 'never ends' onda mono.wav out.wav repeat -
}

@test "the skeleton effect works in a chain" {
    skeleton=$BUILD/examples/skeleton_effect
    "$skeleton" float.wav out.wav vol .5 width 0 vol 2
    onda float.wav expected.wav remix - -
    assert_same_samples out.wav expected.wav
    assert_fails 1 'width: the audio must be stereo' "$skeleton" mono.wav out.wav width
}

@test "the reference page is the help" {
    cp "$SOURCE/docs/effects.md" page
    "$SOURCE/scripts/effects-page" onda page
    diff page "$SOURCE/docs/effects.md"
}
