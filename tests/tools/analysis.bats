#!/usr/bin/env bats
# The effects that make, measure, draw, clean and cut audio, as commands and beside SoX.
# shellcheck disable=SC2086 # A variable without quotes holds several arguments.

load ../support/common

# speech.wav is two seconds of hiss.wav plus clean.wav, which has bursts at 0.6 s and 1.4 s.
make_inputs() {
    sox -R -r 16k -n -b 16 clean.wav synth .8 saw 130:170 vol .2 fade .02 .8 .02 pad .6 .4@.4 .2
    sox -R -r 16k -n -b 16 hiss.wav synth 2 noise vol .002
    sox -D -m -v 1 clean.wav -v 1 hiss.wav speech.wav
}

assert_prints_as_sox() {
    assert_equal "$(onda "$@" 2>&1)" "$(sox "$@" 2>&1)"
}

# png_size FILE: the bytes of its width and height.
png_size() {
    od -An -tu1 -j16 -N8 "$1"
}

# grey_pixels FILE [FFMPEG_FILTER]: its pixels, one to a line.
grey_pixels() {
    quiet_ffmpeg -i "$1" -vf "${2:-null}" -f rawvideo -pix_fmt gray - | od -An -v -tu1 -w1
}

@test "synth gives what SoX does" {
    for voice in 'sq 4800' 'tri A2-A5 10 20 30' 'trap 300 0 0 70' 'exp 4k+100' 'pluck E2' \
        'pl 1k 0 0 80 50 70' noise tpdf pink brown 'sin 200:500 synth sq fmod %3' \
        'sine synth tri amod 3 20 synth saw mix' 'sine bass +6'; do
        assert_near_sox 120 out.wav -R -n -e float -b 32 out.wav synth .5 $voice
    done
}

@test "the null input gets a channel for each voice" {
    assert_near_sox 120 out.wav -n out.wav synth .1 sine 300 sine 400 sine 500
    assert_near_sox 120 out.wav -c 2 -r 8k -n out.wav synth .1 sine 300 sine 400 sine 500
    assert_near_sox 120 out.wav -c 3 -n out.wav synth .1 sine 300 sine 400
    assert_near_sox 120 out.wav -n -c 2 out.wav synth .1
    assert_near_sox 120 out.wav float.wav out.wav synth 9 sine mix
    assert_near_sox 70 out.wav -n -r 8k out.wav synth 1 sine 300
}

@test "stat and stats print what SoX does" {
    for file in stereo.wav six.wav speech.wav; do
        for effect in stat 'stat -v' 'stat -rms' 'stat -s 65536' 'stats -b 16' 'stats -x 12' \
            'stats -s -20 -w .01' 'trim .5 7s stats'; do
            assert_prints_as_sox "$file" -n $effect
        done
    done
    assert_prints_as_sox speech.wav -n trim 0 22050s stats
    assert_prints_as_sox -n -n trim 0 1 stats
    assert_prints_as_sox -n -n synth 1 sq 100 stats stat
    assert_prints_as_sox -n -n synth 1 sq 100 -80 stat
}

@test "stat lists samples and spectra" {
    onda -n -n synth 4s sq 12k vol .5 stat -d 2>dump
    assert_matches dump '^40000000 40000000 c0000000'
    onda -r 8192 -n -n synth 5000s sine 1k stat -freq 2>spectrum
    assert_equal "$(grep -c '^[0-9]' spectrum)" 4096
    assert_matches spectrum '^1000.000000  4194303.99'
}

@test "the figures come as JSON" {
    needs jq python3
    onda -n -n synth 1 sine 997 sine 0 vol .5 stats -j 2>stats.json
    onda -n -n synth 1 sine 997 sine 0 vol .5 stat -j 2>stat.json
    onda -n -n trim 0 0 stats -j -l 2>empty.json
    for file in *.json; do
        python3 -m json.tool "$file" >/dev/null # It is stricter than jq.
    done
    assert_equal "$(jq '.channels | length' stats.json)" 2
    assert_near "$(jq '.channels[0].peak_level_db' stats.json)" -6 .5
    assert_contains <(jq -c '.channels[1]' stats.json) '"peak_level_db":null'
    assert_equal "$(jq .num_samples stats.json)" 48000
    assert_near "$(jq .rms_amplitude stat.json)" .25 5e-7
    assert_contains <(jq -c .overall empty.json) '"max_level":null'
}

@test "stat -freq prints SoX's frequencies" {
    sox stereo.wav -n remix 1 trim 0 4096s stat -freq 2>expected
    onda stereo.wav -n remix 1 trim 0 4096s stat -freq 2>report
    assert_equal "$(awk 'NR <= 2048 { print $1 }' report)" "$(awk 'NR <= 2048 { print $1 }' expected)"
}

