/* Wraps the C library's allocating functions. */
#ifndef TESTS_SUPPORT_ALLOCATION_H
#define TESTS_SUPPORT_ALLOCATION_H

#include <stdbool.h>
#include <stddef.h>

/* Counts an allocation, and tells whether it is to succeed. */
bool take_allocation(void);

#define WRAP(name, parameters, arguments)                                                          \
    void *real_##name parameters __asm__("__real_" #name);                                         \
    __attribute__((visibility("default"))) void *wrap_##name parameters __asm__("__wrap_" #name);  \
    void *wrap_##name parameters                                                                   \
    {                                                                                              \
        return take_allocation() ? real_##name arguments : NULL;                                   \
    }

#endif
