#!/usr/bin/env bats
# What only Windows has. Wine shows the machine's root as the drive Z.

# bats file_tags=windows
load ../support/common
load batch_helpers

before_each_test() {
    here=Z:${PWD//\//\\}
    onda_exe=$(realpath "$BUILD/../bin/onda.exe")
}

@test "paths may have drives and backslashes" {
    mkdir -p a.b/c
    onda "$here\\stereo.wav" "Z:$PWD/a.b\\c/out.wav"
    assert_same_bytes a.b/c/out.wav stereo.wav
    onda "\\\\?\\$here\\stereo.wav" 'a.b\..\up.wav'
    assert_same_bytes up.wav stereo.wav
    assert_fails 2 'no extension' onda stereo.wav 'a.b\out'
    assert_equal "$(onda --i -s "$here\\A.B\\*\\O?T.WAV")" 44100

    printf '%s\r\n' 'c\out.wav' "$here\\up.wav" "file:///Z:$PWD/up.wav" >a.b/list.m3u
    onda 'a.b\list.m3u' joined.wav
    assert_equal "$(soxi -s joined.wav)" $((3 * 44100))
}

@test "paths may be longer than 260 characters" {
    folder=$(printf 'a folder with a long name/%.0s' {1..12})
    mkdir -p "in/$folder"
    onda stereo.wav "in/${folder}a.wav"
    assert_batch 0 '1 0 0' in out
    assert_same_bytes "out/${folder}a.wav" stereo.wav
}

@test "NUL takes any output, and a name that Windows forbids is refused" {
    assert_quiet onda stereo.wav -t wav NUL
    for name in 'ab:c.wav' 'a?.wav'; do
        assert_fails 2 'does not allow' onda stereo.wav "$name"
    done
    assert_empty "$(find . -name 'a*.wav' -o -iname nul -o -name ab -o -name '*onda*')"
}

@test "a batch keeps drives and backslashes out of its names" {
    mkdir -p clips/deep
    cp phone.wav clips/deep/a.wav
    assert_batch 0 '1 0 0' --exclude 'x\*' "$here\\clips\\" "$here\\new\\out"
    assert_equal "$(files_in new)" out/deep/a.wav

    printf '%s\r\n' path "$here\\clips\\deep\\a.wav" >list.csv
    assert_batch 0 '1 0 0' --root clips --manifest list.csv rooted
    assert_equal "$(files_in rooted)" deep/a.wav

    printf '%s,phone.wav\n' '..\up' "$here\\absolute" 'Z:drive' '\root' 'ab:stream' '.ONDA-batch' |
        sed '1i id,path' >ids.csv
    assert_batch 2 '0 0 6' --manifest ids.csv out
    assert_empty "$(files_in out)"
}

@test "outputs that differ only in case collide" {
    printf '%s\n' id,path 'Éa,phone.wav' 'éA,stereo.wav' 'b,mono.wav' >ids.csv
    assert_batch 2 '1 0 2' --manifest ids.csv new/out
    assert_contains stderr 'would both become'
    assert_equal "$(files_in new)" out/b.wav
    assert_empty "$(find . -maxdepth 1 -name '.onda*')"
}

@test "cmd runs the command behind an input, and its failure is not hidden" {
    cp stereo.wav 'é é.wav'
    onda "|\"Z:${onda_exe//\//\\}\" \"é é.wav\" -t wav -" out.wav
    assert_same_bytes out.wav stereo.wav
    assert_fails 2 'status 3' onda '|exit 3' out.wav
}

@test "a killed job leaves the old file, and no other" {
    cp mono.wav out.wav
    onda -V -n -r 8k -b 8 out.wav synth 9:00:00 rate 2000k rate 8k 2>stderr &
    wait_for_text stderr 'effects chain'
    kill -KILL $!
    assert_job_ends 137 $!
    onda --version # Wine closes the files of a dead process before it starts the next.
    assert_same_bytes out.wav mono.wav
    assert_empty "$(find . -name '*onda*')"
}

@test "playing says that this build cannot" {
    assert_fails 2 'cannot play or record' onda stereo.wav -d
}

@test "sox.exe and soxi.exe act as SoX's programs" {
    assert_equal "$("$BUILD/compat/bin/soxi" -s stereo.wav)" 44100
    assert_status 0 "$BUILD/compat/bin/sox" --version
    assert_matches stdout '^sox: +SoX v14'
}

@test "a codec's DLL is found on the PATH with what it imports, but not in the current folder" {
    mkdir lib
    "$CC" -shared -DIS_HELPER -o lib/helper.dll "$BATS_TEST_DIRNAME/silent_gsm.c"
    "$CC" -shared -o libgsm.dll "$BATS_TEST_DIRNAME/silent_gsm.c" lib/helper.dll
    cp lib/helper.dll .
    assert_fails 2 'libgsm.dll, which was not found' onda phone.wav out.gsm
    mv libgsm.dll lib/libgsm-1.dll
    WINEPATH=$here\\lib onda phone.wav out.gsm
    assert_equal "$(tr -d g <out.gsm | wc -c) $(byte_count out.gsm)" "0 $((50 * 33))"
}

# bats test_tags=no-command
@test "a program runs on libonda.dll" {
    cp "$BUILD/../bin/libonda.dll" "$BUILD/../examples/convert.exe" .
    "$SUPPORT/wine" convert.exe stereo.wav out.wav
    assert_equal "$(soxi -r out.wav) $(soxi -c out.wav)" '16000 1'
}
