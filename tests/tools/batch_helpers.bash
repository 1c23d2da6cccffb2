# shellcheck shell=bash
# Helpers for the tests of --batch.

# assert_batch STATUS COUNTS ARGUMENT...: COUNTS are the numbers in the summary, which are the files
# that were converted, were already done, failed and, if there are any, were not audio.
assert_batch() {
    assert_status "$1" onda --batch "${@:3}"
    assert_equal "$(tail -n 1 stderr | grep -oE '[0-9]+' | xargs)" "$2"
}

# files_in FOLDER: the outputs in it, with commas between them.
files_in() {
    find "$1" -type f ! -name '.onda-*' -printf '%P\n' | sort | paste -sd ,
}

# reported FILTER: what jq's filter gives for each line of the file `report`, sorted, with commas.
reported() {
    jq -r "$1" report | sort | paste -sd ,
}
