#!/usr/bin/env bats
# The manual's examples work, and its links lead somewhere.

# bats file_tags=native
load ../support/common

# Makes the files that the examples name. The talk is two phrases, each of a second, with a second
# of hiss around each.
make_example_files() {
    onda -R -n -r 44100 -b 16 noise.wav synth 6 pinknoise vol .2
    onda -n phrases.sox synth 2 saw 110-160 tremolo 4 vol .3 pad 1 1@1 1
    onda -R -m -v .005 noise.wav -v 1 phrases.sox -b 16 talk.wav rate 44100 trim 0 5
    rm phrases.sox
    onda -R noise.wav hall.wav trim 0 .3 fade l 0 .3 .3
    onda talk.wav talk.flac
    cp stereo.wav song.wav
    onda stereo.wav song.flac repeat 2
    onda mono.wav long.wav repeat 69
    mkdir clips
    cp talk.wav song.flac mono.wav clips
    cp -r clips in
}

# Makes a small Common Voice, a Kaldi folder, a disc image and the parts of a book.
make_collections() {
    mkdir -p cv/clips data/train book
    onda stereo.wav cv/clips/one.mp3
    printf '%s\t%s\t%s\n' client_id path sentence 7 one.mp3 '"Yes," she said.' >cv/validated.tsv
    echo 'talk flac -c -d -s talk.flac |' >data/train/wav.scp
    printf '%s\n' 'talk-1 talk 1 2' 'talk-2 talk 3 3.5' >data/train/segments
    onda stereo.wav album.flac
    printf '%s\n' 'FILE "album.flac" WAVE' 'TRACK 01 AUDIO' 'INDEX 01 00:00:00' 'TRACK 02 AUDIO' \
        'TITLE "Second"' 'INDEX 01 00:00:30' >album.cue
    cp stereo.wav book/1.wav
    cp stereo.wav book/2.wav
}

# run_page PAGE: runs the page's shell examples in turn, on null devices.
run_page() {
    make_example_files
    # shellcheck disable=SC2016 # The backquotes are Markdown.
    sed -n '/^```sh$/,/^```$/{/^```/!p}' "$SOURCE/$1" >page.sh
    [[ -s page.sh ]]
    echo 'pcm.!default { type null }' >alsa.conf
    mkdir .parallel
    touch .parallel/will-cite
    assert_status 0 env AUDIODEVICE=null SLURM_ARRAY_TASK_ID=1 SLURM_CPUS_PER_TASK=2 \
        PATH="$BUILD/compat/bin:$PATH" bash -e -o pipefail page.sh </dev/null
}

@test "the README's examples work" {
    run_page README.md
    assert_equal "$(soxi -r talk.wav)" 16000
    assert_equal "$(soxi -c talk.wav)" 1
}

@test "the examples of the command work" {
    run_page docs/command.md
    assert_equal "$(echo part*)" 'part01.flac part02.flac part03.flac'
}

@test "the examples of batches work" {
    needs jq parallel
    run_page docs/batch.md
    outputs=$(jq -r .output shard[2-8].jsonl | xargs ls | wc -l)
    assert_equal "$outputs" "$(cat shard[2-8].jsonl | wc -l)"
    assert_equal "$(find out -mindepth 1 -maxdepth 1 ! -name '.*' | wc -l)" 3
}

@test "the examples of devices work" {
    run_page docs/devices.md
    assert_equal "$(soxi -s memo.wav)" 16000
}

@test "the recipes work" {
    needs jq
    make_collections
    run_page docs/recipes.md
    assert_empty "$(sed '/WARN/!d; /cannot hold 44100/d; /audio ends at/d' stderr)"
    assert_equal "$(soxi -r clips-16k/* | uniq)" 16000
    assert_equal "$(soxi -D trimmed/talk.flac | cut -c1-3)" 3.0
    assert_equal "$(find . -maxdepth 1 -name 'phrase*' | wc -l)" 3
    assert_equal "$(soxi -s noisy.wav)" "$(soxi -s talk.wav)"
    assert_equal "$(soxi -s distant.wav)" "$(soxi -s talk.wav)"
    assert_equal "$(soxi -s augmented/*)" "$(soxi -s clips-16k/*)"
    assert_matches stdout '^clips/mono.wav$'
    assert_equal "$(byte_count prompt.ulaw)" 40000
    assert_equal "$(byte_count prompt.sln16)" 160000
    assert_same_samples leg.wav caller.wav
    assert_equal "$(<nemo.jsonl)" \
        '{"audio_filepath":"cv-16k/one.wav","duration":1,"text":"\"Yes,\" she said."}'
    assert_equal "$(cut -d ' ' -f 2 utterances.scp | xargs soxi -s | xargs)" '16000 8000'
    assert_equal "$(onda --i -a album-opus/02.opus | grep -ic '^title=Second')" 1
    assert_equal "$(onda --i -s chapter0?.mp3 | xargs)" '44100 44100'
    assert_equal "$(onda --i -a chapter02.mp3 | grep -c 'Title=The Storm\|Album=The Book')" 2
    assert_matches stderr '^Loud.* -16\.[0-9]'
}

@test "the C programs work" {
    make_example_files
    "$BUILD/examples/page_library" >printed
    assert_matches printed '^80000 frames'
    onda six.wav -t f32 - | "$BUILD/examples/page_converter" >converted
    assert_equal "$(byte_count converted)" $((44100 * 4))
}

# bats test_tags=no-command
@test "the old-style effect works" {
    example=$BUILD/examples/old_style_effect
    "$example" stereo.wav out.wav late 9000 late 0 swap
    sox stereo.wav expected.wav pad 9000s swap
    assert_same_bytes out.wav expected.wav
    assert_fails 1 'late: give the number' "$example" stereo.wav out.wav late x
}

# bats test_tags=no-command
@test "the old-style format works" {
    example=$BUILD/examples/old_style_format
    "$example" six.wav out.old trim .5
    "$example" out.old out.wav
    sox six.wav expected.wav trim .5
    assert_same_samples out.wav expected.wav
    sox expected.wav -B expected.s24
    tail -c +25 out.old | assert_same_bytes - expected.s24
    cp stereo.wav wrong.old
    assert_fails 1 'wrong.old: it does not begin with OLD1' "$example" wrong.old out.wav
}

@test "the list of changes begins with this version" {
    assert_equal "$(onda --version | grep -oP 'Onda v\K.*')" \
        "$(grep -m1 -oP '^## \K[0-9.]+$' "$SOURCE/CHANGELOG.md")"
}

# bats test_tags=no-command
@test "links lead to files and headings" {
    grep -oP '\]\(\K[^)]+' "$SOURCE"/{README,CHANGELOG}.md "$SOURCE"/docs/*.md >links
    while IFS=: read -r page link; do
        file=${link%%#*}
        target=${page%/*}/${file:-${page##*/}}
        [[ -e $target ]]
        if [[ $link == *'#'* ]]; then
            sed -n -f "$BATS_TEST_DIRNAME/heading_anchors.sed" "$target" >anchors
            assert_matches anchors "^${link#*#}\$"
        fi
    done <links
}
