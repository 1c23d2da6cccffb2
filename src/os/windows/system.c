#include "os/system.h"

#include "os/thread.h"
#include "os/windows/win32.h"

#include <errno.h>
#include <ntsecapi.h>
#include <stdlib.h>

int64_t onda_os_monotonic_ns(void)
{
    const int64_t second = 1000000000;
    LARGE_INTEGER count;
    LARGE_INTEGER rate;
    QueryPerformanceCounter(&count);
    QueryPerformanceFrequency(&rate);
    return count.QuadPart / rate.QuadPart * second +
           count.QuadPart % rate.QuadPart * second / rate.QuadPart;
}

void onda_os_sleep_ms(int milliseconds)
{
    Sleep((DWORD)milliseconds);
}

bool onda_os_random_bytes(void *bytes, size_t count)
{
    return onda_win32_check(RtlGenRandom(bytes, (ULONG)count));
}

typedef struct kept_value {
    struct kept_value *next;
    char *text;
} kept_value;

/* Takes over a text, and returns an equal one that lasts as long as the process. */
static const char *keep(char *text)
{
    static onda_os_mutex lock = ONDA_OS_MUTEX_INITIALIZER;
    static kept_value *values;
    onda_os_mutex_lock(&lock);
    kept_value *value = values;
    while (value && strcmp(value->text, text) != 0) {
        value = value->next;
    }
    if (!value && (value = malloc(sizeof *value))) {
        *value = (kept_value){values, text};
        values = value;
    } else {
        free(text);
    }
    onda_os_mutex_unlock(&lock);
    return value ? value->text : NULL;
}

/* Text in ASCII, the usual case, is the same in the C library's copy of the environment. */
const char *onda_os_getenv(const char *name)
{
    wchar_t wide_name[64];
    MultiByteToWideChar(CP_UTF8, 0, name, -1, wide_name, sizeof wide_name / sizeof *wide_name);
    const wchar_t *wide = _wgetenv(wide_name);
    bool is_ascii = true;
    for (const wchar_t *at = wide; at && *at; at++) {
        is_ascii &= *at < 0x80;
    }
    if (is_ascii) {
        return wide && *wide ? getenv(name) : NULL;
    }
    char *text = onda_win32_narrow(wide);
    return text ? keep(text) : NULL;
}

unsigned onda_os_user_number(void)
{
    unsigned number = 0;
    for (const wchar_t *at = _wgetenv(L"USERNAME"); at && *at; at++) {
        number = number * 31 + *at;
    }
    return number;
}
