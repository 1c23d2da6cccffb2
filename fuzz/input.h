/* The layout of an input to fuzz/reader.c: a byte of these flags, a byte that chooses the file type
 * to copy the metadata to, the file's extension, a NUL, and then the file's contents. */
#ifndef FUZZ_INPUT_H
#define FUZZ_INPUT_H

enum {
    THROUGH_PIPE = 1,
    WITH_TYPE = 2, /* The extension is given as the type too. */
    IGNORING_LENGTH = 4,
    WITH_RATE = 8,
    WITH_CHANNELS = 16,
    WITH_ENCODING = 32,
    WITH_REVERSED_BITS = 64
};

#define EXTENSION_AT 2

#endif
