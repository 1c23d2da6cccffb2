#!/usr/bin/env bats
# The command's options, hints, help and JSON.
# shellcheck disable=SC2086 # A variable without quotes holds several arguments.

load ../support/common

@test "retired options work, with a hint" {
    assert_warns "use '-e mu-law'" onda -D mono.wav -U -1 out.wav
    assert_equal "$(soxi -e out.wav)" u-law

    assert_status 0 onda -D mono.wav -t raw -s -w out.raw
    assert_equal "$(wc -l <stderr)" 2
    onda -V1 -r 8k -s2 out.raw -f -4 out.wav
    assert_equal "$(soxi -b out.wav)" 32
    assert_equal "$(soxi -s out.wav)" 8000

    assert_warns "use 'rate -v'" onda -D stereo.wav -r 8k -A old.au resample -ql vol .5
    onda -D stereo.wav -r 8k -e a-law new.au rate -v vol .5
    assert_same_bytes old.au new.au
    onda -V1 -D stereo.wav -r 8k old.wav resample .9
    onda -D stereo.wav -r 8k new.wav rate -b 90
    assert_same_bytes old.wav new.wav
}

@test "a misspelling gets a suggestion" {
    assert_fails 1 "mean 'reverb'" onda stereo.wav out.wav revreb
    assert_fails 1 "mean 'norm'" onda stereo.wav out.wav trim 1 normalize
    assert_fails 1 "mean 'highpass'" onda stereo.wav out.wav vol 2 hipass 80
    assert_fails 1 "mean '--channels'" onda stereo.wav --chanels 1 out.wav
    assert_fails 2 "mean 'flac'" onda stereo.wav out.falc
    assert_fails 2 "mean 'wav'" onda -t wva stereo.wav out.wav
    assert_fails 1 "mean 'tempo'" onda --help-effect temop
    assert_fails 1 'nor a file' onda stereo.wav out.wav qqqqq
    assert_lacks stderr mean
}

@test "a key binding is checked before anything is written" {
    assert_fails 1 'cannot change' onda -k x:rate.rate=1 stereo.wav out.wav rate 8k
    assert_fails 1 'no vol number 2' onda -k x:vol2.gain=1 stereo.wav out.wav vol 1
    assert_fails 1 "'gian'" onda -k x:vol.gian+1 stereo.wav out.wav vol 1
    assert_fails 1 KEY: onda -k x:vol.gain/0 stereo.wav out.wav vol 1
    assert_absent out.wav
}

@test "--no-clobber keeps a file, and --temp names a folder" {
    cp mono.wav out.wav
    assert_fails 2 no-clobber onda --no-clobber stereo.wav out.wav </dev/null
    assert_same_bytes out.wav mono.wav
    SOX_OPTS=--no-clobber onda --clobber stereo.wav out.wav
    assert_same_bytes out.wav stereo.wav
    assert_fails 2 "'nowhere'" onda --temp nowhere stereo.wav out.wav reverse
}

@test "progress reaches a file only if it is asked for" {
    assert_quiet onda stereo.wav out.wav
    assert_quiet onda -S -q stereo.wav out.wav
    assert_status 0 onda -S stereo.wav out.wav vol 3
    assert_matches stderr "^Input File *: 'stereo.wav'"
    assert_matches stderr 'In:100%  00:00:01.00 \[00:00:00.00\] Out:44.1k .* Clip:[1-9]'
    assert_equal "$(tail -n 1 stderr)" Done.
}

@test "a plot shows the first filter and writes no audio" {
    onda --plot gnuplot stereo.wav out.wav vol 2 rate 8k lowpass 1k highpass 90 >lowpass.plot
    assert_absent out.wav
    awk '/^[0-9]/ && $1 > 994 && $1 < 1006 { print $2 }' lowpass.plot >gains_at_cutoff
    assert_greater "$(wc -l <gains_at_cutoff)" 0
    while read -r gain; do
        assert_near "$gain" -3.01 .1
    done <gains_at_cutoff

    onda --plot octave stereo.wav -n compand .3,1 -60,-20 -5 -90 .2 >compand.plot
    assert_matches compand.plot '^-30 -15.0000$'
    assert_warns 'no filter' onda --plot gnuplot stereo.wav out.wav
    assert_same_bytes out.wav stereo.wav

    needs gnuplot
    assert_status 0 gnuplot -e 'set terminal dumb' lowpass.plot </dev/null
    assert_contains stdout 'lowpass (rate=8000)'
}

