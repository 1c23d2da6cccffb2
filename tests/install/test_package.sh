# shellcheck shell=bash
# The Debian package.
: "${source:?}" "${build:?}"

unpack() {
    make -s -C "$source" --assume-old=all package BUILD="$build"
    deb=$build/onda_$(pkg-config --modversion "$build/onda.pc")_$(dpkg --print-architecture).deb
    dpkg-deb --extract "$deb" root
}

# without_libraries COMMAND...: runs it as if the machine had none of the optional libraries.
without_libraries() {
    [[ -e absent.so ]] || cc -shared -xc - -o absent.so <<<'void *dlopen(void) { return 0; }'
    LD_PRELOAD=$PWD/absent.so "$@"
}

test_it_passes_lintian_and_recommends_what_the_errors_name() {
    unpack
    lintian --fail-on error,warning "$deb"
    zcmp root/usr/share/doc/onda/NEWS.gz "$source/CHANGELOG.md"
    assert_equal "$(dpkg-deb --field "$deb" Depends | sed 's/ ([^)]*)//g')" libc6
    dpkg-deb --field "$deb" Recommends | tr -s ', ' '\n' >recommended

    local onda=root/usr/bin/onda
    assert_converts flac as_example $onda
    assert_converts wav without_libraries as_example $onda
    for type in mp2 mp3 ogg opus m4a; do ffmpeg -nostdin -v error -i in.wav "in.$type"; done
    without_libraries $onda in.mp3 -n loudnorm
    for arguments in 'in.wav out.'{flac,mp3,mp2,ogg,opus,wv,paf,gsm,amr-nb,amr-wb} \
        in.{mp2,ogg,opus,m4a}' -n' 'in.wav -n '{spectrogram,speexdsp} \
        'in.wav -t '{'alsa null','pulseaudio default'}; do
        read -ra words <<<"$arguments"
        assert_rejected 'install the package' without_libraries $onda "${words[@]}"
        grep -qxF "$(sed -n 's/.*install the package \([a-z0-9.-]*\).*/\1/p' output)" recommended
    done
}
