#!/usr/bin/env bats
# The command's options for formats and tags, and the example formats.
# shellcheck disable=SC2086 # A variable without quotes holds several arguments.

load ../support/common

# ffprobe_tag FILE KEY: the first value of that tag.
ffprobe_tag() {
    ffprobe -v error -show_entries "stream_tags=$2:format_tags=$2" -of default=nw=1:nk=1 "$1" |
        sed -n 1p
}

# bats test_tags=libraries
@test "tags and a cover go to and from FFmpeg" {
    needs ffmpeg
    quiet_ffmpeg -f lavfi -i color=s=8x8 -frames:v 1 cover.png
    quiet_ffmpeg -i stereo.wav -i cover.png -map 0 -map 1 -c:v copy -disposition:v attached_pic \
        -metadata title='Grüße "1"' -metadata date=2001 in.mp3
    previous=in.mp3
    for file in out.{wav,opus,aiff,ogg,wv,flac,mp3}; do
        onda "$previous" "$file"
        assert_equal "$(ffprobe_tag "$file" title)" 'Grüße "1"'
        quiet_ffmpeg -i "$file" -an -c:v copy -f image2 "$file.png"
        assert_same_bytes "$file.png" cover.png
        previous=$file
    done
    assert_equal "$(ffprobe_tag out.flac date)" 2001
}

# bats test_tags=libraries
@test "the comment options do as in SoX" {
    printf '\xef\xbb\xbfA=1\r\n \nB=2' >comments
    onda stereo.wav --comment-file comments --add-comment C=3 tagged.flac
    assert_equal "$(soxi -a tagged.flac | xargs)" 'A=1 B=2 C=3'
    onda tagged.flac --add-comment D=4 out.ogg
    assert_equal "$(soxi -a out.ogg | xargs)" 'A=1 B=2 C=3 D=4'
    onda tagged.flac --comment hi out.aiff
    assert_equal "$(soxi -a out.aiff)" hi
    onda tagged.flac --comment '' out.wav
    assert_same_bytes out.wav stereo.wav

    onda stereo.wav --comment Year=1999 --add-comment Title=é out.mp3
    assert_equal "$(onda --i -a out.mp3 | xargs)" 'Title=é Year=1999'
    soxi -a out.mp3 >tags
    assert_contains tags Year=1999
    onda stereo.wav --comment $'TT=\e[2J' out.wv
    assert_equal "$(onda --i -a out.wv)" 'TT=\x1b[2J'

    assert_warns 'no tags' onda stereo.wav --comment x out.s16
    assert_fails 1 output onda --comment x stereo.wav out.wav
    assert_fails 1 nowhere onda stereo.wav --comment-file nowhere out.wav
}

# bats test_tags=libraries
@test "tags that are positions follow the audio" {
    onda mono.wav --comment LOOPSTART=800 --add-comment LOOPLENGTH=80 \
        --add-comment CHAPTER01=00:00:00.250 in.flac
    onda in.flac -r 16k --add-comment A=1 out.ogg
    tags=$(onda --i -a out.ogg | xargs)
    assert_equal "$tags" 'A=1 CHAPTER000=00:00:00.250 LOOPSTART=1600 LOOPLENGTH=160'
    assert_quiet onda in.flac out.flac trim 0.05
    tags=$(onda --i -a out.flac | xargs)
    assert_equal "$tags" 'CHAPTER000=00:00:00.200 LOOPSTART=400 LOOPLENGTH=80'
    assert_warns untrue onda in.flac out.flac reverse
    assert_empty "$(onda --i -a out.flac)"
}

@test "an encoder's own comment leaves a WAV header plain" {
    sox stereo.wav in.flac
    onda in.flac out.wav
    assert_same_bytes out.wav stereo.wav
}

@test "nibbles and bits are reversed as in SoX" {
    for options in -N -X '-N -X'; do
        sox -D mono.wav $options sox.u8
        onda -D mono.wav $options onda.u8
        assert_same_bytes onda.u8 sox.u8
        assert_same_as_sox out.wav -r 8k -c 1 $options sox.u8 out.wav
    done
}

@test "help for a format comes from its handler" {
    onda --help-format MP3 >help
    assert_contains help 'restricted to: 8000 11025'
    assert_contains help libmp3lame0
    onda --help-format all >help
    assert_equal "$(grep -c '^Format: aiff$' help)" 1
    assert_fails 1 nothing onda --help-format nothing
}

# bats test_tags=native
@test "converting a WAV file loads no codec library" {
    LD_DEBUG=files onda stereo.wav out.aiff 2>loader.log
    assert_same_samples out.aiff stereo.wav
    assert_lacks loader.log 'dynamically loaded'
}

# assert_skeleton_works EXAMPLE TYPE
assert_skeleton_works() {
    "$BUILD/examples/$1" stereo.wav "out.$2"
    mv "out.$2" nameless
    "$BUILD/examples/$1" nameless "$1.wav"
    assert_same_bytes "$1.wav" stereo.wav
    head -c 9 nameless >"cut.$2"
    assert_fails 2 "cut.$2" "$BUILD/examples/$1" "cut.$2" out.wav
}

# bats test_tags=no-command,native
@test "the skeleton formats work" {
    assert_skeleton_works skeleton_format plain
    assert_skeleton_works skeleton_codec delta
}

# bats test_tags=linked
@test "a library that is linked in is not loaded again" {
    LD_DEBUG=files onda stereo.wav out.flac 2>loader.log
    assert_lacks loader.log 'dynamically loaded'
    assert_same_samples out.flac stereo.wav
}
