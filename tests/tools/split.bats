#!/usr/bin/env bats
# --split.

# bats file_tags=libraries
load ../support/common

before_each_test() {
    onda stereo.wav --comment Title=Whole --add-comment Genre=Folk --add-comment ISRC=X album.flac
    cat >album.cue <<'END'
REM DATE 1999
PERFORMER "Band"
TITLE "Best "Of""
FILE "Album.wav" WAVE
  TRACK 01 AUDIO
    TITLE "Café"
    INDEX 01 00:00:00
  track 02 audio
    TITLE Two words
    PERFORMER "Guest"
    INDEX 00 00:00:20
    INDEX 01 00:00:31
END
}

tags_of() {
    onda --i -a "$1" | sort -f | paste -sd ,
}

@test "a cue sheet cuts at exact samples, and tags each track" {
    assert_quiet onda --split album.cue album.flac track%2n.flac
    assert_equal "$(soxi -s track01.flac)" $((31 * 588))
    sox track*.flac joined.wav
    assert_same_samples joined.wav stereo.wav
    disc='Album=Best "Of",AlbumArtist=Band'
    assert_equal "$(tags_of track01.flac)" \
        "$disc,Artist=Band,Date=1999,Genre=Folk,Title=Café,Tracknumber=1,Tracktotal=2"
    assert_equal "$(tags_of track02.flac)" \
        "$disc,Artist=Guest,Date=1999,Genre=Folk,Title=Two words,Tracknumber=2,Tracktotal=2"
}

@test "a cue sheet may be in any usual encoding, and the audio may come from a pipe" {
    onda --split album.cue stereo.wav expected.flac
    for encoding in utf-16 cp1252; do
        sed 's/$/\r/' album.cue | iconv -f utf-8 -t "$encoding" >other.cue
        piped stereo.wav | onda --split other.cue - "$encoding-.flac"
        assert_equal "$(tags_of "$encoding-001.flac")" "$(tags_of expected001.flac)"
        assert_same_samples "$encoding-002.flac" expected002.flac
    done
}

@test "audio before the first track is kept, and effects run on each piece" {
    sed -i 's/01 00:00:00/01 00:00:15/' album.cue
    onda --split album.cue stereo.wav piece%1n.wav reverse
    sox stereo.wav expected.wav trim 0 0.2 reverse
    assert_same_samples piece0.wav expected.wav
    assert_equal "$(soxi -s piece1.wav)" $((16 * 588))
}

@test "a sheet for several files gives the tracks of the input" {
    printf '%s\n' 'FILE "C:\rips\phone.flac" WAVE' 'TRACK 03 AUDIO' 'INDEX 01 00:00:00' \
        'TRACK 04 AUDIO' 'INDEX 01 00:00:15' 'TRACK 05 MODE1/2352' 'INDEX 01 00:00:45' >>album.cue
    onda --split album.cue phone.wav %2n.wav
    assert_equal "$(echo ??.wav) $(soxi -s ./??.wav | xargs)" '03.wav 04.wav 1600 3200'
    assert_fails 2 'not one of them' onda --split album.cue mono.wav %2n.wav
}

@test "the input's own chapters or embedded sheet split it" {
    onda phone.wav --comment Title=Book --add-comment CHAPTER001=00:00:00.000 \
        --add-comment CHAPTER001NAME=One --add-comment CHAPTER002=00:00:00.250 \
        --add-comment CHAPTER002NAME=Two book.flac
    assert_quiet onda --split cues book.flac chapter%1n.wav
    assert_equal "$(soxi -s chapter?.wav | xargs)" '2000 6000'
    assert_equal "$(tags_of chapter2.wav | grep -o 'Album=Book\|Title=Two' | xargs)" \
        'Album=Book Title=Two'
    assert_lacks chapter1.wav Two

    needs metaflac
    metaflac --set-tag-from-file=CUESHEET=album.cue album.flac
    onda --split cues album.flac track%2n.flac
    assert_equal "$(tags_of track02.flac | grep -o 'Title=[^,]*\|CUESHEET')" 'Title=Two words'
}

@test "a wrong sheet names its line, and nothing is written" {
    for case in 's/00:00:31/00:00:75/;line 12 of' 's/00:00:31/00:00:00/;does not start after' \
        's/00:00:31/00:01:00/;the audio ends at 1.00 s' '/01 00:00:00/d;track 1 has no INDEX 01' \
        's/track 02/track 01/;follows track 1' '5,12d;no TRACK'; do
        sed "${case%;*}" album.cue >wrong.cue
        assert_fails 2 "${case#*;}" onda --split wrong.cue album.flac track%2n.flac
    done
    assert_fails 2 'no cues or chapters' onda --split cues album.flac track%2n.flac
    assert_fails 1 newfile onda --split album.cue album.flac track%2n.flac trim 0 1 : newfile
    cp album.flac track02.flac
    assert_fails 1 'would replace it' onda --split album.cue track02.flac track%2n.flac
    assert_absent track01.flac
}
