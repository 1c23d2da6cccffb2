#!/bin/bash
# random_codes.bash MASK: prints 3000 repeatable random bytes that have only the bits of MASK.
RANDOM=1
for _ in {1..3000}; do
    printf -v byte '\\x%02x' $((RANDOM & $1))
    printf %b "$byte"
done
