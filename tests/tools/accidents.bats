#!/usr/bin/env bats
# Bad arguments, bad files and interruptions give one clear message, and lose nothing.

load ../support/common

# signal_midway SIGNAL STATUS ARGUMENT...: starts onda on a pipe that gives 200000 frames and stays
# open, sends it the signal, and expects that exit status.
signal_midway() {
    mkfifo pipe
    # Descriptor 8 makes the write below fail, and not hang, if onda ends without opening the pipe.
    # shellcheck disable=SC2094
    env --default-signal=INT onda -t s16 -r 44100 -c 2 pipe "${@:3}" 2>stderr 8<pipe &
    exec 9>pipe
    head -c 800000 /dev/zero >&9
    kill "-$1" $!
    assert_job_ends "$2" $!
}

@test "usage errors have status 1 and name the word" {
    assert_fails 1 "'--nope'" onda --nope stereo.wav out.wav
    assert_fails 1 'input and an output' onda stereo.wav
    assert_fails 1 "'1e15'" onda stereo.wav -r 1e15 out.wav
    assert_fails 1 "'0'" onda stereo.wav -c 0 out.wav
    assert_fails 1 "'u'" onda stereo.wav -e u out.wav
    assert_fails 1 --rate onda stereo.wav out.wav -r 8k
    assert_fails 1 'for inputs' onda stereo.wav -v 2 out.wav
    assert_fails 1 "'x'" onda missing.wav out.wav rate x
    assert_fails 1 "'revrb'" onda stereo.wav mono.wav revrb 50
    assert_fails 1 ONDA_CPU env ONDA_CPU=fast onda stereo.wav out.wav
    assert_fails 1 SOX_OPTS env SOX_OPTS='-r 8k' onda stereo.wav out.wav
}

@test "an empty output stays the file that its creator holds open" {
    touch out.wav
    exec 5<out.wav
    assert_fails 2 'has only 2' onda stereo.wav out.wav remix 3
    assert_equal "$(byte_count out.wav)" 0
    onda stereo.wav out.wav
    assert_same_bytes - stereo.wav <&5
    assert_empty "$(find . -name '*onda*')"
}

@test "bad files have status 2 and are named" {
    touch empty.wav
    echo hello >text.wav
    head -c 30 stereo.wav >header.wav
    cp stereo.wav no-channels.wav
    overwrite no-channels.wav 22 '\0\0'
    mkdir folder.wav
    for file in {missing,empty,text,header,no-channels,folder}.wav; do
        assert_fails 2 "'$file'" onda "$file" out.wav
    done
    assert_fails 2 "'out.xyz'" onda stereo.wav out.xyz
    assert_fails 2 "'no/out.wav'" onda stereo.wav no/out.wav
    assert_fails 2 'rate must be given' onda -t raw stereo.wav out.wav
    assert_fails 2 'never ends' onda -n out.wav
    assert_fails 2 'fill the disk' onda -n out.wav trim 0 1e15s
    assert_fails 2 'never comes' onda -n -n norm
    assert_fails 2 'a\x1bb' onda $'a\eb.wav' out.wav
    assert_absent out.*
}

# bats test_tags=libraries
@test "a level that the encoder lacks has status 2" {
    assert_fails 2 '0 to 8' onda stereo.wav -C 9 out.flac
    assert_absent out.flac
}

@test "a cut-off file gives its whole frames and one warning" {
    head -c 4045 stereo.wav >cut.wav
    assert_warns_once 'cut off after 1000 of' onda cut.wav out.wav norm
    assert_equal "$(soxi -s out.wav)" 1000
    piped cut.wav | assert_warns_once 'cut off after 1000 of' onda - piped.wav
    assert_equal "$(soxi -s piped.wav)" 1000

    sox stereo.wav whole.flac
    head -c -2000 whole.flac >cut.flac
    assert_warns_once 'cut off' onda cut.flac out.wav trim 100s
    assert_greater "$(soxi -s out.wav)" 30000
}

@test "a WAV file with a wrong data size is read whole" {
    cp stereo.wav in.wav
    overwrite in.wav 40 '\0\0\0\0'
    assert_warns_once 'never finished' onda in.wav unfinished.wav
    assert_same_bytes unfinished.wav stereo.wav

    overwrite in.wav 40 '\4\0\0\0'
    onda --ignore-length in.wav short.wav
    assert_same_bytes short.wav stereo.wav
}

