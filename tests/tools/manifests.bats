#!/usr/bin/env bats
# --batch --manifest.

load ../support/common
load batch_helpers

before_each_test() {
    needs jq
}

# assert_segment OUTPUT INPUT TRIM_ARGUMENT...: the output has what SoX's trim gives.
assert_segment() {
    sox "$2" expected.wav trim "${@:3}"
    assert_same_samples "$1" expected.wav
}

@test "segments are cut at exact samples, in any order, and with overlaps" {
    sox stereo.wav long.flac
    printf '%s\n' ID,Path,Start,End late,long.flac,0.6,0.9 d/early,long.flac,0.1,0.7 \
        rest.wav,long.flac,0:00.5, other,phone.wav,,0.25 >cuts.csv
    assert_batch 0 '4 0 0' --manifest cuts.csv -t wav out
    assert_equal "$(files_in out)" d/early.wav,late.wav,other.wav,rest.wav
    assert_segment out/late.wav stereo.wav 0.6 =0.9
    assert_segment out/d/early.wav stereo.wav 0.1 =0.7
    assert_segment out/rest.wav stereo.wav 0.5
    assert_segment out/other.wav phone.wav 0 0.25

    sed -i 's/0.6,0.9/0.6,0.8/' cuts.csv
    assert_batch 0 '1 3 0' --manifest cuts.csv -t wav out
    assert_segment out/late.wav stereo.wav 0.6 =0.8
}

# bats test_tags=libraries
@test "overlapping segments are right in a codec that can only be decoded forwards" {
    sox phone.wav call.gsm
    echo id,path,start,duration >cuts.csv
    for number in {10..49}; do
        echo "$number,call.gsm,0.$number,0.2"
    done >>cuts.csv
    assert_batch 0 '40 0 0' -D -j 1 --manifest cuts.csv -b 16 -e signed -t wav out
    sox call.gsm -b 16 -e signed whole.wav
    for number in 11 25 27 49; do
        assert_segment "out/$number.wav" whole.wav "0.$number" 0.2
    done
}

# bats test_tags=unix
@test "a recording is opened once and read forwards" {
    mkfifo pipe.wav
    printf '%s\n' id,path,start,end c,pipe.wav,0.8,0.9 x,phone.wav,0,1 a,pipe.wav,0,0.1 \
        b,pipe.wav,0.4,0.5 >cuts.csv
    cat phone.wav >pipe.wav &
    assert_status 0 timeout 60 onda --batch -j 1 --manifest cuts.csv out
    assert_segment out/b.wav phone.wav 0.4 0.1
    assert_segment out/c.wav phone.wav 0.8 0.1
}

@test "a table is read as spreadsheets save it" {
    printf '%s\r\n' 'Audio;;;' ';;;' '" ID ";Audio;Offset;Duration;Text' \
        'a;phone.wav;0,125;0,5;"Café; ""noir""' 'deux"' ';;;;' 'b; phone.wav ;0;1;x;;' >table
    for encoding in utf-8 utf-16 utf-16be cp1252; do
        iconv -f utf-8 -t "$encoding" table >cuts.csv
        assert_status 0 onda --batch --manifest cuts.csv --report report "$encoding"
        assert_equal "$(jq -c '[.line, .ID, .Text]' report | sort | paste -sd ' ')" \
            '[4,"a","Café; \"noir\"\ndeux"] [7,"b","x"]'
        assert_segment "$encoding/a.wav" phone.wav 0.125 0.5
    done
}

@test "a stray byte spoils nothing else, and a manifest with no rows gets a warning" {
    printf 'path\ttext\tclient_id\nphone.wav\t"é\tà\n\x93"\t1\n' >stray.tsv
    assert_warns 'line 3' onda --batch --manifest stray.tsv --report report out
    assert_equal "$(jq .text report)" '"é\tà\n“"'
    echo path >empty.csv
    assert_warns 'no rows' onda --batch --manifest empty.csv out
}

# bats test_tags=unix
@test "Common Voice's sentences keep their quotes, and paths count from --root" {
    mkdir clips tables
    for name in a b c; do
        cp phone.wav "clips/$name.wav"
    done
    printf '%s\t%s\t%s\n' client_id path sentence 1 a.wav '"Well, he said' 2 b.wav 'no."' \
        3 "$(pwd -P)/clips/c.wav" '"Yes."' >tables/train.tsv
    assert_batch 0 '3 0 0' --manifest tables/train.tsv --root clips --report report out
    assert_equal "$(files_in out)" a.wav,b.wav,c.wav
    assert_equal "$(jq -r '.client_id + .sentence' report | sort | paste -sd '|')" \
        '1"Well, he said|2no."|3"Yes."'
}

@test "the report of JSON Lines is the new manifest" {
    mkdir data
    cat >data/in.json <<'END'
{"audio_filepath": "../phone.wav", "offset": 0.25, "duration": 0.5, "text": "\u00e9\ud83d\ude00", "rate": 3}
{"audio_filepath": "../phone.wav", "offset": "0.5", "duration": 0.1, "words": [{"a": [1e3, NaN]}]}
{"audio_filepath": "../mono.wav", "duration": 0.995}
END
    assert_batch 0 '3 0 0' --manifest data/in.json --report data/new.json out speed 0.5
    assert_equal "$(files_in out)" mono.wav,phone_00000250-00000750.wav,phone_00000500-00000600.wav
    assert_batch 0 '3 0 0' --manifest data/new.json --root out --report report again
    assert_equal "$(reported '[.duration, .offset, .source_rate, .text, .words] | tojson')" \
        '[0.2,null,null,null,[{"a":[1000,null]}]],[1,null,3,"é😀",null],[2,null,null,null,null]'
    assert_equal "$(reported 'select(.duration == 2) | .audio_filepath')" again/mono.wav
    assert_lacks report source_status
}

