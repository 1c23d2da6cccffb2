#!/usr/bin/env bats
# The libsoxr, libavresample and libsndio drop-ins as other programs meet them: through the
# compiler, pkg-config and the loader.
# bats file_tags=no-command,native

load ../support/common

PROGRAMS=$BATS_TEST_DIRNAME/programs
LIBRARIES=$BUILD/compat/lib

exported_names() {
    nm -Dj --defined-only "$1"
}

needs_avresample() {
    pkg-config --exists 'libavutil >= 57.24' || skip_missing libavutil-dev
}

# assert_builds_and_runs PACKAGE SOURCE
assert_builds_and_runs() {
    skip_if_sanitized 'a program without a sanitizer cannot load a library with one'
    read -ra flags < <(PKG_CONFIG_PATH=$LIBRARIES/pkgconfig pkg-config --cflags --libs "$1")
    LD_LIBRARY_PATH=$LIBRARIES "$CC" "$PROGRAMS/$2" "${flags[@]}" -o user
    LD_LIBRARY_PATH=$LIBRARIES ./user
}

# assert_layout_is_debians HEADER SOURCE CONSTANT: the program prints the same with our header as
# with Debian's, and that includes the constant.
assert_layout_is_debians() {
    [[ -e $BUILD/compat/include/$1 ]]
    "$CC" -I. "$PROGRAMS/$2" -o debians
    "$CC" -I. -I"$BUILD/compat/include" "$PROGRAMS/$2" -o ours
    ./debians >expected
    ./ours >actual
    assert_contains actual "$3"
    diff actual expected
}

@test "a libsoxr program builds through pkg-config" {
    assert_builds_and_runs soxr soxr_user.c
}

@test "a libavresample program builds through pkg-config" {
    needs_avresample
    assert_builds_and_runs libavresample avresample_user.c
}

@test "libsoxr exports only the original's names" {
    assert_equal "$(exported_names "$LIBRARIES/libsoxr.so.0" | wc -l)" 18
}

@test "libavresample exports only the original's names" {
    needs_avresample
    exported_names "$LIBRARIES/libavresample.so.4" >names
    assert_equal "$(wc -l <names)" 22
    assert_equal "$(grep -c @@LIBAVRESAMPLE_4 names)" 21
}

@test "libsndio exports the names that Debian's does, and the later sio_onxrun" {
    needs_file /usr/include/sndio.h
    exported_names "$("$CC" -print-file-name=libsndio.so)" | grep -Ev '^_|_ops$' >debian
    echo sio_onxrun | sort -u - debian >expected
    for version in 7 7.0; do
        exported_names "$LIBRARIES/libsndio.so.$version" | grep -Ev '^_|_ops$' | sort >actual
        diff actual expected
    done
}

@test "soxr.h has Debian's sizes and constants" {
    needs_file /usr/include/soxr.h
    grep -ow 'SOXR_[A-Z0-9_]*' /usr/include/soxr.h | sort -u >names
    grep -Ev 'DLL|VISIBILITY|_STR$|^SOXR_VERSION$' names | sed 's/.*/SHOW(&);/' >constants
    assert_layout_is_debians soxr.h soxr_layout.c SOXR_VHQ
}

@test "sndio.h has Debian's sizes and constants" {
    needs_file /usr/include/sndio.h
    grep -oP '^#define\s+\K(SIO|MIO|SIOCTL)_\w+' /usr/include/sndio.h >names
    grep -Ev 'ANY|XSTR|BPS' names | sed 's/.*/SHOW(&);/' >constants
    assert_layout_is_debians sndio.h sndio_layout.c SIOCTL_SEL
}

@test "FFmpeg resamples through our libsoxr" {
    skip_if_sanitized 'a program without a sanitizer cannot load a library with one'
    needs ffmpeg
    job=(-f lavfi -i sine=1000:r=44100:d=1 -af 'aformat=flt,aresample=48000:resampler=soxr')
    quiet_ffmpeg "${job[@]}" -f f32le debians.f32
    LD_DEBUG=libs LD_LIBRARY_PATH=$LIBRARIES quiet_ffmpeg "${job[@]}" -f f32le ours.f32 2>loader.log
    assert_contains loader.log "calling init: $LIBRARIES/libsoxr.so.0"
    assert_equal "$(byte_count debians.f32)" $((48000 * 4))
    assert_equal "$(byte_count ours.f32)" $((48000 * 4))
    assert_less "$(peak_difference_db ours.f32 debians.f32 trim 500s =47500s)" -80
}

@test "Debian's libsoxr-lsr takes new ratios through our libsoxr" {
    skip_if_sanitized 'a program without a sanitizer cannot load a library with one'
    needs_file /usr/include/soxr-lsr.h
    "$CC" "$PROGRAMS/soxr_lsr_user.c" -lsoxr-lsr -o user
    LD_DEBUG=libs LD_LIBRARY_PATH=$LIBRARIES ./user 2>loader.log
    assert_contains loader.log "calling init: $LIBRARIES/libsoxr.so.0"
}

# transcode_with_vlc LIBRARY_FOLDER OUTPUT: converts $folder/in.wav to 48 kHz. VLC refuses to run as
# root, so root runs it as nobody.
transcode_with_vlc() {
    local user=()
    ((EUID != 0)) || user=(setpriv --reuid=nobody --regid=nogroup --clear-groups)
    "${user[@]}" env -i HOME="$folder" LD_DEBUG=libs LD_LIBRARY_PATH="$1" timeout 60 "$(command -v vlc)" \
        --intf dummy --aout none --ignore-config --no-metadata-network-access \
        --play-and-exit --audio-resampler soxr "$folder/in.wav" \
        --sout "#transcode{acodec=fl32,samplerate=48000}:std{access=file,mux=raw,dst=$folder/$2}" \
        2>loader.log
    mv "$folder/$2" .
}

# VLC gives libsoxr one buffer as both input and output when it converts down.
@test "VLC transcodes to a file through our libsoxr" {
    skip_if_sanitized 'a program without a sanitizer cannot load a library with one'
    needs vlc setpriv
    folder=$(mktemp -d /tmp/onda-vlc.XXXXXX)
    sox -r 96000 -n -e float -b 32 "$folder/in.wav" synth 1 sine 997 gain -6
    cp "$LIBRARIES/libsoxr.so.0" "$folder"
    chmod -R a+rX "$folder"
    ((EUID != 0)) || chown nobody "$folder"
    transcode_with_vlc '' debians.f32
    transcode_with_vlc "$folder" ours.f32
    rm -r "$folder"
    assert_contains loader.log "calling init: $folder/libsoxr.so.0"
    assert_less $((40000 * 4)) "$(byte_count ours.f32)"
    assert_less "$(peak_difference_db ours.f32 debians.f32 trim 500s =40000s)" -80
}
