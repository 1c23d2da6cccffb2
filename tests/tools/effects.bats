#!/usr/bin/env bats
# Effects through the command: most of them beside SoX.
# shellcheck disable=SC2086 # A variable without quotes holds several arguments.

load ../support/common

make_inputs() {
    sox -R -r 44100 -c 2 -n -e float music.wav synth 9 pinknoise sine 100-9000 tremolo 1.3 90 vol .2
}

# like_sox DB INPUT EFFECT...: asserts that onda's floats differ from SoX's by under -DB dB.
like_sox() {
    assert_near_sox "$1" out.wav "$2" -e float out.wav "${@:3}"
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

@test "headroom ends at the effects where SoX's does" {
    for effect in 'sinc 300-3400' 'fir .5 .5' hilbert 'echo .8 .5 10 .3' 'dcshift .1' 'dcshift 0' \
        overdrive phaser oops 'remix 1v2 2' 'remix 1 2' 'gain 0' 'vol 1' swap; do
        sox -V1 float.wav expected.wav gain -h $effect bass 6
        onda float.wav out.wav gain -h $effect bass 6
        assert_near "$(rms_db out.wav)" "$(rms_db expected.wav)" .05
    done
}

@test "a long delay gives the audio of short ones, in little memory" {
    needs /usr/bin/time
    onda music.wav out.wav repeat 1 delay 7 6.5
    onda music.wav expected.wav repeat 1 delay 3.5 3 delay 3.5 3.5
    assert_same_samples out.wav expected.wav
    skip_if_sanitized 'a sanitizer adds memory'
    /usr/bin/time -f %M -o kb onda stereo.wav -n repeat 99 delay 90 600
    assert_less "$(<kb)" 16000
}

@test "silence keeps or drops a long pause exactly, in little memory" {
    needs /usr/bin/time
    # The pauses last 4 s, 6 s and 4 s, and only the second reaches 5 s.
    sox -R -r 44100 -c 2 -n -b 16 pauses.wav synth 17 noise vol .001
    sox -D stereo.wav bursts.wav trim .2 .5 repeat 3 pad 4@.5 6@1 4@1.5
    sox -D -m -v 1 pauses.wav -v 1 bursts.wav in.wav
    onda in.wav out.wav silence 0 1 7.0 1%
    assert_same_samples out.wav in.wav
    assert_same_as_sox out.wav in.wav out.wav silence 0 1 5.0 1%
    assert_same_as_sox out.wav in.wav out.wav silence 1 4.0 0%
    skip_if_sanitized 'a sanitizer adds memory'
    /usr/bin/time -f %M -o kb onda pauses.wav -n repeat 5 silence 0 1 2:00 1%
    assert_less "$(<kb)" 16000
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

# bats test_tags=native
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
