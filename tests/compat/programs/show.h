/* Prints an expression with its value, so that the outputs for two headers can be compared. */
#ifndef TESTS_COMPAT_PROGRAMS_SHOW_H
#define TESTS_COMPAT_PROGRAMS_SHOW_H

#include <stddef.h>
#include <stdio.h>

#define SHOW(value) printf("%s %ld\n", #value, (long)(value))

#endif
