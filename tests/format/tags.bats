#!/usr/bin/env bats
# Tags stay true of the audio, and have each scheme's own names. mutagen is the judge.

load ../support/common

# with_mutagen SCRIPT ARGUMENT...: Debian installs mutagen for its own Python.
with_mutagen() {
    /usr/bin/python3 -c 'import mutagen' || skip_missing python3-mutagen
    /usr/bin/python3 "$BATS_TEST_DIRNAME/$1" "${@:2}"
}

# items FILE: its tags on one line, sorted.
items() {
    with_mutagen tag_items.py "$1" | LC_ALL=C sort | paste -sd '|'
}

# tagged FILE TAG...: makes the file from stereo.wav.
tagged() {
    printf '%s\n' "${@:2}" >tags
    onda stereo.wav --comment-file tags "$1"
}

listed() {
    onda --i -a "$1" | paste -sd '|'
}

# add_chunk FILE ID CONTENTS_FILE: appends a chunk of under 64 KiB to a WAV.
add_chunk() {
    local size
    size=$(byte_count "$3")
    bytes "$2$(printf '\\%o' $((size % 256)) $((size / 256)) 0 0)" | cat - "$3" >>"$1"
    truncate -s %2 "$1"
}

# bats test_tags=libraries
@test "ReplayGain is kept for the same audio, corrected for a volume, and else dropped" {
    tagged in.flac 'REPLAYGAIN_TRACK_GAIN=-9.00 dB' 'REPLAYGAIN_ALBUM_GAIN=-7.5 dB' \
        REPLAYGAIN_TRACK_PEAK=0.4 Title=T
    onda in.flac -b 24 out.wv stats 2>report
    assert_equal "$(listed out.wv)" "$(listed in.flac)"
    onda --replay-gain track in.flac out.flac
    assert_equal "$(listed out.flac)" \
        'REPLAYGAIN_TRACK_GAIN=+0.00 dB|REPLAYGAIN_ALBUM_GAIN=+1.50 dB|REPLAYGAIN_TRACK_PEAK=0.141925|Title=T'
    onda in.flac -r 48k out.flac
    assert_equal "$(listed out.flac)" \
        'REPLAYGAIN_TRACK_GAIN=-9.00 dB|REPLAYGAIN_ALBUM_GAIN=-7.5 dB|Title=T'
    for effect in 'norm -1' 'highpass 300' 'trim 0 0.5' 'channels 1' 'rate 8k' 'speed 2'; do
        # shellcheck disable=SC2086 # The effect has arguments.
        onda in.flac --add-comment REPLAYGAIN_TRACK_GAIN=1 out.flac $effect
        assert_equal "$(listed out.flac)" 'Title=T|REPLAYGAIN_TRACK_GAIN=1'
    done
    onda in.flac stereo.wav out.flac
    assert_equal "$(listed out.flac)" Title=T
}

# bats test_tags=libraries
@test "Opus has R128 gains in place of ReplayGain, 5 dB lower" {
    tagged in.flac 'REPLAYGAIN_TRACK_GAIN=-9.00 dB' REPLAYGAIN_TRACK_PEAK=0.4 \
        'REPLAYGAIN_REFERENCE_LOUDNESS=89 dB'
    onda in.flac out.opus
    assert_equal "$(listed out.opus)" R128_TRACK_GAIN=$((-14 * 256))
    onda out.opus back.flac
    assert_equal "$(listed back.flac)" 'REPLAYGAIN_TRACK_GAIN=-9.00 dB'
    onda --replay-gain album out.opus applied.wav
    onda -v 0.354813 out.opus expected.wav
    assert_near "$(rms_db applied.wav)" "$(rms_db expected.wav)" 0.01
}

# bats test_tags=libraries
@test "a cue sheet tag lasts only while its times are true" {
    tagged in.flac 'CUESHEET=INDEX 01 00:00:30'
    onda in.flac -r 8k out.flac gain -3
    assert_equal "$(listed out.flac)" 'CUESHEET=INDEX 01 00:00:30'
    for effect in 'trim 0.1' 'trim 0 0.2' 'fade 0 0.2' 'pad 1' 'tempo 2' reverse; do
        # shellcheck disable=SC2086 # The effect has arguments.
        onda in.flac out.flac $effect
        assert_empty "$(listed out.flac)"
    done
}

