#!/usr/bin/env bats
# The command gives the same bytes and messages on several threads as on one.
# shellcheck disable=SC2086 # A variable without quotes holds several arguments.

load ../support/common

# bats test_tags=libraries
@test "threads and block sizes change no byte" {
    onda -R stereo.wav long.flac repeat 29
    onda -R long.flac many.wav highpass 80 rate 48k
    onda -R --single-threaded long.flac one.wav highpass 80 rate 48k
    assert_same_bytes many.wav one.wav

    onda -R many.wav -C 0 many.flac highpass 80 rate 48k
    onda -R --single-threaded --buffer 500 --input-buffer 99 many.wav -C 0 one.flac \
        highpass 80 rate 48k
    assert_same_bytes many.flac one.flac

    onda long.flac trimmed.wav trim 0 9 vol -1 vol -1
    assert_equal "$(soxi -s trimmed.wav)" 396900
    assert_fails 2 'too large' \
        env --ignore-signal=XFSZ prlimit --fsize=2048000 onda long.flac many.wav vol .5
    assert_same_bytes many.wav one.wav
}

@test "reading ahead changes no byte" {
    onda stereo.wav -b 24 -c 3 long.wav repeat 129
    for effects in 'rate 8k norm' 'trim 9 =99 : trim 1 9'; do
        onda -R long.wav -b 8 many.wav $effects
        onda -R --single-threaded long.wav -b 8 one.wav $effects
        assert_same_bytes many.wav one.wav
    done
}

# assert_encodes_alike OPTIONS [EFFECT...]: the FLAC file does not depend on threads, and the
# reference decoder accepts it and decodes the same samples.
assert_encodes_alike() {
    onda -R noise.wav $1 many.flac "${@:2}"
    onda -R --single-threaded noise.wav $1 one.flac "${@:2}"
    assert_same_bytes many.flac one.flac
    flac -st many.flac
    onda many.flac onda.wav
    flac -sdf -o flac.wav many.flac
    onda onda.wav onda.s32
    onda flac.wav flac.s32
    assert_same_bytes onda.s32 flac.s32
}

# The rates need each kind of frame header, and level 0 numbers its frames in up to three bytes.
# bats test_tags=libraries
@test "FLAC from several cores is the same as from one" {
    needs flac
    onda -R -n -r 44100 -c 2 -b 16 noise.wav synth 400003s pinknoise sine 300 vol .5
    for level in 1 3 4 8; do
        assert_encodes_alike "-C $level"
    done
    assert_encodes_alike '-b 24 -c 3 -r 37800 -C 2'
    assert_encodes_alike '-b 8 -r 50000 -C 5'
    assert_encodes_alike '-r 45001 -C 3'
    assert_encodes_alike '-c 1 -C 0' repeat 6
    assert_encodes_alike '-C 3' trim 0 262144s
    assert_encodes_alike '-C 3' pad 9@3

    onda noise.wav -t s16 - | onda -t s16 -r 44100 -c 2 - --comment a=b -C 3 many.flac
    onda --single-threaded noise.wav --comment a=b -C 3 one.flac
    assert_same_bytes many.flac one.flac
}

# assert_decodes_alike [EFFECT...]: the audio and warnings of in.flac do not depend on threads.
assert_decodes_alike() {
    onda -R in.flac many.wav "$@" 2>many.txt
    onda -R --single-threaded in.flac one.wav "$@" 2>one.txt
    assert_same_bytes many.wav one.wav
    diff many.txt one.txt
}

# bats test_tags=libraries
@test "damaged FLAC reads the same on several cores" {
    onda -R -n -r 44100 -c 2 -b 16 -C 3 whole.flac synth 15 pinknoise sine 300 vol .5
    for offset in 70000 200000 {400000..500000..9000}; do
        cp whole.flac in.flac
        dd if=/dev/zero of=in.flac bs=1 seek="$offset" count=40 conv=notrunc status=none
        assert_decodes_alike
        assert_contains many.txt 'is damaged'
    done

    head -c 900000 whole.flac >in.flac
    assert_decodes_alike
    assert_contains many.txt 'cut off'
    head -c 500000 whole.flac >in.flac
    tail -c 400000 whole.flac >>in.flac
    assert_decodes_alike
    cat whole.flac whole.flac >in.flac
    assert_decodes_alike

    cp whole.flac in.flac
    assert_decodes_alike trim 2 9
    assert_decodes_alike norm
    assert_decodes_alike trim 1 4 : trim 3 : restart
}