@test "an ID3 tag, an odd-sized chunk or a wrong extension loses no audio" {
    printf 'ID3\3\0\0\0\0\0\2xx' | cat - stereo.wav >tagged.wav
    onda tagged.wav out.wav
    assert_same_bytes out.wav stereo.wav

    for padding in '' p '\0'; do
        head -c 36 stereo.wav >odd.wav
        printf 'JUNK\1\0\0\0x%b' "$padding" >>odd.wav
        tail -c +37 stereo.wav >>odd.wav
        onda odd.wav out.wav
        assert_same_bytes out.wav stereo.wav
    done

    sox stereo.wav -t flac FLAC.WAV
    onda FLAC.WAV out.wav
    assert_same_bytes out.wav stereo.wav
}

@test "clipping happens only at the output and is counted" {
    onda -D stereo.wav out.wav vol 8 vol 0.125
    assert_same_bytes out.wav stereo.wav
    assert_quiet onda stereo.wav out.wav norm
    assert_empty "$(<stdout)"
    printf '\0\100\1\100\0\200' >loud.s16
    assert_warns_once 'clipped 2 samples' onda -r 8k -c 1 loud.s16 out.wav vol 2
}

# bats test_tags=unix,libraries
@test "a failed write leaves the old file" {
    cp mono.wav out.wav
    assert_fails 2 'too large' prlimit --fsize=20480 onda stereo.wav out.wav
    assert_same_bytes out.wav mono.wav
    assert_fails 2 remix onda stereo.wav out.wav remix 3
    assert_same_bytes out.wav mono.wav
    assert_empty "$(find . -name '*onda*')"
    for type in wav flac; do
        assert_fails 2 'No space' onda stereo.wav -t "$type" /dev/full trim 0 9s
    done
}

# bats test_tags=unix
@test "the output may be the input, a link or a descriptor" {
    sox stereo.wav expected.wav trim .5
    chmod 640 stereo.wav
    mkdir folder
    ln -s ../stereo.wav folder/link.wav
    onda stereo.wav folder/link.wav trim .5
    assert_same_bytes stereo.wav expected.wav
    [[ -L folder/link.wav ]]
    assert_equal "$(stat -c %a stereo.wav)" 640

    exec 8>out.wav
    inode=$(stat -c %i out.wav)
    onda stereo.wav -t wav /dev/fd/8
    assert_same_bytes out.wav stereo.wav
    assert_equal "$(stat -c %i out.wav)" "$inode"
}

# bats test_tags=unix
@test "a kill leaves the old file" {
    cp mono.wav out.wav
    signal_midway KILL 137 out.wav
    assert_same_bytes out.wav mono.wav
}

# bats test_tags=unix
@test "Ctrl-C keeps the audio that has arrived" {
    signal_midway INT 0 out.wav norm
    assert_contains stderr interrupted
    frames=$(soxi -s out.wav)
    assert_greater "$frames" 100000
    assert_equal "$(byte_count out.wav)" $((44 + 4 * frames))
}

# bats test_tags=unix
@test "Ctrl-C never shortens an output that is also an input" {
    cp stereo.wav old.wav
    signal_midway INT 2 stereo.wav stereo.wav
    assert_same_bytes stereo.wav old.wav
}

# bats test_tags=unix
@test "an hour of stereo takes under 16 MB" {
    skip_if_sanitized 'a sanitizer takes memory of its own'
    needs time
    head -c 635040000 /dev/zero |
        command time -o peak_kib -f %M onda -t s16 -r 44100 -c 2 - -r 48k -t wav /dev/null
    assert_less "$(<peak_kib)" 16000
}

# bats test_tags=unix
@test "joining many inputs takes little memory for each" {
    skip_if_sanitized 'a sanitizer takes memory of its own'
    needs time
    mapfile -t inputs < <(printf 'stereo.wav\n%.0s' {1..500})
    command time -o peak_kib -f %M onda "${inputs[@]}" -t s16 - | wc -c >bytes
    assert_equal "$(<bytes)" $((500 * 44100 * 4))
    assert_less "$(<peak_kib)" 20000
}
