#!/usr/bin/env bats
# The block codecs. Decoders get random codes, which reach every step and limit, and must agree
# with a peer to the bit. Encoders are judged by what a peer decodes.

load ../support/common

make_inputs() {
    for mask in ff bb 9d 3f; do
        bash "$BATS_TEST_DIRNAME/random_codes.bash" "0x$mask" >"codes-$mask"
    done
}

@test "headerless ADPCM is decoded as SoX does" {
    for codes in codes-{ff,bb,9d}; do
        for type in vox ima cvu; do
            assert_decodes_as_sox -t "$type" "$codes"
        done
    done
    assert_decodes_as_sox -X -t vox codes-9d
}

@test "Creative and Maxis ADPCM are decoded as SoX does" {
    for codec in '\1' '\2' '\3'; do
        for codes in codes-{ff,bb}; do
            bytes "Creative Voice File\32\32\0\12\1\51\21\1\272\13\0\203$codec" >in.voc
            cat "$codes" >>in.voc
            assert_decodes_as_sox in.voc
        done
    done
    for channels in '\1' '\2'; do
        bytes "XAI\0\0\0\0\0\1\0$channels\0\42\126\0\0\0\0\0\0\4\0\20\0" | cat - codes-3f >in.xa
        assert_decodes_as_sox in.xa
    done
}

@test "G.726 is decoded as SoX does" {
    needs ffmpeg
    au_encodings=([4]='\27' [3]='\31' [5]='\32')
    for bits in 3 4 5; do
        bytes ".snd\0\0\0\40\0\0\0\0\0\0\0${au_encodings[bits]}\0\0\37\100\0\0\0\1%8s" >in.au
        quiet_ffmpeg -i phone.wav -af volume=.3 -code_size "$bits" -f g726le - >>in.au
        onda in.au onda.s16
        sox --ignore-length in.au sox.s16
        assert_same_bytes onda.s16 sox.s16
        assert_equal "$(byte_count onda.s16)" 16000
        assert_equal "$(onda --i -e in.au)" "$(soxi -e in.au)"
    done
}

@test "G.726 from libsndfile is decoded as libsndfile does" {
    needs sndfile-convert
    sox phone.wav -t ul codes
    for encoding in '\27' '\31' '\32'; do
        bytes ".snd\0\0\0\30\0\0\12\214\0\0\0$encoding\0\0\37\100\0\0\0\1" >in.au
        head -c 2700 codes >>in.au
        sndfile-convert -pcm16 in.au expected.wav
        assert_equal "$(samples16 onda in.au)" "$(samples16 sox expected.wav)"
    done
}

# bats test_tags=libraries
@test "WAV codecs are decoded as SoX does" {
    for input in phone.wav stereo.wav; do
        for file in {ima,ms,gsm}.wav {ima,ms}.w64; do
            sox -V1 "$input" -e "${file%.*}" "$file"
            assert_decodes_as_sox "$file"
        done
    done
    needs ffmpeg
    for codec in adpcm_ima_wav adpcm_ms; do
        quiet_ffmpeg -i stereo.wav -c:a "$codec" in.wav
        assert_decodes_as_sox in.wav
        truncate -s -304 in.wav
        assert_decodes_as_sox in.wav
    done
}

@test "Apple's IMA ADPCM is decoded as FFmpeg does" {
    needs ffmpeg
    for file in in.aifc in.caf; do
        quiet_ffmpeg -i stereo.wav -c:a adpcm_ima_qt "$file"
        assert_equal "$(samples16 onda "$file")" "$(ffmpeg_samples16 "$file")"
        assert_equal "$(onda --i -e "$file")" 'IMA ADPCM'
    done
}

# bats test_tags=libraries
@test "GSM in AIFC is decoded as FFmpeg does" {
    needs ffmpeg sndfile-convert
    sndfile-convert -gsm610 phone.wav in.aifc
    assert_equal "$(samples16 onda in.aifc)" "$(ffmpeg_samples16 in.aifc)"
}

