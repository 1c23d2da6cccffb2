#!/usr/bin/env bats
# The command's options for devices, where no clock is needed. test_command.c has the rest.

# bats file_tags=devices
load ../support/common

# bats test_tags=libraries
@test "mistakes are named in one line" {
    assert_fails 1 AUDIODRIVER env AUDIODRIVER=oss onda stereo.wav -d
    assert_fails 1 'type must be' onda stereo.wav -t wav -d
    assert_fails 2 alsa/hw:7 env AUDIODEV=hw:7 onda stereo.wav -d
    assert_fails 2 PulseAudio onda stereo.wav -t pulseaudio
    assert_fails 2 'type of device' onda stereo.wav out.alsa
    assert_fails 2 'whole number' env AUDIODEVICE=null onda -r 8000.5 -d out.wav
    assert_fails 1 'must be followed' env AUDIODEVICE=null "$BUILD/compat/bin/rec" out.wav -r 8k
    assert_fails 2 "cannot open 'alsa/nothing'" onda -n -t alsa nothing trim 0 1
    assert_absent out.wav
}

@test "with no default device, the message names each that was tried" {
    assert_fails 2 snd/default onda -n -d trim 0 0.1
    assert_matches stderr 'snd/default.*pulse.*alsa/default'
}

@test "a recording that cannot start leaves the old file" {
    cp stereo.wav out.wav
    assert_fails 2 socket/none env AUDIODEVICE=socket/none "$BUILD/compat/bin/rec" out.wav
    assert_same_bytes out.wav stereo.wav
}

# bats test_tags=libraries
@test "the chain converts to what ALSA has" {
    cat >alsa.conf <<END
pcm.only {
    type plug
    slave {
        format S16_LE rate 44100 channels 2
        pcm { type file format raw file "$PWD/played.raw" slave.pcm { type null } }
    }
}
END
    sox -R -r 48k -c 2 -n -b 16 in.wav synth 14403s noise vol .5
    timeout 60 onda -D in.wav -t alsa only
    onda -D in.wav -r 44100 expected.s16
    assert_same_bytes -n "$(byte_count expected.s16)" played.raw expected.s16
}
