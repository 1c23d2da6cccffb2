/* Stands in for libgsm as two DLLs, of which one imports from the other. Every frame is 33 g's. */
#include <string.h>

void *gsm_create(void);
void gsm_destroy(void *handle);
int gsm_option(void *handle, int option, int *value);
void gsm_encode(void *handle, const short *samples, char *bytes);
int gsm_decode(void *handle, const char *bytes, short *samples);

/* NOLINTBEGIN(misc-unused-parameters) */
#ifdef IS_HELPER
void gsm_encode(void *handle, const short *samples, char *bytes)
{
    memset(bytes, 'g', 33);
}

void gsm_destroy(void *handle)
{
}
#else
void *gsm_create(void)
{
    static int handle;
    gsm_destroy(&handle);
    return &handle;
}

int gsm_option(void *handle, int option, int *value)
{
    return -1;
}

int gsm_decode(void *handle, const char *bytes, short *samples)
{
    return -1;
}
#endif
/* NOLINTEND(misc-unused-parameters) */
