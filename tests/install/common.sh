# shellcheck shell=bash
# What the installation tests share. The script `run` sets the variables that name the folders.
set -Eeuo pipefail
shopt -s inherit_errexit
: "${source:?}" "${build:?}" "${prefix:?}"
# shellcheck source=../support/assertions.bash
. "$source/tests/support/assertions.bash"

# Bash ignores the status of a $(...) that is an argument, so a failure in a subshell is recorded
# for the next assertion.
SUBSHELL_FAILURES=$PWD/subshell-failures
report_failure() {
    echo "failed at $1" >&2
    ((BASH_SUBSHELL == 0)) || echo "in a subshell: $1" >>"$SUBSHELL_FAILURES"
}
trap 'report_failure "${BASH_SOURCE[0]##*/}:$LINENO: $BASH_COMMAND"' ERR

# assert_rejected WORDS COMMAND...: the command fails, and its output has the words.
assert_rejected() {
    local status=0
    "${@:2}" >output 2>&1 || status=$?
    cat output
    ((status > 0 && status < 126))
    grep -qF -- "$1" output
}

# assert_converts TYPE COMMAND...: given an input and an output, the command makes 16 kHz mono
# with its peak at -1 dB, as examples/convert.c does. SoX measures the result.
assert_converts() {
    rm -f out.wav
    sox -r 44100 -c 2 -n -b 16 "in.$1" synth 1 sine 440 vol 0.2
    "${@:2}" "in.$1" out.wav
    assert_equal "$(soxi -r out.wav) $(soxi -c out.wav) $(soxi -s out.wav)" '16000 1 16000'
    assert_equal "$(sox out.wav -n stats 2>&1 | awk '/^Pk lev/ { print $4 }')" -1.00
}

# as_example PROGRAM INPUT OUTPUT: the same job through SoX's command line.
as_example() {
    "$1" "$2" -r 16k -c 1 "$3" norm -1
}

# found_at PROGRAM NAME: the file that the program loads for a library, if it needs that library.
found_at() {
    ldd "$1" | awk -v name="$2" '$1 == name { print $3 }' | xargs -r realpath
}

# configure SOURCE OPTION...: configures a build in made/. It is unoptimised, to save time.
configure() {
    cmake -S "$1" -B made -G Ninja -DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_FLAGS_DEBUG=-O0 "${@:2}"
}
