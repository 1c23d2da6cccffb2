# shellcheck shell=bash
# The programs and the drop-ins of the installed tree, after it was moved.
: "${source:?}" "${build:?}" "${prefix:?}"
compat=$prefix/lib/onda/compat

test_names_neither_the_checkout_nor_the_first_prefix() {
    assert_status 1 grep -rlF -e "$source" -e "$build" -e '/opt/the onda' "$prefix"
    assert_empty "$(find "$prefix" -xtype l -o -lname '/*')"
}

test_shadows_no_other_package() {
    find "$prefix" -path "$compat" -prune -o ! -type d ! -path "$prefix/*onda*" -print >others
    assert_empty "$(<others)"
}

test_the_command_converts() {
    assert_converts flac as_example "$prefix/bin/onda"
}

test_the_links_act_as_soxs_programs() {
    for name in sox soxi play rec; do
        assert_equal "$(realpath "$compat/bin/$name")" "$(realpath "$prefix/bin/onda")"
    done
    assert_converts wav as_example "$compat/bin/sox"
    assert_equal "$("$compat/bin/soxi" -r out.wav)" 16000
    export AUDIODEV=null
    "$compat/bin/rec" -q -r 8000 taken.wav trim 0 0.1
    assert_equal "$(soxi -s taken.wav)" 800
    "$compat/bin/play" -q taken.wav
}

test_each_drop_in_is_found_by_pkg_config() {
    export PKG_CONFIG_PATH=$compat/lib/pkgconfig
    while read -r package header soname claim; do
        printf '#include <%s>\n' string.h "$header" >user.c
        echo "int main(void) { return !($claim); }" >>user.c
        read -ra flags < <(pkg-config --cflags --libs "$package")
        cc -MD user.c "${flags[@]}" -Wl,-rpath,"$compat/lib" -o user
        grep -q "$compat/.*/$header" user.d
        assert_equal "$(found_at ./user "$soname")" "$(realpath -e "$compat/lib/$soname")"
        ./user
    done <<'END'
sox sox.h libsox.so.3 strstr(sox_version_info()->distro, "Onda")
sox_ng sox_ng.h libsox_ng.so.0 sox_find_effect("vol")->get
soxr soxr.h libsoxr.so.0 !strcmp(soxr_engine(soxr_create(1, 2, 1, 0, 0, 0, 0)), "onda")
libavresample libavresample/avresample.h libavresample.so.4 strstr(avresample_configuration(), "Onda")
sndio sndio.h libsndio.so.7 sio_open("null", SIO_PLAY, 0)
END
}

test_debians_aucat_plays_on_the_server_through_the_drop_in() {
    export HOME=$PWD ONDA_SOCKET_FOLDER=$PWD/sockets
    timeout 60 "$prefix/bin/ondad" -dd -f null 2>log &
    trap 'kill $!' EXIT
    for _ in {1..200}; do [[ -S sockets/sock0 ]] || sleep 0.05; done
    sox -n -b 16 in.wav synth 0.2 sine 440
    LD_LIBRARY_PATH=$compat/lib aucat -f snd/default -i in.wav
    grep -q aucat log
}

test_the_sox_headers_serve_cxx() {
    for name in sox sox_ng; do
        printf '#include <%s.h>\nshort f(int s, int &n) { return SOX_SAMPLE_TO_SIGNED_16BIT(s, n); }' \
            $name | c++ -Wall -Wextra -Wpedantic -Werror -I"$compat/include" -fsyntax-only -xc++ -
    done
}

test_melt_runs_an_effect_through_the_drop_in() {
    sox -n -r 48000 -c 2 -b 16 in.wav synth 1 sine 440 vol 0.5
    HOME=$PWD LD_DEBUG=libs LD_LIBRARY_PATH=$compat/lib melt -silent in.wav \
        -filter sox effect='vol 0.5' -consumer avformat:out.wav acodec=pcm_s16le </dev/null 2>log
    grep -qF "calling init: $compat/lib/libsox.so.3" log
    assert_equal "$(sox out.wav -n stats 2>&1 | awk '/^Pk lev/ { printf "%.1f", $4 }')" -12.0
}

test_the_manual_pages_are_found() {
    for name in onda ondad; do
        mandoc -T lint -W warning "$(MANPATH=$prefix/share/man man -w $name)"
    done
    MANPATH=$prefix/share/man man ondad >page
    "$prefix/bin/ondad" -h | sed -n 's/^  \(-.\{11\}\).*/\1/p' >flags
    (($(wc -l <flags) >= 20))
    while read -r flag; do grep -qF -- "$flag" page; done <flags
}

test_the_shells_find_the_completions() {
    PATH=$prefix/bin:$PATH
    # shellcheck source=/dev/null
    . "$prefix/share/bash-completion/completions/onda"
    _onda onda fla -t
    assert_equal "${COMPREPLY[*]}" flac
    # shellcheck disable=SC2016 # It is for zsh.
    completer=$(zsh -fc 'fpath+=($1); autoload compinit; compinit -uD; print $_comps[onda]' zsh \
        "$prefix/share/zsh/site-functions")
    assert_equal "$completer" _onda
}

test_the_unit_finds_the_server() {
    export XDG_RUNTIME_DIR=$PWD
    systemd-analyze --user --man=no verify "$prefix/share/systemd/user/ondad.service"
    cp "$prefix/share/systemd/user/ondad.service" .
    assert_rejected bin/ondad systemd-analyze --user --man=no verify ./ondad.service
}
