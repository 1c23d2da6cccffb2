#!/usr/bin/env bats
# The M4A and G.722 files that Onda writes, as FFmpeg and mutagen read them.

# bats file_tags=libraries
load ../support/common

before_each_test() {
    needs ffmpeg ffprobe
}

# probe ENTRIES FILE: ffprobe's values on one line.
probe() {
    ffprobe -v error -show_entries "$1" -of csv=p=0 "$2" | xargs
}

# mp4_items FILE: what mutagen finds. Debian installs it for its own Python.
mp4_items() {
    /usr/bin/python3 -c 'import mutagen' || skip_missing python3-mutagen
    /usr/bin/python3 "$BATS_TEST_DIRNAME/mp4_items.py" "$1"
}

@test "AAC and ALAC have the exact length" {
    for frames in 1 1024 4096 33001; do
        sox stereo.wav in.wav trim 0 "${frames}s"
        for codec in aac alac; do
            assert_quiet onda in.wav -e "$codec" out.m4a
            assert_equal "$(probe stream=codec_name,duration_ts out.m4a)" "$codec,$frames"
            assert_quiet onda out.m4a out.wav
            assert_equal "$(soxi -s out.wav) $(stated_frames out.m4a)" "$frames $frames"
        done
    done
}

@test "an empty M4A can be read" {
    for codec in aac alac; do
        onda stereo.wav -e "$codec" out.m4a trim 0 0
        assert_equal "$(stated_frames out.m4a)" 0
    done
}

@test "AAC is in time with its source, and has the bit rate asked for" {
    sox -R -n -r 44100 -b 16 in.wav synth 2 sine 200-3000 synth pinknoise mix gain -6
    onda in.wav -C 160 out.m4a
    quiet_ffmpeg -i out.m4a -t 2 decoded.wav
    assert_less "$(rms_difference_db in.wav decoded.wav)" -35
    onda in.wav -C 48 out.m4a
    assert_near "$(probe stream=bit_rate out.m4a)" 48000 5000
    assert_fails 2 'from 8 to 264 kbit/s' onda in.wav -C 300 out.m4a
}

@test "ALAC is lossless, and is written only when asked for or read" {
    onda six.wav -e alac out.m4a
    quiet_ffmpeg -i out.m4a -c:a pcm_s24le decoded.wav
    assert_same_samples decoded.wav six.wav
    onda out.m4a again.m4a
    assert_equal "$(probe stream=codec_name,bits_per_raw_sample again.m4a)" alac,24
    onda six.wav lossy.m4a trim 0 0.1
    assert_equal "$(probe stream=codec_name lossy.m4a)" aac
    onda stereo.wav -e a out.wav
    assert_equal "$(soxi -e out.wav)" A-law
}

@test "an M4A that went through a pipe can be read from one" {
    onda stereo.wav -e alac -t m4a - | cat >out.m4a
    piped out.m4a | quiet_ffmpeg -i - decoded.wav
    assert_same_samples decoded.wav stereo.wav
}

@test "AAC keeps every channel of audio that has no layout" {
    sox -n -r 16000 -c 6 -b 16 in.au synth 0.5 sine 2000 gain -10
    onda in.au out.m4a
    onda out.m4a decoded.wav
    assert_near "$(rms_db decoded.wav remix 4)" -13 0.5
    mp4_items out.m4a >items
    assert_contains items CHANNEL_MASK=0x0000
}

@test "tags take the names that MP4 has for them, and come back" {
    printf '%s\n' Title=Café Artist=One Artist=Two Date=2020-01-02 Tracknumber=3 Tracktotal=12 \
        Discnumber=1 Disctotal=2 ArtistSort=Eno BPM=120 Compilation=1 MUSICBRAINZ_TRACKID=abc \
        Speaker=Ann >tags
    onda stereo.wav --comment-file tags out.m4a trim 0 0.1
    mp4_items out.m4a >items
    for item in ©nam=Café ©ART=One ©ART=Two ©day=2020-01-02 'trkn=(3, 12)' 'disk=(1, 2)' soar=Eno \
        tmpo=120 cpil=True 'iTunes:MusicBrainz Track Id=abc' iTunes:Speaker=Ann; do
        assert_contains items "$item"
    done
    assert_equal "$(onda --i -a out.m4a | sort)" "$(sort tags)"
    onda stereo.wav --comment Track=4/9 --add-comment Year=1999 --add-comment Discnumber=A \
        out.m4a trim 0 0.1
    assert_equal "$(onda --i -a out.m4a | sort | xargs)" \
        'Date=1999 Discnumber=A Tracknumber=4 Tracktotal=9'
}

@test "an audiobook has its picture and its chapters" {
    quiet_ffmpeg -f lavfi -i color=s=16x16 -frames 1 cover.png
    quiet_ffmpeg -i stereo.wav -i cover.png -map 0 -map 1 -c:v copy -disposition:v attached_pic \
        -metadata CHAPTER001=00:00:00.100 -metadata CHAPTER001NAME=Début \
        -metadata CHAPTER002=00:00:00.500 -metadata CHAPTER002NAME=Fin in.flac
    onda in.flac file.m4b
    onda file.m4b -t m4b - | cat >piped.m4b
    assert_equal "$(probe format_tags=major_brand file.m4b)" M4B
    for file in file.m4b piped.m4b; do
        assert_equal "$(probe chapter=start:chapter_tags=title "$file")" '4410,Début 22050,Fin'
        mp4_items "$file" >items
        assert_contains items chapter=Début
        assert_contains items "type 14 and $(byte_count cover.png) bytes"
    done
}

@test "G.722 is written and read as FFmpeg does" {
    sox stereo.wav -r 16000 -c 1 in.wav trim 0 10000s
    onda in.wav out.g722
    quiet_ffmpeg -i in.wav expected.g722
    assert_same_bytes out.g722 expected.g722
    assert_equal "$(stated_frames out.g722)" $((2 * $(byte_count out.g722)))
    assert_equal "$(samples16 onda out.g722)" "$(ffmpeg_samples16 out.g722)"
    assert_equal "$(piped out.g722 | samples16 onda -t g722 -)" "$(ffmpeg_samples16 out.g722)"
    assert_seeks_exactly out.g722 2001
    touch empty.g722
    assert_equal "$(stated_frames empty.g722)" 0
}
