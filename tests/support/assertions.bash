# shellcheck shell=bash
# Assertions about values, files and commands. Those that run a command leave what it printed in
# the files `stdout` and `stderr`.

# fail LINE...: prints the lines and fails.
fail() {
    printf '%s\n' "$@" >&2
    return 1
}

assert_no_subshell_failed() {
    if [[ -e ${SUBSHELL_FAILURES:-} ]]; then
        cat "$SUBSHELL_FAILURES" >&2
        ((BASH_SUBSHELL > 0)) || rm "$SUBSHELL_FAILURES"
        return 1
    fi
}

# assert_equal ACTUAL EXPECTED: two empty values do not pass; use assert_empty for that.
assert_equal() {
    assert_no_subshell_failed
    [[ $# == 2 && $1 == "$2" ]] || fail "actual:   $1" "expected: ${*:2}"
    [[ -n $1 ]] || fail 'both values are empty'
}

# assert_empty VALUE
assert_empty() {
    assert_no_subshell_failed
    [[ $# == 1 && -z $1 ]] || fail "actual:   $*" 'expected: nothing'
}

# assert_less A B [MARGIN]: A < B + MARGIN. The numbers may have fractions, or be -inf.
assert_less() {
    assert_no_subshell_failed
    awk -f "$SUPPORT/compare.awk" less "$1" "$2" "${3-0}"
}

# assert_greater A B: A > B.
assert_greater() {
    assert_no_subshell_failed
    awk -f "$SUPPORT/compare.awk" greater "$1" "$2" 0
}

# assert_near ACTUAL EXPECTED TOLERANCE
assert_near() {
    assert_no_subshell_failed
    awk -f "$SUPPORT/compare.awk" near "$1" "$2" "$3"
}

# assert_same_bytes [CMP_OPTION...] FILE FILE: the files are equal, and are not empty.
assert_same_bytes() {
    assert_no_subshell_failed
    [[ -s ${*: -1} ]] || fail "${*: -1} is missing or empty"
    cmp "$@"
}

# assert_contains FILE TEXT
assert_contains() {
    grep -qF -- "$2" "$1" || fail "$1 lacks: $2" "it has: $(head -c 2000 "$1")"
}

# assert_matches FILE PATTERN: a line matches the extended regular expression.
assert_matches() {
    grep -qE -- "$2" "$1" || fail "no line of $1 matches: $2" "it has: $(head -c 2000 "$1")"
}

# assert_lacks FILE TEXT
assert_lacks() {
    [[ -f $1 ]] || fail "$1 is missing"
    ! grep -F -- "$2" "$1" >&2 || fail "$1 has: $2"
}

# assert_absent PATH...: no such file exists.
assert_absent() {
    local path
    for path; do
        [[ ! -e $path ]] || fail "$path exists"
    done
}

# assert_status STATUS COMMAND...
assert_status() {
    local status=0
    assert_no_subshell_failed
    "${@:2}" >stdout 2>stderr || status=$?
    ((status == $1)) || fail "command:  ${*:2}" "status:   $status, expected $1" "$(<stderr)"
}

# assert_fails STATUS TEXT COMMAND...: it ends with that status, and one line that has the text.
assert_fails() {
    local lines
    assert_status "$1" "${@:3}"
    mapfile -t lines <stderr
    [[ ${#lines[@]} == 1 && ${lines[0]} == *"$2"* ]] ||
        fail "command:  ${*:3}" "actual:   $(<stderr)" "expected: one line with $2"
}

# assert_warns_once TEXT COMMAND...: it succeeds, and its only message has the text.
assert_warns_once() {
    assert_fails 0 "$@"
}

# assert_warns TEXT COMMAND...: it succeeds, and one of its messages has the text.
assert_warns() {
    assert_status 0 "${@:2}"
    assert_contains stderr "$1"
}

# assert_quiet COMMAND...: it succeeds with no message.
assert_quiet() {
    assert_status 0 "$@"
    assert_empty "$(<stderr)"
}

# assert_job_ends STATUS PROCESS: waits for a background job.
assert_job_ends() {
    local status=0
    wait "$2" 2>/dev/null || status=$?
    assert_equal "$status" "$1"
}
