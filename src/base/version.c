/* The library's version at run time. */
#include <onda/base.h>

const char *onda_version(void)
{
    return ONDA_VERSION;
}
