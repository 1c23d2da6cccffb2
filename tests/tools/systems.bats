#!/usr/bin/env bats
# What each system does in a way of its own: names, wildcards, pipes, large files, threads and
# vectors. These need no optional library, so every port runs them.

load ../support/common
load batch_helpers

# Lifts the cap on the size of files, for one that is mostly a hole and takes no space.
allow_sparse_files() {
    ulimit -S -f $((6 * 1024 * 1024))
}

@test "names may be in any script" {
    mkdir 'данные' 'προσωρινά'
    for name in 'данные/запись' '録音 1' 'naïve 🎵'; do
        onda stereo.wav "$name.wav"
        assert_same_bytes "$name.wav" stereo.wav
        assert_status 0 onda --i "$name.wav"
        assert_contains stdout "'$name.wav'"
    done
    assert_fails 2 "'нет.wav'" onda 'нет.wav' out.wav
    assert_fails 2 "'δεν'" onda --temp 'δεν' stereo.wav stereo.wav out.wav reverse
    onda --temp 'προσωρινά' stereo.wav out.wav reverse reverse
    assert_same_bytes out.wav stereo.wav
    assert_empty "$(ls -A 'προσωρινά')"
    SOX_OPTS='--temp δεν' assert_fails 2 "'δεν'" onda stereo.wav stereo.wav out.wav reverse
}

@test "wildcards that the shell left are expanded in order" {
    mkdir -p set/{a,b} set/.hidden
    for name in set/{a/1,a/2,a/é,a/.3,b/1,b/x,.hidden/1} 'set/b/[x'; do
        cp phone.wav "$name.wav"
    done
    while read -r pattern expected; do
        assert_equal "$(onda --i -V1 "$pattern" | grep -oP "(?<=set.).*(?=.wav')" | paste -sd ,)" \
            "$expected"
    done <<'END'
set/*/1.wav a/1,b/1
set/a/?.wav a/1,a/2,a/é
set/a/.*.wav a/.3
set/[!a]/*[[:digit:]].w*v b/1
set/?/[2-9x].wav a/2,b/x
set/b/[*.wav b/[x
set/{b,a}/{1,{2,9}}.wav b/1,a/1,a/2
END
    assert_fails 2 "'set/*/9.wav'" onda 'set/*/9.wav' out.wav
    assert_fails 2 "'set/a/?.wav'" onda --no-glob 'set/a/?.wav' out.wav
}

@test "pipes and redirections carry every byte" {
    for ((byte = 0; byte < 256; byte++)); do
        printf '%b\r\n\32' "\\x$(printf %02x $byte)"
    done >all.u8
    piped all.u8 | onda -t u8 -r 8k -c 1 - -t u8 - | assert_same_bytes - all.u8
    onda -t u8 -r 8k -c 1 - -t u8 - <all.u8 >out.u8
    assert_same_bytes out.u8 all.u8
}

@test "audio is read and written beyond 4 GiB" {
    allow_sparse_files
    offset=$((9 << 29))
    sox stereo.wav tone.s16
    truncate -s $offset long.s16
    cat tone.s16 >>long.s16
    onda -r 44100 -c 2 long.s16 end.wav trim $((offset / 4))s
    assert_same_bytes end.wav stereo.wav

    # The length is not known at first, so the header is corrected by a seek.
    {
        dd if=/dev/null bs=1 seek=$offset status=none
        piped tone.s16 | onda -t s16 -r 44100 -c 2 - -t wav -
    } >long.out
    assert_same_bytes --ignore-initial=$offset:0 long.out stereo.wav
}

@test "an output may replace its own input, and a failure leaves it" {
    sox stereo.wav expected.wav trim .5
    onda stereo.wav stereo.wav trim .5
    assert_same_bytes stereo.wav expected.wav
    assert_fails 2 remix onda stereo.wav stereo.wav remix 3
    assert_same_bytes stereo.wav expected.wav
    assert_empty "$(find . -name '*onda*')"
}

@test "Ctrl-C ends a long job with a whole file" {
    env --default-signal=INT onda -V -n -r 8k -b 8 out.wav synth 9:00:00 pinknoise vol .1 \
        rate 2000k rate 8k 2>stderr &
    wait_for_text stderr 'effects chain'
    kill -INT $!
    assert_job_ends 0 $!
    assert_contains stderr interrupted
    assert_near "$(byte_count out.wav)" $((44 + $(soxi -s out.wav))) 1.5
}

@test "FLAC and MP3 are decoded with each instruction set, on one core and on several" {
    needs flac lame
    sox -R -n -r 44100 -c 2 -b 16 long.wav synth 40 pinknoise sine 100-9000 vol .4
    flac -s long.wav
    lame --quiet -q 9 long.wav long.mp3
    quiet_ffmpeg -i long.mp3 expected.wav
    for level in baseline avx2 avx512; do
        for threads in --single-threaded --multi-threaded; do
            ONDA_CPU=$level onda $threads long.flac out.wav
            assert_same_samples out.wav long.wav
            ONDA_CPU=$level onda -R $threads long.mp3 "out$threads.wav" rate 48k
        done
        assert_same_bytes out--*.wav
        assert_less "$(rms_difference_db out--multi-threaded.wav '|sox expected.wav -p rate 48k')" -75
    done
}

@test "a batch mirrors a tree, chooses by patterns, and resumes" {
    mkdir -p 'in/речь/深' in/drafts
    for name in a 'речь/б' 'речь/深/c' drafts/d; do
        sox phone.wav "in/$name.flac"
    done
    assert_batch 0 '3 0 0' -j 3 --exclude 'draft?' --report report in -t wav 'out/вывод'
    assert_equal "$(files_in out)" "$(printf 'вывод/%s.wav\n' a 'речь/б' 'речь/深/c' | sort | paste -sd ,)"
    assert_equal "$(reported .frames)" 8000,8000,8000
    assert_same_samples 'out/вывод/речь/深/c.wav' phone.wav

    sox stereo.wav in/a.flac
    assert_batch 0 '2 2 0' in -t wav 'out/вывод'
    assert_same_samples 'out/вывод/a.wav' stereo.wav
    assert_batch 0 '0 1 0' --include 'речь/*/*.flac' in -t wav 'out/вывод'
}

@test "a cue sheet splits a file" {
    printf '%s\r\n' 'FILE "a.wav" WAVE' 'TRACK 01 AUDIO' 'INDEX 01 00:00:00' 'TRACK 02 AUDIO' \
        'INDEX 01 00:00:25' >'альбом.cue'
    onda --split 'альбом.cue' stereo.wav 'part%n.wav'
    assert_equal "$(soxi -s part01.wav)" 14700
    sox part01.wav part02.wav joined.wav
    assert_same_samples joined.wav stereo.wav
}
