#!/usr/bin/env bats
# `make docs` renders the C API, and fails if any of it is undocumented.
# bats file_tags=no-command,native

load ../support/common

before_each_test() {
    needs doxygen make
    mkdir docs scripts
    cp -r "$SOURCE"/{Makefile,include,examples} .
    cp -r "$SOURCE/docs/reference" docs
    cp "$SOURCE/scripts/packages" scripts
}

make_docs() {
    env -u BUILD -u MAKEFLAGS make docs
}

@test "the reference has the version and every function, and needs no build" {
    assert_status 0 make_docs
    assert_contains build/docs/index.html "$(grep -oP 'ONDA_VERSION "\K[^"]+' include/onda/base.h)"
    assert_contains build/docs/index.html 'A frame is one sample of every channel'
    grep -ohP '^ONDA_API .*?\Konda_\w+(?=\()' include/onda/*.h | sort >declared
    grep -ohP '"memtitle">.*</span>\Konda_\w+(?=\(\))' build/docs/*.html | sort >rendered
    assert_same_bytes rendered declared
}

@test "each gap in the documentation, and each bad reference, fails the reference" {
    sed -i '/@param index/d; /@return The number of tags/c\ */' include/onda/tags.h
    sed -i 's/onda_stream_bytes\. *$/onda_stream_gone./; s/@param descriptor/@param fd/' \
        include/onda/stream.h
    sed -i 's|/\*\*< The sample rate, in Hz. \*/||' include/onda/samples.h
    echo 'ONDA_API void onda_bare(void);' >include/onda/new.h
    assert_status 2 make_docs
    assert_matches stderr 'onda_bare.* is not documented'
    assert_matches stderr 'parameter of onda_tags_key.* is not documented'
    assert_matches stderr 'return type of member onda_tags_count is not documented'
    assert_matches stderr "argument 'fd' .* is not found"
    assert_matches stderr "'onda_stream_gone' could not be resolved"
    assert_matches stderr 'Member rate .* is not documented'
}
