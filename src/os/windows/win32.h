/* What the Windows forms share: Win32's handles, errors and UTF-16. */
#ifndef ONDA_OS_WINDOWS_WIN32_H
#define ONDA_OS_WINDOWS_WIN32_H

#include "os/file.h"

#define WIN32_LEAN_AND_MEAN
#include <windows.h>

/* Every file is opened so, since on Unix an open file can be written, renamed and removed. */
#define ONDA_WIN32_SHARE_ALL (FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE)

typedef struct onda_win32_path {
    wchar_t text[ONDA_OS_PATH_BYTES];
} onda_win32_path;

/* Sets errno from GetLastError, and returns false. */
bool onda_win32_fail(void);

/* Returns true if a Win32 call succeeded, and otherwise sets errno. */
static inline bool onda_win32_check(BOOL result)
{
    return result || onda_win32_fail();
}

/* These convert text between UTF-8 and UTF-16. The caller frees the result, which is NULL, with
 * errno set, if the text is invalid or memory runs out. */
wchar_t *onda_win32_widen(const char *text);
char *onda_win32_narrow(const wchar_t *text);

/* Converts a path to an absolute one for Win32, which may be longer than MAX_PATH. */
bool onda_win32_widen_path(const char *path, onda_win32_path *wide);

/* Converts such a path back, with slashes, into ONDA_OS_PATH_BYTES bytes. */
bool onda_win32_narrow_path(const wchar_t *wide, char *path);

/* Calls CreateFile. Returns NULL, with errno set, if that fails. */
HANDLE onda_win32_open(const char *path, DWORD access, DWORD creation, DWORD flags);

/* Returns a descriptor that owns the handle, or else closes it and returns -1. Accepts NULL. */
int onda_win32_adopt(HANDLE handle);

/* Returns the handle of a descriptor, or NULL, which makes any call fail with EBADF. */
HANDLE onda_win32_handle(int descriptor);

/* Makes an onda_os_read that is waiting for a pipe or the console fail with EINTR. */
void onda_win32_interrupt_read(void);

/* Renames the file behind a handle that was opened with DELETE access. */
bool onda_win32_rename(HANDLE handle, const char *to, bool replaces);

/* Looks for a file in the folders of the PATH, and never in the current folder, whose files may be
 * anyone's. `extension` is added to a name that has none. */
bool onda_win32_search_path(const char *name, const wchar_t *extension, onda_win32_path *found);

#endif