# bats test_tags=libraries
@test "a spectrogram has the size of SoX's" {
    for options in '' '-X 500' '-x 200 -X 100' '-X 33.3 -d 2 -t T' '-y 200 -S .5' '-Y 300 -r' \
        '-w dolph -z 150 -x 100' '-w rect -s -x 123' '-S 9'; do
        for file in mono.wav six.wav; do
            sox "$file" -n spectrogram $options -o sox.png
            onda "$file" -n spectrogram $options -o - >onda.png
            assert_equal "$(png_size onda.png)" "$(png_size sox.png)"
        done
    done
}

# bats test_tags=libraries
@test "a spectrogram has the levels of SoX's" {
    needs ffmpeg
    for options in '-y 129' '-y 100 -w hamming -Z -20' '-y 65 -w kaiser -l' '-y 65 -w dolph'; do
        for program in onda sox; do
            "$program" speech.wav -n spectrogram -r -m -x 100 $options -o "$program.png"
            grey_pixels "$program.png" >"$program.txt"
        done
        error=$(paste onda.txt sox.txt | awk -f "$BATS_TEST_DIRNAME/mean_square_difference.awk")
        assert_near "$error" 0 1
    done
}

# brightest_row OPTION...: where a spectrogram shows a 1 kHz tone, and how brightly.
brightest_row() {
    onda -r 8k -n -n synth 1 sine 1k vol .01 spectrogram -rm -x 100 -y 257 "$@"
    grey_pixels spectrogram.png format=gray,crop=1:257:50:0 |
        awk -f "$BATS_TEST_DIRNAME/brightest_row.awk"
}

# bats test_tags=libraries
@test "a tone lies where the frequency axis says" {
    needs ffmpeg
    assert_equal "$(brightest_row -z 100 -Z 0.2)" '64 153'
    assert_equal "$(brightest_row -n -R 500:1500)" '128 255'
    assert_equal "$(brightest_row -n -L -R 250:)" '128 255'
}

# bats test_tags=libraries
@test "a spectrogram may be taller than libpng usually allows" {
    onda -c 1024 -r 8k -n -n trim 0 1s spectrogram -r -y 1025 -x 100
    height=$(od -An -tu4 --endian=big -j20 -N4 spectrogram.png | xargs)
    assert_equal "$height" $((1024 * (1025 + 1) - 1))
}

# bats test_tags=libraries
@test "a side file is replaced only on success" {
    echo old | tee out.wav >old.png
    assert_fails 2 no/new.png onda stereo.wav out.wav spectrogram -o no/new.png
    assert_fails 2 no/profile onda stereo.wav out.wav noiseprof no/profile
    assert_fails 2 no/out.wav onda stereo.wav no/out.wav spectrogram -o old.png
    assert_equal "$(<out.wav)" old
    assert_equal "$(<old.png)" old
    assert_fails 2 /dev/full onda stereo.wav -n spectrogram -o /dev/full
}

# Bins at the threshold open by chance, which moves either figure by some tenths of a dB.
@test "noisered is as clean as SoX's with either profile" {
    sox hiss.wav -n noiseprof sox.prof
    onda hiss.wav -n noiseprof >onda.prof
    for profile in sox.prof onda.prof; do
        sox speech.wav -e float sox.wav noisered "$profile" .2
        onda speech.wav -e float onda.wav noisered "$profile" .2
        assert_equal "$(soxi -V1 -s onda.wav)" "$(soxi -V1 -s sox.wav)"
        noise=$(rms_db onda.wav trim .1 .4)
        assert_less "$noise" "$(rms_db sox.wav trim .1 .4)" +1
        assert_less "$noise" "$(rms_db hiss.wav)" -20
        distortion=$(rms_difference_db onda.wav clean.wav trim .7 .2)
        assert_less "$distortion" "$(rms_difference_db sox.wav clean.wav trim .7 .2)" +.5
        assert_less "$distortion" "$(rms_db clean.wav trim .7 .2)" -20
    done
}

@test "a profile is read from standard input, or as an editor saves it" {
    onda mono.wav -n noiseprof profile
    onda -D mono.wav expected.wav noisered profile norm
    onda -D mono.wav piped.wav noisered norm <profile
    assert_same_bytes piped.wav expected.wav
    sed '1s/^/\xef\xbb\xbf/; s/$/\r\n/' profile >edited
    onda -D mono.wav edited.wav noisered edited norm
    assert_same_bytes edited.wav expected.wav
    assert_fails 2 1-channel onda stereo.wav -n noisered profile
    head -c 999 profile >short
    assert_fails 2 "'short' is not a profile" onda mono.wav -n noisered short
}

