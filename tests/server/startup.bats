#!/usr/bin/env bats
# What stops ondad from starting.

# bats file_tags=devices
load ../support/common

# assert_flags_rejected TEXT FLAG...
assert_flags_rejected() {
    assert_fails 1 "$1" timeout 60 ondad -d "${@:2}"
}

# assert_folder_rejected TEXT FOLDER
assert_folder_rejected() {
    assert_fails 2 "$1" env ONDA_SOCKET_FOLDER="$2" timeout 60 ondad -d -f null
}

# bats test_tags=no-command
@test "bad flags are rejected in one line" {
    assert_flags_rejected '0 to 15' -U 16
    assert_flags_rejected 'whole number' -r 1e5
    assert_flags_rejected "-z '0'" -z 0
    assert_flags_rejected encoding -e s33
    assert_flags_rejected encoding -e s24le2
    assert_flags_rejected encoding -e s
    assert_flags_rejected MIN:MAX -c 1:0
    assert_flags_rejected MIN:MAX -C 3
    assert_flags_rejected both -m rec,mon
    assert_flags_rejected commas -m play,
    assert_flags_rejected 'on or off' -a yes
    assert_flags_rejected 'slave or off' -t on
    assert_flags_rejected letter -s 1st
    assert_flags_rejected already -s a -s a
    assert_flags_rejected letter -s ''
    assert_flags_rejected follow -F null
    assert_flags_rejected follow -Q rmidi/0
    assert_flags_rejected 'not a flag' -x
    assert_flags_rejected 'needs a value' -b
    assert_flags_rejected 'not a flag' null
    assert_flags_rejected nothing -E nothing
    assert_flags_rejected vol -E 'vol x'
    for effect in reverse 'rate 8k' 'tempo 0.9' 'trim 0 10' norm; do
        assert_flags_rejected live -E "$effect"
    done
}

# bats test_tags=no-command
@test "an unsafe socket folder is left alone" {
    mkdir -m 777 public
    assert_folder_rejected mode public
    mkdir -m 700 private
    ln -s private link
    for name in link link/ link// link/. link/./; do
        assert_folder_rejected belongs "$name"
    done
    touch file
    assert_folder_rejected belongs file
    if ((EUID == 0)); then
        chown 1 private
        assert_folder_rejected belongs private
    fi
}

@test "a running server is left alone" {
    ondad -dd -f null 2>log 3>&- &
    wait_for_text log 'listening on'
    mkdir -m 700 second
    ln -s ../sockets/sock0 second/sock0
    assert_folder_rejected running second

    timeout 60 onda -n -t sndio snd/0 trim 0 .05
    assert_contains log "'onda' connected"
    kill $!
    assert_job_ends 0 $!
}