@test "WAV ADPCM has SoX's header and is as faithful" {
    needs sndfile-convert
    for encoding in ima ms; do
        for input in phone.wav stereo.wav six.wav; do
            sox -D "$input" -e "$encoding" sox.wav
            onda -D "$input" -e "$encoding" onda.wav
            assert_same_bytes -n 56 onda.wav sox.wav
            error_db=$(rms_difference_db "$input" onda.wav)
            assert_less "$error_db" "$(rms_difference_db "$input" sox.wav)" +1
        done
        onda stereo.wav -e "$encoding" out.w64
        sndfile-convert -pcm16 out.w64 expected.wav
        assert_equal "$(samples16 onda out.w64)" "$(samples16 sox expected.wav)"
    done
}

@test "a WAV file states its true frames though they were not known at first" {
    sox mono.wav -t s16 - trim 0 1234s | onda -V1 -t s16 - -e ima out.wav
    assert_equal "$(od -An -j 48 -N 4 -tu4 out.wav | xargs)" 1234
}

@test "filtered CVSD has SoX's gains" {
    for rate in 8000 32000; do
        for hertz in 200 700 2000; do
            sox -D -r 8000 -n -b 16 tone.wav synth .5 sine "$hertz" vol .2
            sox tone.wav -r "$rate" sox.dvms
            onda -V1 tone.wav -r "$rate" encoded.dvms
            onda sox.dvms decoded.wav
            expected=$(rms_db sox.dvms bandpass "$hertz" 50)
            assert_near "$(rms_db encoded.dvms bandpass "$hertz" 50)" "$expected" .999
            assert_near "$(rms_db decoded.wav bandpass "$hertz" 50)" "$expected" .999
        done
    done
}

@test "CVSD takes its bit rate and bit order from the options" {
    onda phone.wav plain.cvsd
    assert_equal "$(byte_count plain.cvsd)" 2000
    onda phone.wav -X reversed.cvsd
    assert_equal "$(samples16 sox -X reversed.cvsd)" "$(samples16 sox plain.cvsd)"
    assert_equal "$(samples16 onda -X reversed.cvsd)" "$(samples16 onda plain.cvsd)"

    onda phone.wav -r 32k fast.cvsd
    assert_equal "$(byte_count fast.cvsd)" 4000
    onda -r 32k fast.cvsd out.wav
    assert_equal "$(soxi -r out.wav)" 8000
    assert_equal "$(soxi -s out.wav)" 8000
}

# bats test_tags=libraries
@test "AMR-WB is written in its lowest and highest modes, and read as SoX does" {
    frame_bytes=([0]=18 [8]=61)
    for mode in 0 8; do
        onda -V1 mono.wav -C "$mode" out.awb trim .2 .2
        assert_decodes_as_sox out.awb
        assert_equal "$(byte_count out.awb)" $((9 + 10 * frame_bytes[mode]))
    done
}

# bats test_tags=libraries
@test "seeking gives the samples that reading does" {
    needs ffmpeg
    quiet_ffmpeg -i stereo.wav -c:a adpcm_ima_qt in.aifc
    onda stereo.wav -e ms in.ms.wav
    onda stereo.wav -e ima in.ima.wav
    onda phone.wav -e gsm in.gsm.wav
    onda phone.wav -e ima in.prc
    for type in vox gsm amr-nb cvsd hcom txw voc 8svx dat; do
        onda -V1 stereo.wav "in.$type"
    done
    for file in in.*; do
        onda -V1 "$file" -e float whole.wav
        onda -V1 "$file" -e float part.wav trim 4321s 999s
        sox whole.wav expected.wav trim 4321s 999s
        assert_equal "$(samples16 sox part.wav)" "$(samples16 sox expected.wav)"
    done
}

# bats test_tags=libraries
@test "LPC-10 matches SoX's" {
    sox -D -r 8k -n -b 16 voice.wav synth 9000s saw 110-160 vol .3 lowpass 1500
    sox -D voice.wav sox.lpc10
    onda sox.lpc10 onda.f32
    sox sox.lpc10 sox.f32
    assert_floats_agree onda.f32 sox.f32
    onda -D voice.wav onda.lpc
    assert_equal "$(byte_count onda.lpc)" 350
    assert_near "$(rms_db onda.lpc)" "$(rms_db sox.lpc10)" .999
}