@test "rows that share a clip convert it once, and are all reported" {
    printf '%s\n' file,caption phone.wav,one mono.wav,two ./phone.wav,three >captions.csv
    assert_batch 0 '2 1 0' --manifest captions.csv --report report out
    assert_equal "$(reported '.caption + .file')" oneout/phone.wav,threeout/phone.wav,twoout/mono.wav
}

@test "a bad row fails alone, with its line number" {
    printf '%s\n' id,path,start,end,text a,phone.wav,x,1, b,phone.wav,0.5,0.2, c,,0,1, \
        d,phone.wav,2,3, e,phone.wav,0,5,0,7 f,missing.wav,0,1, 'g,phone.wav,0,1,"open' \
        good,phone.wav,0,1, 'h,phone.wav,0,"1,500",' i,phone.wav,0 same,phone.wav,0,0.5, \
        same,phone.wav,0,0.6, long,phone.wav,0,2, >cuts.csv
    assert_batch 2 '2 0 11' --manifest cuts.csv --report report out
    assert_equal "$(files_in out)" good.wav,long.wav
    for message in '2:not a time' '3:does not end after' '4:no path' '5:starts at 2 s' '6:6 cells' \
        7:missing.wav '8:quote is not closed' '10:thousands' '11:3 cells' '12:line 13 would both' \
        '14:ends at 2 s'; do
        assert_matches stderr "line ${message%%:*} of 'cuts.csv': .*${message#*:}"
    done
    assert_matches report '"error": "line 2 of .*"line": 2, "id": "a"'

    printf '%s\n' '{"path": "phone.wav"' '{"path": ["phone.wav"]}' '{"path": "mono.wav"}' >bad.jsonl
    assert_batch 2 '1 0 2' --manifest bad.jsonl out
    assert_contains stderr "line 1 of 'bad.jsonl': it is not one whole JSON object"
    echo '{"path": "mono.wav", "offset": NaN}' >nan.jsonl
    assert_batch 2 '0 0 1' --manifest nan.jsonl out
    jq -n '[{path: "mono.wav"}]' >array.json
    assert_fails 2 'not JSON Lines' onda --batch --manifest array.json out
}

# bats test_tags=unix
@test "no id leads out of the output folder" {
    mkdir out away
    ln -s ../away out/link
    printf '%s,phone.wav\n' ../up "$PWD/absolute" a/../../up link/x .onda-batch . |
        sed '1i id,path' >ids.csv
    assert_batch 2 '0 0 6' --manifest ids.csv out
    assert_absent up.wav absolute.wav away/x.wav
    assert_empty "$(files_in out)"
}

@test "Kaldi's segments are read, and its commands are never run" {
    mkdir data
    cp phone.wav 'data/a b.wav'
    printf '%s\n' 'one a b.wav' 'two touch ran |' 'three | touch ran' >data/wav.scp
    assert_batch 2 '1 0 2' --manifest data/wav.scp whole
    assert_same_samples whole/one.wav phone.wav
    printf '%s\n' 'u1 one 0.25 0.5' 'u2 two 0 1' $'u3\tone  0.5 -1' 'u4 four 0 1' 'u5 one 0' \
        >data/segments
    assert_batch 2 '2 0 3' --manifest data/wav.scp out
    assert_segment out/u1.wav phone.wav 0.25 0.25
    assert_segment out/u3.wav phone.wav 0.5
    assert_contains stderr "line 2 of 'data/segments': line 2 of 'data/wav.scp' is a command"
    assert_contains stderr "has no recording 'four'"
    assert_absent ran data/ran
}

@test "a manifest that outgrows memory keeps each row's columns, and shards cover it" {
    printf -v text '%0100000d' 0
    echo id,path,start,duration,text >big.csv
    for number in {1..120}; do
        echo "$number,phone.wav,0.$number,0.001,$text$number"
    done >>big.csv
    assert_status 0 onda --batch --manifest big.csv --shard 1/2 --report first out
    assert_status 0 onda --batch --manifest big.csv --shard 2/2 --report second out
    assert_equal "$(jq -r 'select(.text[100000:] == .id) | .id' first second | sort -n)" "$(seq 120)"
    assert_fails 2 'temporary file' onda --batch --temp missing --manifest big.csv --report r out
}

@test "mistakes in the options are found before anything is written" {
    printf 'name,text\nphone.wav,x\n' >table.csv
    assert_fails 2 'no header with a column named path' onda --batch --manifest table.csv out
    assert_fails 1 'would replace' onda --batch --manifest table.csv --report ./table.csv out
    assert_fails 1 'needs --batch' onda --manifest table.csv out
    assert_fails 1 'needs --manifest' onda --batch --root . table.csv out
    assert_absent out
}
