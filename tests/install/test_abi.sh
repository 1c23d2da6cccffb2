# shellcheck shell=bash
# Compares the interface with its baseline, and shows that the comparison catches deliberate breaks.
: "${source:?}" "${prefix:?}"

test_the_interface_keeps_its_baseline() {
    "$source/scripts/abi.py" check "$prefix/lib/libonda.so" "$prefix/include" \
        "$source/tests/install/libonda.abi"
}

# changed HEADER EDIT [EDIT [SONAME]]: compares today's interface with a copy in which sed has
# made one edit to a header and one to the list of exports.
changed() {
    [[ -e today.abi ]] ||
        "$source/scripts/abi.py" renew "$prefix/lib/libonda.so" "$prefix/include" today.abi
    cp -r "$prefix/include" .
    sed -i "$2" "include/onda/$1"
    if [[ $2 ]] && cmp -s {.,"$prefix"}/include/onda/"$1"; then
        return 127 # The edit no longer applies.
    fi
    nm -Dj --defined-only "$prefix/lib/libonda.so" | sed -e "${3:-}" -e 's/.*/void &(void) {}/' |
        cc -shared -Wl,-soname,"${4:-libonda.so.0}" -xc - -o changed.so
    "$source/scripts/abi.py" check changed.so include today.abi
}

# assert_breaks_abi WORDS COMMAND...: the command fails because of abidiff, not the compiler.
assert_breaks_abi() {
    assert_rejected "$@"
    grep -q 'changes summary' output
}

test_additions_pass() {
    changed base.h '/^#define ONDA_MAX_CHANNELS/a ONDA_API int onda_new(void);\n#define ONDA_NEW 1' \
        's/^onda_cpu$/&(void) {} void onda_new/'
    changed file.h '/^} onda_reader_options;/i double added;'
    changed file.h '/^} onda_file_info;/i double added;'
    changed error.h '/^} onda_status;/i ONDA_ERROR_ADDED,'
}

test_breaks_fail() {
    assert_breaks_abi onda_cpu changed base.h '' '/^onda_cpu$/d'
    assert_breaks_abi SONAME changed base.h '' '' libonda.so.1
    assert_breaks_abi onda_cpu changed base.h 's/onda_cpu(void)/onda_cpu(int level)/'
    assert_breaks_abi ONDA_GUARD changed chain.h 's/ONDA_GUARD 2U/ONDA_GUARD 1024U/'
    assert_breaks_abi onda_status changed error.h '/^ *ONDA_ERROR_MEMORY/i ONDA_ERROR_ADDED,'
    assert_breaks_abi onda_signal changed samples.h '/^} onda_signal;/i double added;'
    assert_breaks_abi onda_flow changed effect.h '/^} onda_flow;/i double added;'
    assert_breaks_abi onda_reader_options changed file.h '/^ *bool ignore_length;/i double added;'
}

test_growth_hides_no_break() {
    assert_breaks_abi onda_reader_options changed file.h \
        's/^    double rate;/    int64_t rate;/; /^} onda_reader_options;/i double added;'
    assert_breaks_abi onda_device_parameters changed device.h \
        's/^ *int total_frames;/short total_frames;/
        /^} onda_device_parameters;/i double added;'
}