@test "a profile of digital silence removes nothing" {
    onda -r 8k -n -n trim 0 1 noiseprof profile
    onda mono.wav out.wav noisered profile 1
    assert_near "$(rms_db out.wav trim .6 .2)" "$(rms_db mono.wav trim .6 .2)" .447
}

@test "padding keeps both ends through noisered" {
    onda -r 8k -n -n trim 0 1 noiseprof none.prof
    onda -r 8k -n tone.f64 synth 1 sine 400
    onda -r 8k -c 1 tone.f64 kept.f64 pad 1024s 1024s noisered none.prof trim 1024s
    assert_equal "$(byte_count kept.f64)" $((8000 * 8))
    # Samples 5 and 7985 are crests. At the first, the gate is only half open.
    assert_greater "$(od -An -tf8 -j $((5 * 8)) -N8 kept.f64 | xargs)" .45
    assert_near "$(od -An -tf8 -j $((7985 * 8)) -N8 kept.f64 | xargs)" 1 .01
}

# level_after_agc VOLUME TARGET: the level once the gain control has settled.
level_after_agc() {
    onda speech.wav agc.wav vol "$1" repeat 4 speexdsp -agc "$2"
    rms_db agc.wav trim 8
}

# bats test_tags=libraries
@test "speexdsp cleans and levels without delay" {
    onda speech.wav out.wav speexdsp -denoise 20
    assert_equal "$(soxi -s out.wav)" "$(soxi -s speech.wav)"
    assert_less "$(rms_db out.wav trim .1 .4)" "$(rms_db hiss.wav)" -10
    assert_less "$(rms_difference_db out.wav clean.wav)" "$(rms_db clean.wav)" -10

    level=$(level_after_agc 1 80)
    assert_near "$(level_after_agc .25 80)" "$level" .999
    level_at_half=$(level_after_agc 1 40)
    assert_less "$level_at_half" "$level" -5
    assert_less "$level" "$level_at_half" +7
    assert_warns 'speexdsp: clipped' onda speech.wav -n vol 99 speexdsp
    assert_warns WARN onda speech.wav -n speexdsp -dereverb
}

@test "silence and vad cut where SoX does" {
    sox -D speech.wav two.wav remix 1 1v.3 delay 0 .05
    for file in speech.wav two.wav; do
        for effect in 'silence 1 0.1 1% -1 0.2 1%' 'silence 1 0.3 1% 1 2 1%' \
            'reverse silence 1 0.1 0.5% reverse' 'silence 2 0.1 -40d 2 0.1 -40d' 'silence 1 1 0%' \
            'silence 1 0.100000 1.000000% -1 0.500000 1.000000%' 'silence 0 -1 0.25 1%' \
            vad 'vad -t 5 -p 1' 'vad -f 35 -m .05 -b .2 -s .3 -r 1'; do
            assert_same_as_sox out.wav "$file" out.wav $effect
        done
    done
}

@test "silence -l leaves each pause and repeats nothing" {
    onda speech.wav left.wav silence -l 1 0.1 1% -1 0.5 1%
    onda speech.wav plain.wav silence 1 0.1 1%
    assert_same_bytes left.wav plain.wav
    onda speech.wav left.wav silence -l 1 0.1 1% 1 0.25 1%
    onda speech.wav plain.wav silence 1 0.1 1% 1 0.25 1%
    assert_equal "$(soxi -s left.wav)" $(($(soxi -s plain.wav) + 4000))
}

@test "silence ends endless audio" {
    timeout 20 onda -n -t s8 - synth sq 500 synth sq amod 1 silence 1 0.1 1% 1 0.1 1% >out
    assert_equal $(($(byte_count out) / 480)) 51
}

# bats test_tags=libraries
@test "ladspa gives what SoX does" {
    needs_file /usr/lib/ladspa/amp.so
    for plugin in 'amp.so amp_stereo .5' '-r filter.so lpf' '-r delay.so delay_5s .01' \
        'sine.so sine_faaa'; do
        LADSPA_PATH=/nowhere::/usr/lib/ladspa \
            assert_near_sox 130 out.wav float.wav out.wav ladspa $plugin
    done
}

# bats test_tags=libraries
@test "ladspa -l removes a reported latency" {
    needs_file /usr/include/ladspa.h
    "$CC" -shared -fPIC -o late.so "$BATS_TEST_DIRNAME/late_plugin.c"
    onda stereo.wav -e float out.wav ladspa -l -r ./late 1
    assert_same_samples out.wav stereo.wav
    LADSPA_PATH=. onda stereo.wav -e float out.wav ladspa -r late 1
    sox stereo.wav late.wav pad 300s trim 0 1
    assert_same_samples out.wav late.wav
    assert_fails 2 "no default for 'gain'" onda mono.wav -n ladspa ./late.so
    assert_fails 1 stereo.wav onda mono.wav -n ladspa ./stereo.wav
}
