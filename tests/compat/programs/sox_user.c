/* Succeeds if it is linked with Onda's libsox, which has a limiter. It is written in C89. */
#ifdef USE_SOX_NG
#include <sox_ng.h>
#else
#include <sox.h>
#endif

int main(void)
{
    return !sox_find_effect("limiter");
}
