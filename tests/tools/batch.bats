#!/usr/bin/env bats
# --batch.

load ../support/common
load batch_helpers

make_inputs() {
    mkdir -p in/d/e
    cp stereo.wav in/a.wav
    sox -V1 float.wav in/d/f.flac
    cp mono.wav 'in/d/e/m 1.WAV'
    echo >in/notes.txt
}

# bats test_tags=libraries
@test "a tree is mirrored with the bytes of single runs" {
    cp stereo.wav in/b.wav
    assert_batch 0 '4 0 0 1' -R -j 1 in -r 16k -c 1 out/ norm -3
    assert_equal "$(files_in out)" 'a.wav,b.wav,d/e/m 1.WAV,d/f.flac'
    for file in a.wav b.wav d/f.flac; do
        onda -R "in/$file" -r 16k -c 1 "single.${file#*.}" norm -3
        assert_same_bytes "out/$file" "single.${file#*.}"
    done
    assert_batch 0 '4 0 0 1' -j 3 in/ -t aiff new/er
    assert_equal "$(files_in new/er)" 'a.aiff,b.aiff,d/e/m 1.aiff,d/f.aiff'
}

# bats test_tags=unix
@test "a list is lines or is NUL-separated" {
    printf '\xef\xbb\xbf./in//a.wav\r\n\r\nin/a.wav\r\nin/d/e/m 1.WAV' >list
    assert_batch 0 '2 0 0' list out
    assert_equal "$(files_in out)" 'in/a.wav,in/d/e/m 1.WAV'
    tail -c +4 list | iconv -t utf-16 >wide
    assert_batch 0 '0 2 0' wide out

    cp stereo.wav $'x\ny'
    cp stereo.wav '|touch ran'
    printf '%s\0' $'x\ny' '|touch ran' "$PWD/mono.wav" | assert_batch 0 '3 0 0' - out2
    assert_same_bytes $'out2/x\ny' stereo.wav
    [[ -e out2/$PWD/mono.wav ]]
    assert_absent ran
    assert_fails 1 'named as audio' onda --batch stereo.wav out3
}

@test "a bad file is reported and the rest go on" {
    echo junk >in/bad.wav
    cp mono.wav in/d/f.wav
    assert_batch 2 '2 0 3 1' --report report in -t wav out vol 3
    assert_equal "$(files_in out)" 'a.wav,d/e/m 1.wav'
    assert_contains stderr "FAIL 'in/bad.wav'"
    assert_fails 1 factor onda --batch in out2 tempo 0
    assert_absent out2

    needs jq
    failed=$(jq -r 'select(.error) | .input' report | sort | xargs)
    assert_equal "$failed" 'in/bad.wav in/d/f.flac in/d/f.wav'
    assert_equal "$(jq -r .error report | grep -c 'both become')" 2
    jq 'select(.input == "in/a.wav")' report >entry
    assert_equal "$(jq -c '[.status, .frames, .clipped > 0]' entry)" '["converted",44100,true]'
}

# bats test_tags=libraries
@test "nothing is written outside the folder, and no output becomes an input" {
    assert_batch 0 '3 0 0 1' in in/out
    assert_batch 0 '0 3 0 1' in in/out
    rm -r in/out
    assert_fails 1 'could replace' onda --batch in in/.
    assert_fails 1 'could replace' onda --batch in/d in

    mkdir out away
    ln -s ../away out/d
    ln -s ../mono.wav out/a.wav
    cp mono.wav original
    assert_batch 2 '0 0 3 1' in out
    assert_same_bytes mono.wav original
    assert_empty "$(ls away)"

    cp stereo.wav out/x.wav
    printf '%s\n' in/../stereo.wav out/x.wav | assert_batch 2 '0 0 2' - out
    ln -s .. in/d/up
    assert_batch 0 '3 0 0 1' in out2
}

