# shellcheck shell=bash
# Other ways to build the source.
: "${source:?}"

test_an_old_compiler_is_refused_by_name() {
    echo 'set(CMAKE_C_COMPILER_VERSION 11.4)' >old.cmake
    assert_rejected 'needs GCC 12' configure "$source" -DCMAKE_PROJECT_onda_INCLUDE="$PWD/old.cmake"
}

test_devices_and_the_server_can_be_left_out() {
    configure "$source" -DONDA_SERVER=OFF
    ninja -C made -t targets all >listed
    assert_contains listed libsndio.so
    assert_lacks listed bin/ondad
    configure "$source" -DONDA_DEVICES=OFF
    ninja -C made -t targets all >listed
    assert_contains listed device/absent.c
    assert_lacks listed libsndio.so
    assert_lacks listed /events.c
}

# Commits the working tree to a new repository, so that uncommitted changes are tested too.
make_repository() {
    git init -q -b main repository
    git -C repository --work-tree="$source" add -A
    git -C repository -c user.name=test -c user.email=test@localhost commit -qm Onda
}

# Makes root/, which has no headers but the C library's.
make_bare_root() {
    mkdir root
    dpkg -L libc6-dev linux-libc-dev | grep '^/usr/include/' |
        tar -c --no-recursion -T - 2>/dev/null | tar -x -C root
}

# One build tests both things, because each would compile the whole library.
test_fetch_content_builds_with_no_optional_library() {
    make_repository
    make_bare_root
    cp -rL "$source/tests/install/outside" .
    export PKG_CONFIG_LIBDIR=$PWD/root
    configure outside -DONDA_URL="file://$PWD/repository" -DONDA_WERROR=ON \
        -DCMAKE_C_FLAGS="-isysroot $PWD/root" -DCMAKE_FIND_ROOT_PATH="$PWD/root" \
        -DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY
    cmake --build made
    assert_converts wav made/with_shared
    assert_converts wav made/with_static
    local onda=made/_deps/onda-build/bin/onda
    [[ ! -e $onda ]]

    configure outside -DONDA_PROGRAMS=ON
    cmake --build made
    assert_converts aiff as_example $onda
    while read -r package arguments; do
        read -ra words <<<"$arguments"
        assert_rejected "$package" $onda in.wav "${words[@]}"
    done <<'END'
libflac-dev out.flac
libmp3lame-dev out.mp3
libtwolame-dev out.mp2
libvorbis-dev out.ogg
libopus-dev out.opus
libwavpack-dev out.wv
libsndfile1-dev out.paf
libasound2-dev -t alsa null
libpulse-dev -t pulseaudio default
libpng-dev -n spectrogram
libspeexdsp-dev -n speexdsp
ladspa-sdk -n ladspa amp
END
    for type in flac oga; do
        ffmpeg -nostdin -v error -i in.wav "in.$type"
        $onda "in.$type" out.wav
    done
    for pair in mp2:libmpg123-dev ogg:libvorbis-dev opus:libopus-dev \
        wv:libwavpack-dev m4a:libavformat-dev; do
        ffmpeg -nostdin -v error -i in.wav "in.${pair%:*}"
        assert_rejected "${pair#*:}" $onda "in.${pair%:*}" out.wav
    done
}
