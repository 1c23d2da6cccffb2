# shellcheck shell=bash
# The harness of the bats tests. Each file begins with `load ../support/common`.
#
# Each test runs in a folder of its own, with the built programs first on PATH and these inputs,
# each one second long:
#   stereo.wav  44.1 kHz, 16 bits       six.wav    48 kHz, 24 bits, six channels
#   float.wav   44.1 kHz, stereo floats mono.wav   8 kHz, 32 bits
#   phone.wav   8 kHz, mono, 16 bits
# A file may define two functions: make_inputs runs once and adds to the inputs, and
# before_each_test can name what all of its tests need. No test can reach a real sound device.

SUPPORT=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
SOURCE=${SUPPORT%/tests/support}
export BUILD=${ONDA_BUILD:-$SOURCE/build}
export CC=${CC:-cc}
MAX_FILE_KIB=$((256 * 1024))

# shellcheck source=assertions.bash
source "$SUPPORT/assertions.bash"
# shellcheck source=audio.bash
source "$SUPPORT/audio.bash"
# shellcheck source=devices.bash
source "$SUPPORT/devices.bash"

# skip_missing WHAT: skips the test because a package is missing. In CI, that is a failure.
skip_missing() {
    [[ ${CI:-} != true ]] || fail "missing: $1"
    skip "missing: $1"
}

# needs PROGRAM...: skips the test unless each program is installed.
needs() {
    local program
    for program; do
        type -P "$program" >/dev/null || skip_missing "$program"
    done
}

# needs_file PATH...: skips the test unless each file exists.
needs_file() {
    local path
    for path; do
        [[ -e $path ]] || skip_missing "$path"
    done
}

# skip_if_sanitized REASON
skip_if_sanitized() {
    [[ -z ${ONDA_SANITIZE:-} ]] || skip "$1"
}

enter_folder() {
    mkdir -p "$1"
    cd "$1" || return
    ulimit -S -f "$MAX_FILE_KIB"
    set -o pipefail
    shopt -s inherit_errexit
    unset SOX_OPTS
    [[ $PATH == "$BUILD/bin:"* ]] || PATH=$BUILD/bin:$PATH
}

setup_file() {
    local tones=(synth 1 sine 300-2000 sine 700 fade h .1 1 .1 vol .4)
    type -P sox >/dev/null || return 0 # Each test is then skipped in setup.
    enter_folder "$BATS_FILE_TMPDIR/inputs"
    sox -R -r 44100 -c 2 -n -b 16 stereo.wav "${tones[@]}"
    sox -r 44100 -c 2 -n -e float float.wav "${tones[@]}"
    sox -r 48000 -c 6 -n -b 24 -t wavpcm six.wav "${tones[@]}"
    sox -r 8000 -n mono.wav "${tones[@]}" remix 1
    sox -D mono.wav -b 16 phone.wav
    if declare -F make_inputs >/dev/null; then
        make_inputs
    fi
}

# Bash ignores the status of a $(...) or <(...) that is an argument. The ERR trap therefore records
# each failure in a subshell, and the next assertion, or else the teardown, fails on that record.
record_subshell_failure() {
    local file=${BASH_SOURCE[1]/*.src/$BATS_TEST_FILENAME} # bats runs a copy of the file.
    echo "${file##*/}:${BASH_LINENO[0]}: status $1 in a subshell, which ended at: $2" \
        >>"$SUBSHELL_FAILURES"
}

setup() {
    SUBSHELL_FAILURES=$BATS_TEST_TMPDIR/subshell-failures
    needs sox
    cp -a "$BATS_FILE_TMPDIR/inputs" "$BATS_TEST_TMPDIR/work"
    enter_folder "$BATS_TEST_TMPDIR/work"
    # The trap must stay one command, or bats loses the line that failed.
    # shellcheck disable=SC2034 # The trap uses it.
    ERROR_HANDLERS=(bats_error_trap record_subshell_failure)
    trap '"${ERROR_HANDLERS[BASH_SUBSHELL > 0]}" $? "$BASH_COMMAND"' ERR
    isolate_devices
    if declare -F before_each_test >/dev/null; then
        before_each_test
    fi
}

# Shows the test's variables, whose names are in lower case, to tell which turn of a loop failed.
show_variables() {
    local _name
    for _name in $(compgen -v); do
        if [[ $_name == [[:lower:]]* && $_name != @(bats_*|killer_pid|*_proxy) ]]; then
            echo "with $_name=${!_name:0:200}"
        fi
    done
}

teardown() {
    [[ -n ${BATS_TEST_COMPLETED:-} ]] || show_variables
    jobs -pr >"$BATS_TEST_TMPDIR/jobs"
    if [[ -s $BATS_TEST_TMPDIR/jobs ]]; then
        xargs kill -KILL <"$BATS_TEST_TMPDIR/jobs" || true
    fi
    rm -rf "$BATS_TEST_TMPDIR/work"
    assert_no_subshell_failed
}