# bats test_tags=libraries
@test "a second run converts what is missing, changed or made with other arguments" {
    assert_batch 0 '3 0 0 1' in -r 8k out
    assert_batch 0 '0 3 0 1' -j 1 in -r 8000 out
    rm out/a.wav
    touch -d '1 hour' in/d/f.flac
    assert_batch 0 '2 1 0 1' in -r 8k out
    touch -r stereo.wav in/d/f.flac
    assert_batch 0 '3 0 0 1' in -r 16k out
    assert_contains stderr 'other arguments'
    assert_equal "$(soxi -r out/a.wav)" 16000
    assert_batch 0 '3 0 0 1' in -r 16k out vol .5
    rm out/.onda-batch
    assert_batch 0 '3 0 0 1' in -r 16k out vol .5
}

@test "after a kill it finishes the rest" {
    mkfifo pipe.wav
    cp stereo.wav first.wav
    printf '%s\n' first.wav pipe.wav six.wav >list
    # Descriptor 8 makes the write below fail, and not hang, if onda ends without opening the pipe.
    onda --batch -j 1 list out 8<pipe.wav &
    exec 9>pipe.wav
    head -c 150000 stereo.wav >&9
    kill -KILL $!
    assert_job_ends 137 $!
    assert_equal "$(files_in out)" first.wav

    rm pipe.wav
    cp stereo.wav pipe.wav
    assert_batch 0 '2 1 0' list out
    assert_same_bytes out/pipe.wav stereo.wav
}

@test "shards under GNU parallel cover each file once" {
    needs parallel jq
    rm -r in
    mkdir in
    for number in {1..60}; do
        ln mono.wav "in/$number.wav"
    done
    PARALLEL_HOME=$PWD/parallel parallel --will-cite \
        onda -q --batch --shard '{}/4' --report 'report{}' in out ::: 1 2 3 4
    assert_equal "$(jq -r .input report? | sort)" "$(find in -type f | sort)"
    assert_equal "$(find out -name '*.wav' | wc -l)" 60
    # The hash that assigns a file to a shard must never change.
    assert_equal "$(grep -hc '' report? | xargs)" '17 14 14 15'
    assert_warns '0 converted, 60 already' onda --batch in out
    assert_fails 1 'from 1 to N' onda --batch --shard 0/4 in out
    assert_fails 1 'needs --batch' onda -j 2 stereo.wav out.wav
}

# bats test_tags=libraries
@test "audio is found by its contents, and hidden files are left alone" {
    mkdir -p odd/.git
    sox phone.wav -t sph odd/utterance.wv1
    cp phone.wav odd/take.17
    cp phone.wav odd/.hidden.wav
    cp phone.wav odd/.git/a.wav
    cp phone.wav odd/take.wav.bak
    echo 'some words' >odd/README
    head -c 300 /dev/zero >odd/features.xyz
    echo junk >odd/broken.bwf
    assert_batch 2 '2 0 1 3' odd -t flac out
    assert_equal "$(files_in out)" take.flac,utterance.flac
    assert_contains stderr broken.bwf
}

@test "transcripts beside headerless files are not audio" {
    mkdir raw
    sox phone.wav -t raw raw/a.bin
    echo 'some words' >raw/a.txt
    echo 'más palabras' >raw/a.words
    assert_batch 0 '1 0 0 2' -t raw -r 8k -c 1 -b 16 -e signed raw -t wav out
    assert_same_samples out/a.wav phone.wav
}

# bats test_tags=libraries
@test "--include and --exclude choose by name, folder or path" {
    assert_batch 0 '2 0 0' --include '*.wav' --include '*.flac' in names
    assert_equal "$(files_in names)" a.wav,d/f.flac
    assert_batch 0 '1 0 0' --include d --exclude e/ in folders
    assert_equal "$(files_in folders)" d/f.flac
    assert_batch 0 '2 0 0 1' --exclude 'd/*.flac' in paths
    assert_equal "$(files_in paths)" 'a.wav,d/e/m 1.WAV'
    printf '%s\n' in/a.wav in/d/f.flac | assert_batch 0 '1 0 0' --exclude d - listed
    assert_equal "$(files_in listed)" in/a.wav
}

# bats test_tags=unix,libraries
@test "a list is read as tolerantly as a playlist" {
    cp mono.wav 'spaced '
    cp mono.wav café.wav
    printf '%s\n' '#EXTM3U' '  mono.wav ' '"phone.wav"' 'in\a.wav' 'spaced ' $'caf\xe9.wav' >list
    assert_batch 0 '5 0 0' list out
    assert_equal "$(files_in out)" 'café.wav,in/a.wav,mono.wav,phone.wav,spaced '
    echo mono.wav | iconv -t utf-16le >wide
    assert_batch 0 '0 1 0' wide out
    echo d/f.flac >in/list.m3u
    assert_batch 0 '1 0 0' in/list.m3u out
    assert_same_samples out/d/f.flac in/d/f.flac
}