# bats test_tags=unix,libraries
@test "JSON is valid whatever a name or a tag holds" {
    needs jq
    name=$'q"\\\n\xff\xc3\xa9.flac'
    onda stereo.wav --comment $'Title="\e[1m\t\\' "$name"
    assert_status 1 onda --i --json "$name" missing.wav mono.wav
    iconv -f utf-8 -t utf-8 stdout >/dev/null
    assert_equal "$(jq -c 'map(.frames)' stdout)" '[44100,8000]'
    assert_equal "$(jq -r '.[0].name' stdout)" $'q"\\\n\xef\xbf\xbd\xc3\xa9.flac'
    assert_equal "$(jq -r '.[0].tags[0] | .key + .value' stdout)" $'Title"\e[1m\t\\'
}

# bats test_tags=libraries
@test "with no arguments it prints examples that work" {
    assert_status 1 onda
    sed -n 's/^  onda \(.\{48\}\).*/\1/p' stdout >examples
    assert_equal "$(wc -l <examples)" 9

    onda stereo.wav talk.mp3
    onda stereo.wav music.ogg
    cp stereo.wav voice.wav
    onda mono.wav long.wav repeat 69
    onda mono.wav in.wav repeat 119
    mkdir in
    cp stereo.wav in
    while read -r example; do
        onda $example >/dev/null
    done <examples
    ls part003.wav out/stereo.wav
}

# bats test_tags=native
@test "the manual page is valid and lists everything" {
    needs mandoc
    mandoc -T lint -W warning "$BUILD/man/onda.1"
    mandoc -T ascii "$BUILD/man/onda.1" | sed 's/.\x08//g' >page
    onda --complete=- >words
    assert_contains words --batch
    onda --complete=--help-effect >>words
    assert_contains words reverb
    for word in $(<words) wavpcm; do
        grep -qwe "$word" page
    done
}

# bash_offers PREVIOUS_WORD PREFIX
bash_offers() {
    _onda onda "$2" "$1" || true # Its status is that of its last match.
    echo "${COMPREPLY[*]}"
}

@test "the shells complete from the command's tables" {
    share=$SOURCE/tools/onda/share
    # shellcheck source=/dev/null
    source "$share/onda.bash"
    assert_equal "$(bash_offers stereo.wav --rep)" '--replay-gain --repeatable --report'
    assert_equal "$(bash_offers -t fla)" flac
    assert_equal "$(bash_offers --endian b)" big
    assert_equal "$(bash_offers out.wav si)" 'six.wav silence sinc'
    assert_empty "$(bash_offers -r '')"

    needs zsh
    zsh -f "$BATS_TEST_DIRNAME/complete.zsh" "$share/_onda" --plot >offers
    assert_equal "$(<offers)" 'gnuplot octave off'
    zsh -f "$BATS_TEST_DIRNAME/complete.zsh" "$share/_onda" stereo.wav >offers
    assert_equal "$(grep -cE 'files|allpass avg' offers)" 2
}

# bats test_tags=libraries
@test "a comment file is read as people save it" {
    comment=$'Title=\xe2\x80\x9cGrüße\xe2\x80\x9d €' # The escapes are curly quotation marks.
    for charset in utf-8 utf-16 cp1252; do
        printf '%s\r\n\r\n' "$comment" | iconv -f utf-8 -t "$charset" >comments
        onda mono.wav --comment-file comments out.flac
        assert_equal "$(onda --i -a out.flac)" "$comment"
    done
}

@test "reports come in the order of the effects" {
    onda mono.wav -n stats trim 0 .1 stat 2>report
    assert_equal "$(grep -oE '^(DC offset|Samples read)' report | xargs)" 'DC offset Samples read'
}

@test "a dat file is read as people save it" {
    onda mono.wav plain.dat trim .5 9s
    for charset in utf-16 utf-16be; do
        sed 's/\r*$/\r\n/' plain.dat | iconv -t "$charset" >edited.dat
        onda edited.dat out.dat
        assert_same_bytes out.dat plain.dat
    done
    tr . , <plain.dat >edited.dat
    assert_fails 2 'decimal comma' onda edited.dat out.wav
    assert_contains stderr 'line 3'
}

@test "a malformed command line prints the usage on standard output, as SoX does" {
    for word in -asdf -r --no-such-option --guard=1 stereo.wav; do
        assert_status 1 onda "$word"
        assert_contains stdout Usage
    done
}
