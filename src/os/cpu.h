/* The instruction sets that the processor and the system support. */
#ifndef ONDA_OS_CPU_H
#define ONDA_OS_CPU_H

#include <stdbool.h>

/* These include the smaller extensions that src/CMakeLists.txt enables with each set. */
bool onda_os_has_avx2(void);
bool onda_os_has_avx512(void);

#endif