# bats test_tags=libraries
@test "each output has its own side files, which do not spoil resuming" {
    touch picture.png
    effects=(spectrogram -t -o -mo picture.png noiseprof)
    assert_batch 0 '1 0 0' --include a.wav in out "${effects[@]}"
    assert_equal "$(files_in out)" a.wav,a.wav.noise.prof,a.wav.picture.png
    onda stereo.wav -n spectrogram -t -o -mo picture.png
    assert_same_bytes out/a.wav.picture.png picture.png
    assert_batch 0 '0 1 0' --include a.wav in out "${effects[@]}"
    rm out/a.wav.picture.png
    assert_batch 0 '1 0 0' --include a.wav in out "${effects[@]}"

    assert_batch 0 '2 0 1' --exclude e in -n spectrogram -x 100 -o pictures/s.png
    assert_equal "$(files_in pictures)" a.wav.s.png,d/f.flac.s.png
}

# bats test_tags=libraries
@test "an empty result gets a warning, and damage fails under --strict" {
    assert_batch 0 '1 0 0' --include a.wav in empty silence 1 0.1 99%
    assert_contains stderr "'in/a.wav': the result is empty"
    head -c 4045 stereo.wav >in/a.wav
    assert_batch 0 '3 0 0 1' in out
    assert_batch 2 '2 0 1 1' --strict in out
    assert_batch 2 '2 1 1' --strict in -n
}

@test "newfile numbers the pieces of each file, and removes those that are left over" {
    needs jq
    mkdir long
    cp phone.wav 'long/5%n.wav'
    effects=(trim 0 0.4 : newfile : restart)
    assert_batch 0 '1 0 0' long out "${effects[@]}"
    assert_equal "$(files_in out)" '5%n001.wav,5%n002.wav,5%n003.wav'
    sox out/*.wav joined.wav
    assert_same_samples joined.wav phone.wav
    assert_batch 0 '0 1 0' --report report long out "${effects[@]}"
    assert_equal "$(reported '.frames, .outputs[2]')" '8000,out/5%n003.wav'
    rm out/*2.wav
    assert_batch 0 '1 0 0' long out "${effects[@]}"
    sox phone.wav 'long/5%n.wav' trim 0 0.5
    assert_batch 0 '1 0 0' long out "${effects[@]}"
    assert_equal "$(files_in out)" '5%n001.wav,5%n002.wav'
}

@test "the thousandth pieces of one file never replace those of another" {
    mkdir long
    sox phone.wav long/a.wav trim 0 1001s
    sox phone.wav long/a1.wav trim 4000s 1s
    assert_batch 2 '1 0 1' long out trim 0 1s : newfile : restart
    assert_contains stderr "could also be the name of a piece of 'a1.wav'"
    assert_same_samples out/a1001.wav long/a1.wav
}

@test "with -n a batch measures each file" {
    needs jq
    mkdir tones
    sox -D -n -r 48k -b 16 tones/quiet.wav synth 1 sine 1k gain -20
    sox -V1 -D -r 8k -n -b 16 tones/loud.wav synth 1 square 100 gain 6
    sox -D -n -r 8k -b 16 tones/silent.wav trim 0 1
    assert_batch 0 '3 0' tones -n
    mv stdout report
    assert_equal "$(reported .clipped)" 0,0,8000
    assert_equal "$(reported 'select(.peak_db == null) | .input')" tones/silent.wav
    assert_batch 0 '1 0' --include quiet.wav --report report tones -r 16k -n gain -6
    assert_equal "$(jq -c '[.status, .rate, .channels, .seconds]' report)" '["measured",16000,1,1]'
    assert_near "$(reported .peak_db)" -26 0.1
    assert_near "$(reported .rms_db)" -29.01 0.02
    assert_near "$(reported .lufs)" -29 0.1
    assert_absent ./-n
}
