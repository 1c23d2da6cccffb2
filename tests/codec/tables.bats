#!/usr/bin/env bats
# Generated tables.

# bats file_tags=native
load ../support/common

# bats test_tags=no-command
@test "the MP3 tables are what their script prints" {
    needs python3
    python3 "$BATS_TEST_DIRNAME/../../scripts/mp3_tables.py" >tables.c
    assert_same_bytes tables.c "$BATS_TEST_DIRNAME/../../src/codec/mp3/tables.c"
}
