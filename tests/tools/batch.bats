#!/usr/bin/env bats
# --batch.

load ../support/common

make_inputs() {
    mkdir -p in/d/e
    cp stereo.wav in/a.wav
    sox -V1 float.wav in/d/f.flac
    cp mono.wav 'in/d/e/m 1.WAV'
    echo >in/notes.txt
}

# assert_batch STATUS COUNTS ARGUMENT...: COUNTS are the numbers in the summary, which are the files
# that were converted, were already done, failed and, if there are any, were not audio.
assert_batch() {
    assert_status "$1" onda --batch "${@:3}"
    assert_equal "$(tail -n 1 stderr | grep -oE '[0-9]+' | xargs)" "$2"
}

# files_in FOLDER: the outputs in it, with commas between them.
files_in() {
    find "$1" -type f ! -name .onda-batch -printf '%P\n' | sort | paste -sd ,
}

@test "a tree is mirrored with the bytes of single runs" {
    cp stereo.wav in/b.wav
    assert_batch 0 '4 0 0 1' -R -j 1 in -r 16k -c 1 out/ norm -3
    assert_equal "$(files_in out)" 'a.wav,b.wav,d/e/m 1.WAV,d/f.flac'
    for file in a.wav b.wav d/f.flac; do
        onda -R "in/$file" -r 16k -c 1 "single.${file#*.}" norm -3
        assert_same_bytes "out/$file" "single.${file#*.}"
    done
    assert_batch 0 '4 0 0 1' -j 3 in/ -t aiff new/er
    assert_equal "$(files_in new/er)" 'a.aiff,b.aiff,d/e/m 1.aiff,d/f.aiff'
}

@test "a list is lines or is NUL-separated" {
    printf '\xef\xbb\xbf./in//a.wav\r\n\r\nin/a.wav\r\nin/d/e/m 1.WAV' >list
    assert_batch 0 '2 0 0' list out
    assert_equal "$(files_in out)" 'in/a.wav,in/d/e/m 1.WAV'
    tail -c +4 list | iconv -t utf-16 >wide
    assert_batch 0 '0 2 0' wide out

    cp stereo.wav $'x\ny'
    cp stereo.wav '|touch ran'
    printf '%s\0' $'x\ny' '|touch ran' "$PWD/mono.wav" | assert_batch 0 '3 0 0' - out2
    assert_same_bytes $'out2/x\ny' stereo.wav
    [[ -e out2/$PWD/mono.wav ]]
    assert_absent ran
    assert_fails 1 'named as audio' onda --batch stereo.wav out3
}

@test "a bad file is reported and the rest go on" {
    echo junk >in/bad.wav
    cp mono.wav in/d/f.wav
    assert_batch 2 '2 0 3 1' --report report in -t wav out vol 3
    assert_equal "$(files_in out)" 'a.wav,d/e/m 1.wav'
    assert_contains stderr "FAIL 'in/bad.wav'"
    assert_fails 1 factor onda --batch in out2 tempo 0
    assert_absent out2

    needs jq
    failed=$(jq -r 'select(.error) | .input' report | sort | xargs)
    assert_equal "$failed" 'in/bad.wav in/d/f.flac in/d/f.wav'
    assert_equal "$(jq -r .error report | grep -c 'both become')" 2
    jq 'select(.input == "in/a.wav")' report >entry
    assert_equal "$(jq -c '[.status, .frames, .clipped > 0]' entry)" '["converted",44100,true]'
}

@test "nothing is written outside the folder, and no output becomes an input" {
    assert_batch 0 '3 0 0 1' in in/out
    assert_batch 0 '0 3 0 1' in in/out
    rm -r in/out
    assert_fails 1 'could replace' onda --batch in in/.
    assert_fails 1 'could replace' onda --batch in/d in

    mkdir out away
    ln -s ../away out/d
    ln -s ../mono.wav out/a.wav
    cp mono.wav original
    assert_batch 2 '0 0 3 1' in out
    assert_same_bytes mono.wav original
    assert_empty "$(ls away)"

    cp stereo.wav out/x.wav
    printf '%s\n' in/../stereo.wav out/x.wav | assert_batch 2 '0 0 2' - out
    ln -s .. in/d/up
    assert_batch 0 '3 0 0 1' in out2
}

@test "a second run converts what is missing, changed or made with other arguments" {
    assert_batch 0 '3 0 0 1' in -r 8k out
    assert_batch 0 '0 3 0 1' -j 1 in -r 8000 out
    rm out/a.wav
    touch -d '1 hour' in/d/f.flac
    assert_batch 0 '2 1 0 1' in -r 8k out
    touch -r stereo.wav in/d/f.flac
    assert_batch 0 '3 0 0 1' in -r 16k out
    assert_contains stderr 'other arguments'
    assert_equal "$(soxi -r out/a.wav)" 16000
    assert_batch 0 '3 0 0 1' in -r 16k out vol .5
    rm out/.onda-batch
    assert_batch 0 '3 0 0 1' in -r 16k out vol .5
}

@test "after a kill it finishes the rest" {
    mkfifo pipe.wav
    cp stereo.wav first.wav
    printf '%s\n' first.wav pipe.wav six.wav >list
    # Descriptor 8 makes the write below fail, and not hang, if onda ends without opening the pipe.
    onda --batch -j 1 list out 8<pipe.wav &
    exec 9>pipe.wav
    head -c 150000 stereo.wav >&9
    kill -KILL $!
    assert_job_ends 137 $!
    assert_equal "$(files_in out)" first.wav

    rm pipe.wav
    cp stereo.wav pipe.wav
    assert_batch 0 '2 1 0' list out
    assert_same_bytes out/pipe.wav stereo.wav
}

@test "shards under GNU parallel cover each file once" {
    needs parallel jq
    rm -r in
    mkdir in
    for number in {1..60}; do
        ln mono.wav "in/$number.wav"
    done
    PARALLEL_HOME=$PWD/parallel parallel --will-cite \
        onda -q --batch --shard '{}/4' --report 'report{}' in out ::: 1 2 3 4
    assert_equal "$(jq -r .input report? | sort)" "$(find in -type f | sort)"
    assert_equal "$(find out -name '*.wav' | wc -l)" 60
    # The hash that assigns a file to a shard must never change.
    assert_equal "$(grep -hc '' report? | xargs)" '17 14 14 15'
    assert_warns '0 converted, 60 already' onda --batch in out
    assert_fails 1 'from 1 to N' onda --batch --shard 0/4 in out
    assert_fails 1 'needs --batch' onda -j 2 stereo.wav out.wav
}
