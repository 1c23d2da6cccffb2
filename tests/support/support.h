/* What all C tests share. */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include "support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>
#include <onda/onda.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Fails the test with a message. Unlike cmocka's fail(), it is declared not to return, which static
 * analysis needs. */
_Noreturn void fail_at(const char *file, int line, const char *format, ...) ONDA_PRINTF(3);
#define require(condition, ...) ((condition) ? (void)0 : fail_at(__FILE__, __LINE__, __VA_ARGS__))

/* These two assertions read a variable `onda_error error`, which the call must be given. */
#define assert_ok(call) require((call) == ONDA_OK, "%s", error.message)
#define assert_fails(call, code, words)                                                            \
    require((call) == (code) && strstr(error.message, words), "wanted %s with '%s', got '%s'",     \
            #code, words, error.message)

#define assert_near(got, wanted, tolerance)                                                        \
    require(fabs((double)(got) - (double)(wanted)) <= (tolerance), "%s is %.12g, not %.12g", #got, \
            (double)(got), (double)(wanted))

/* Seeded random numbers: 64 bits, an integer from 0 to limit - 1, and a sample from -1 to 1. */
uint64_t random_bits(uint64_t *seed);
size_t random_below(uint64_t *seed, size_t limit);
double random_sample(uint64_t *seed);

/* Returns zeroed memory, which the caller frees. It never returns NULL. */
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));

/* How many allocations this program and a static libonda have asked for. */
size_t allocation_count(void);
/* Makes one allocation fail: the next if `index` is 0, and so on. A negative index cancels that. */
void fail_allocation(long index);

/* This machine has none of the optional libraries for a cross build, in which HAS_LIBRARIES is 0.
 * These tell what such a build must leave out. In any other they are always true. */
bool can_test_writing(const char *path, const onda_writer_options *options);
bool can_test_effect(const char *line);

/* The build whose programs are tested: $ONDA_BUILD, or else the one that made this test. */
const char *build_folder(void);

/* cmocka group fixtures: an empty working folder, a cap of 256 MB on any file, and the built
 * programs first on PATH. */
int enter_scratch_folder(void **state);
int leave_scratch_folder(void **state);

/* Sets an environment variable, or removes it if `value` is NULL. */
void set_variable(const char *name, const char *value);

/* Reads a whole file and adds a NUL. The caller frees the result. `size` may be NULL. */
char *read_file(const char *path, size_t *size) __attribute__((returns_nonnull));
void write_file(const char *path, const void *bytes, size_t size);
void write_text(const char *path, const char *text);
/* Adds the bytes of the file `source` to the end of the file `path`. */
void append_file(const char *path, const char *source);
/* The size in bytes, or -1 if there is no such file. */
long file_size(const char *path);
/* How often a text occurs in a file; 0 if there is no such file. */
size_t count_in_file(const char *path, const char *text);

#endif
