# bats file_tags=libraries
load ../support/common

# overwrite FILE OFFSET: puts the standard input into the file.
overwrite() {
    dd of="$1" bs=1 seek="$2" conv=notrunc status=none
}

@test "FLAC files of other rates and channels are converted when joined, with tags between them" {
    onda -n -r 16000 -c 2 -b 16 first.flac synth 1 sine 300 vol .5
    onda -n -r 8000 -c 1 -b 16 second.flac synth 2 sine 500 vol .5
    { cat first.flac && printf 'TAG%125s' '' && cat second.flac first.flac; } >joined.flac
    assert_equal "$(onda --i -s joined.flac)" 64000
    assert_quiet onda joined.flac all.wav
    piped joined.flac | assert_quiet onda -t flac - piped.s16
    onda all.wav all.s16
    assert_same_bytes piped.s16 all.s16
    assert_matches <(sox all.wav -n trim 1.1 1.8 remix 1 stat 2>&1) 'frequency: +(49[0-9]|50[0-9])'

    for start in 0.5 2 3.5; do
        onda joined.flac sought.s16 trim "$start"
        sox all.wav expected.s16 trim "$start"
        assert_same_bytes sought.s16 expected.s16
    done
}

@test "seeking in a long joined FLAC gives what decoding from the start gives" {
    onda -R stereo.wav long.flac repeat 9
    cat long.flac long.flac long.flac >joined.flac
    sox stereo.wav expected.s16 repeat 29 trim 23.4 1
    onda joined.flac sought.s16 trim 23.4 1
    assert_same_bytes sought.s16 expected.s16
}

@test "a FLAC that states no length is counted" {
    onda stereo.wav -t s16 - | onda -t s16 -r 44100 -c 2 - -t flac - | cat >piped.flac
    assert_equal "$(soxi -V0 -s piped.flac)" 0
    assert_equal "$(onda --i -s piped.flac)" "$(soxi -s stereo.wav)"
    head -c -100 piped.flac >cut.flac
    assert_warns_once 'cut off' onda cut.flac -n
}

@test "a FLAC with a damaged last frame keeps its length" {
    onda stereo.wav in.flac
    printf 'U' | overwrite in.flac $(($(stat -c %s in.flac) - 1))
    assert_warns_once 'is damaged' onda in.flac out.wav
    assert_equal "$(soxi -s out.wav)" "$(soxi -s stereo.wav)"
}

@test "a FLAC's frames overrule a damaged header" {
    onda stereo.wav in.flac
    cp in.flac rate.flac
    printf '\x01' | overwrite rate.flac 18
    assert_warns_once 'disagrees' onda rate.flac out.wav
    assert_equal "$(soxi -r out.wav)" 44100
    assert_equal "$(soxi -s out.wav)" "$(soxi -s stereo.wav)"

    printf '\xf0' | overwrite in.flac 43
    assert_warns_once 'metadata is damaged' onda in.flac out.s16
    sox stereo.wav expected.s16
    assert_same_bytes out.s16 expected.s16
}

@test "FLAC gets a seek table that flac can use, whether or not the length is known ahead" {
    needs flac metaflac
    onda -R -n -r 8000 -b 16 in.wav synth 45 pinknoise
    onda in.wav --comment '' known.flac
    onda in.wav -t s16 - | onda --single-threaded -t s16 -r 8000 -c 1 - --comment '' unknown.flac
    assert_same_bytes unknown.flac known.flac

    # flac's analysis gives the offset of each frame, and the table counts from the first one.
    flac -sa known.flac -o frames.txt
    first=$(sed -n 's/^frame=0\soffset=\([0-9]*\).*/\1/p' frames.txt)
    last=$(sed -n 's/^frame=78\soffset=\([0-9]*\).*/\1/p' frames.txt)
    metaflac --list --block-type=SEEKTABLE known.flac >table.txt
    assert_contains table.txt 'seek points: 5'
    assert_contains table.txt "point 4: sample_number=$((78 * 4096)), stream_offset=$((last - first)),"
}

@test "channels with no layout do not become surround sound in FLAC" {
    onda -n -r 8000 -c 6 -b 16 array.s16 synth .1 sine 300
    for type in flac oga; do
        onda -r 8000 -c 6 array.s16 "array.$type"
        onda -D "array.$type" -c 1 out.s16
        onda -D -r 8000 -c 6 array.s16 -c 1 expected.s16
        assert_same_bytes out.s16 expected.s16
    done
}
