#!/usr/bin/env bats
# What a batch stores in its output folder, and how it resumes.

load ../support/common
load batch_helpers

# Makes two inputs that differ only in their samples: not in size, and not in time.
before_each_test() {
    mkdir in
    cp phone.wav in/a.wav
    sox phone.wav in/b.wav reverse
    touch -d 2020-01-01 in/*
}

# Builds the folder that version 0.1.0 leaves after `onda --batch in -r 4k out`. Its outputs are
# half a second long, so that a test can tell if they are made again.
make_first_version_folder() {
    mkdir out
    printf '%s\n' 'Onda batch 1' "from \"$(pwd -P)/in\"" 'options 0 0 0 0 0 0' \
        'file "" 0 0 0 0 0 0 nan nan 0' 'file "" 4000 0 0 0 0 0 nan nan 0' effects >out/.onda-batch
    touch -d 2021-01-01 out/.onda-batch
    sox in/a.wav -r 4k out/a.wav trim 0 0.5
    sox in/b.wav -r 4k out/b.wav trim 0 0.5
    touch -d 2022-01-01 out/*
}

# fnv HASH TEXT: continues the 64-bit FNV-1a hash over ASCII text.
fnv() {
    local hash=$1 code
    for code in $(printf %s "$2" | od -An -v -tu1); do
        hash=$(((hash ^ code) * 0x100000001b3))
    done
    echo "$hash"
}

# record_line TEXT: the text after its check.
record_line() {
    local hash
    hash=$(fnv 0xcbf29ce484222325 "$1")
    printf '%08x %s\n' $(((hash ^ hash >> 32) & 0xffffffff)) "$1"
}

# bats test_tags=unix
@test "a folder made by the first version counts as done, and gets records" {
    needs jq
    make_first_version_folder
    cp -p out/.onda-batch stamp
    assert_batch 0 '0 2 0' --report report in -r 4k out
    assert_equal "$(reported '"\(.status) \(.seconds) \(.clipped)"')" 'kept 0.5 null,kept 0.5 null'
    assert_same_bytes out/.onda-batch stamp
    cp -p in/b.wav in/a.wav
    assert_batch 0 '1 1 0' --report report in -r 4k out
    assert_equal "$(reported .seconds)" 0.5,1
}

# bats test_tags=unix
@test "in a folder made by the first version, a newer input is converted" {
    make_first_version_folder
    touch in/a.wav
    assert_batch 0 '1 1 0' in -r 4k out
}

# bats test_tags=unix
@test "records have the format that the manual specifies" {
    assert_batch 0 '1 0 0' --include a.wav in out
    key=$(printf %016x "$(fnv 0xcbf29ce484222325 a.wav)")
    printf -v text '%s\n' "$(<out/.onda-batch)" a.wav a.wav "$(stat -c '%s %.9Y %.9Z' in/a.wav)" \
        '-1.000000000 -1.000000000 -1.000000000' "$(stat -c '%s %.9Y' out/a.wav)"
    printf -v made '%s %016x %x 0 8000 1 8000 0 ""' "$key" "$(fnv 0xcbf29ce484222325 "$text")" \
        "$(stat -c %i in/a.wav)"
    assert_equal "$(<out/.onda-records-1of1)" "$(record_line "$key" && record_line "$made")"
}

@test "a file that an effect reads is judged by its contents, whatever its size and date" {
    for effect in 'convolve -c side.wav norm -1' 'gain -6 addnoise side.wav 20'; do
        read -ra words <<<"$effect"
        rm -rf out
        cp -p in/a.wav side.wav
        assert_batch 0 '2 0 0' -R in out "${words[@]}"
        cp -p in/a.wav side.wav
        assert_batch 0 '0 2 0' -R in out "${words[@]}"
        cp -p in/b.wav side.wav
        assert_batch 0 '2 0 0' -R in out "${words[@]}"
        assert_batch 0 '0 2 0' -R in out "${words[@]}"
    done
}

@test "an input that is replaced, renamed or relinked is converted again" {
    cp -p in/a.wav first.wav
    cp -p in/b.wav second.wav
    ln -s ../first.wav in/link.wav
    assert_batch 0 '3 0 0' in out
    cp -p second.wav in/a.wav
    assert_batch 0 '1 2 0' in out
    assert_same_samples out/a.wav second.wav
    cp -p first.wav moved.wav
    mv moved.wav in/b.wav
    ln -sf ../second.wav in/link.wav
    assert_batch 0 '2 1 0' in out
    assert_same_samples out/b.wav first.wav
    assert_same_samples out/link.wav second.wav
}

@test "an output that was cut short is made again, and a copy of the folder is still done" {
    assert_batch 0 '2 0 0' in out
    truncate -s 100 out/a.wav
    assert_batch 0 '1 1 0' in out
    cp -a out copy
    assert_batch 0 '0 2 0' in/ copy
}

@test "a resumed report has the figures and warnings of kept files, whatever the shards" {
    needs jq
    head -c 4045 stereo.wav >in/cut.wav
    assert_status 0 onda --batch --shard 1/2 --report first in out vol 9
    assert_status 0 onda --batch --shard 2/2 --report second in out vol 9
    assert_batch 0 '0 3 0' --report report in out vol 9
    assert_equal "$(reported 'del(.status) | tojson')" \
        "$(jq -c 'del(.status)' first second | sort | paste -sd ,)"
    assert_equal "$(reported '.clipped > 0 and has("warning")' | grep -c true)" 1
    assert_contains report 'cut off'
}

@test "a record that a kill or a full disk has cut off spoils only its own output" {
    assert_batch 0 '2 0 0' -j 1 in out
    truncate -s -9 out/.onda-records-1of1
    cp -p in/a.wav in/b.wav
    assert_batch 0 '1 1 0' in out
    assert_same_samples out/b.wav in/a.wav
    assert_batch 0 '0 2 0' in out
    sed -i '2s/ 8000 0 / 8001 0 /' out/.onda-records-1of1
    assert_batch 0 '1 1 0' in out
}

@test "records do not grow with the number of runs" {
    cp phone.wav in/c.wav
    assert_batch 0 '3 0 0' in out
    for turn in {1..8}; do
        touch -d "2020-02-0$turn" in/a.wav
        assert_batch 0 '1 0 0' --include a.wav in out
    done
    assert_less "$(wc -l <out/.onda-records-1of1)" 9
    cp -p in/b.wav in/c.wav
    assert_batch 0 '1 2 0' in out
}