@test "unknown chunks survive WAV to WAV, unless they describe the old samples" {
    cp stereo.wav in.wav
    printf 'GUANO|Version: 1.0' >guano
    printf 'exifodd' >list
    printf 'old peaks' >peaks
    printf 'two channels' >channels
    add_chunk in.wav guan guano
    add_chunk in.wav LIST list
    add_chunk in.wav PEAK peaks
    add_chunk in.wav chna channels
    assert_quiet onda in.wav out.wav norm -1
    for kept in guano list channels; do
        assert_contains out.wav "$(<$kept)"
    done
    assert_lacks out.wav 'old peaks'
    assert_quiet onda --strict out.wav again.wav
    assert_same_bytes again.wav out.wav
    assert_warns_once chna onda in.wav -c 1 out.wav
    assert_lacks out.wav 'two channels'
}

@test "iXML's time of day follows a cut and a new rate" {
    cp stereo.wav in.wav
    printf '<%s>%s</>' BWF_TIME_REFERENCE_LOW 4294967295 BWF_TIME_REFERENCE_HIGH 0 SCENE 12 >xml
    add_chunk in.wav iXML xml
    onda in.wav out.wav trim 11s
    assert_contains out.wav '_LOW>10</><BWF_TIME_REFERENCE_HIGH>1</><SCENE>12</>'
    onda in.wav -r 22050 out.wav trim 1s
    assert_contains out.wav '_LOW>2147483648</>'
}

# bats test_tags=libraries
@test "standard and binary ID3 frames survive MP3 to MP3" {
    for version in 3 4; do
        onda stereo.wav in.mp3
        with_mutagen add_id3_frames.py in.mp3 "$version"
        onda in.mp3 out.mp3
        # mutagen itself reads ID3v1's comment as one more frame.
        with_mutagen tag_items.py out.mp3 | grep -v ID3v1 | sort >found
        with_mutagen tag_items.py in.mp3 | sed 's/04:05:00/04:05/' | sort | diff - found
        assert_equal "$(wc -l <found)" 19
    done
    assert_warns_once SYLT onda in.mp3 out.mp3 trim 0.1
    onda in.mp3 --comment '' out.mp3
    assert_lacks out.mp3 PRIV
}

# bats test_tags=libraries
@test "dates, totals, sort names and MusicBrainz ids take each scheme's names" {
    tagged in.flac DATE=2001-02-03 TRACKNUMBER=3 TOTALTRACKS=12 DISCNUMBER=1 DISCTOTAL=2 \
        ARTISTSORT=Eno MUSICBRAINZ_ALBUMID=a MUSICBRAINZ_TRACKID=t RELEASETYPE=ep
    for type in mp3 wav aiff; do
        onda in.flac "out.$type"
        assert_equal "$(items "out.$type")" "TDRC=2001-02-03|TPOS=1/2|TRCK=3/12|TSOP=Eno|$(
        )TXXX:MusicBrainz Album Id=a|TXXX:MusicBrainz Album Type=ep|$(
        )UFID(owner='http://musicbrainz.org', data=b't')"
    done
    onda out.mp3 out.wv
    assert_equal "$(items out.wv)" "ArtistSort=Eno|Disc=1/2|MUSICBRAINZ_ALBUMID=a|$(
    )MUSICBRAINZ_ALBUMTYPE=ep|MUSICBRAINZ_TRACKID=t|Track=3/12|Year=2001-02-03"
    onda out.wv out.ogg
    assert_equal "$(items out.ogg)" "artistsort=Eno|date=2001-02-03|discnumber=1|disctotal=2|$(
    )musicbrainz_albumid=a|musicbrainz_trackid=t|releasetype=ep|tracknumber=3|tracktotal=12"
    tagged year.mp3 Year=1999
    onda year.mp3 out.flac
    assert_equal "$(items out.flac)" date=1999
}

# bats test_tags=libraries
@test "a key that a scheme forbids becomes a comment" {
    for key in X tag OggS 'MP+'; do
        assert_warns_once forbids onda stereo.wav --comment "$key=1" out.wv
        assert_equal "$(items out.wv)" "Comment=$key=1"
    done
    assert_warns_once forbids onda stereo.wav --comment 'a~b=1' out.flac
    assert_equal "$(items out.flac)" 'comment=a~b=1'
}

# bats test_tags=libraries
@test "a labelled cue counts once against the limit" {
    seq 0 39999 | xargs printf '%05d\n' | sed 's/.*/CHAPTER&=00:00:00.&\nCHAPTER&NAME=n/' >tags
    assert_quiet onda stereo.wav --comment-file tags in.flac
    assert_quiet onda in.flac --add-comment a=b out.wav
    assert_quiet onda out.wav out.flac
    assert_equal "$(onda --i -a out.flac | grep -c NAME=n)" 40000
}
