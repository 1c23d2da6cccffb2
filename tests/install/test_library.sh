# shellcheck shell=bash
# Other people's programs, built against the installed tree after it was moved.
: "${source:?}" "${prefix:?}"
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig

test_by_pkg_config() {
    assert_equal "$(pkg-config --modversion onda)" "$(sed -n 's/.*ONDA_VERSION "\(.*\)"/\1/p' \
        "$prefix/include/onda/base.h")"
    read -ra flags < <(pkg-config --cflags --libs onda)
    cc "$source/examples/convert.c" "${flags[@]}" -Wl,-rpath,"$prefix/lib" -o with_shared
    assert_equal "$(found_at ./with_shared libonda.so.0)" "$(realpath "$prefix/lib/libonda.so")"
    assert_converts flac ./with_shared

    read -ra flags < <(pkg-config --static --cflags --libs onda)
    cc -static "$source/examples/convert.c" "${flags[@]}" -o with_static
    assert_converts wav ./with_static
}

test_by_find_package() {
    cp -rL "$source/tests/install/outside" .
    assert_rejected 'compatible' configure outside -DCMAKE_PREFIX_PATH="$prefix" -DONDA_WANTED=99
    configure outside -DCMAKE_PREFIX_PATH="$prefix" -DONDA_WANTED=0.1
    cmake --build made
    assert_equal "$(found_at made/with_shared libonda.so.0)" "$(realpath "$prefix/lib/libonda.so")"
    assert_empty "$(found_at made/with_static libonda.so.0)"
    assert_converts flac made/with_shared
    assert_converts flac made/with_static
}

test_each_header_compiles_alone_as_c11_and_as_cpp() {
    for header in "$source"/include/onda/*.h; do
        printf '#include <onda/%s>\n' "${header##*/}" "${header##*/}" >"$(basename "$header" .h).c"
    done
    for compiler in 'gcc -std=c11' 'clang -std=c11' 'g++ -xc++ -std=c++11' \
        'clang++ -xc++ -std=c++20'; do
        $compiler -fsyntax-only -Wall -Wextra -Wpedantic -Werror -I"$prefix/include" ./*.c
    done
}

test_cpp_links_every_function() {
    {
        echo '#include <onda/onda.h>'
        nm -Dj --defined-only "$prefix/lib/libonda.so" | sed 's/.*/auto *use_& = &;/'
        echo 'int main() { onda_mix_options mix = ONDA_MIX_DEFAULTS; return mix.size != sizeof mix; }'
    } >all.cpp
    g++ -Wpedantic -Werror all.cpp -I"$prefix/include" -L"$prefix/lib" -londa -o all
    LD_LIBRARY_PATH=$prefix/lib ./all
}

test_it_needs_only_libc_and_keeps_to_its_prefix() {
    objdump -p "$prefix/lib/libonda.so" | awk '/NEEDED/ { print $2 }' >needed
    assert_contains needed libc.so
    assert_empty "$(sed -E '/^(lib[cm]\.|ld-)/d' needed)"
    nm -gj --defined-only "$prefix/lib/libonda.a" >names
    grep -qx onda_version names
    assert_empty "$(sed '/^onda_/d' names)"
}
