/* Open files. They are read and written through Win32, so a descriptor's text mode has no effect.
 */
#include "os/system.h"
#include "os/thread.h"
#include "os/windows/win32.h"

#include <errno.h>
#include <io.h>
#include <stdlib.h>
#include <winternl.h>

#define MAX_TRANSFER_BYTES ((size_t)1 << 30)

/* No folder is ever held on Windows, so `folder` is always the current one. */
int onda_os_open_in(int folder, const char *path, unsigned flags)
{
    (void)folder;
    DWORD writing =
        flags & ONDA_OS_APPEND ? FILE_GENERIC_WRITE & ~(DWORD)FILE_WRITE_DATA : GENERIC_WRITE;
    DWORD access = (flags & ONDA_OS_READ ? GENERIC_READ : 0) |
                   (flags & ONDA_OS_WRITE ? writing | FILE_READ_ATTRIBUTES : 0);
    DWORD creation = flags & ONDA_OS_EXCLUSIVE
                         ? CREATE_NEW
                         : (flags & ONDA_OS_CREATE ? OPEN_ALWAYS : OPEN_EXISTING);
    onda_os_status status;
    if (flags & ONDA_OS_NO_FOLLOW && onda_os_link_status(path, &status) &&
        status.kind == ONDA_OS_LINK) {
        errno = ELOOP;
        return -1;
    }
    HANDLE handle = onda_win32_open(path, access, creation, FILE_ATTRIBUTE_NORMAL);
    if (handle && flags & ONDA_OS_TRUNCATE && GetFileType(handle) == FILE_TYPE_DISK &&
        !onda_win32_check(SetEndOfFile(handle))) {
        CloseHandle(handle);
        return -1;
    }
    return onda_win32_adopt(handle);
}

bool onda_os_close(int descriptor)
{
    return _close(descriptor) == 0;
}

int onda_os_open_scratch(const char *folder)
{
    char path[ONDA_OS_PATH_BYTES];
    snprintf(path, sizeof path, "%s/onda-%llx", folder, (unsigned long long)onda_os_random());
    return onda_win32_adopt(onda_win32_open(path, GENERIC_READ | GENERIC_WRITE, CREATE_NEW,
                                            FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE));
}

const char *onda_os_scratch_folder(void)
{
    static const char *const variables[] = {"TMPDIR", "TMP", "TEMP", "USERPROFILE"};
    const char *folder = NULL;
    for (size_t i = 0; !folder && i < sizeof variables / sizeof *variables; i++) {
        folder = onda_os_getenv(variables[i]);
    }
    return folder ? folder : ".";
}

static DWORD limit(size_t count)
{
    return (DWORD)(count < MAX_TRANSFER_BYTES ? count : MAX_TRANSFER_BYTES);
}

/* Only a read may be cancelled: a write or a rename would fail halfway. The lock keeps the thread
 * from going on to one between the check and the cancelling. */
static onda_os_mutex reader_lock = ONDA_OS_MUTEX_INITIALIZER;
static DWORD waiting_thread; /* The thread that last began to read a pipe or console, or 0. */

static void note_waiting(bool is_waiting)
{
    onda_os_mutex_lock(&reader_lock);
    waiting_thread = is_waiting ? GetCurrentThreadId() : 0;
    onda_os_mutex_unlock(&reader_lock);
}

void onda_win32_interrupt_read(void)
{
    onda_os_mutex_lock(&reader_lock);
    HANDLE thread =
        waiting_thread != 0 ? OpenThread(THREAD_TERMINATE, FALSE, waiting_thread) : NULL;
    if (thread) {
        CancelSynchronousIo(thread);
        CloseHandle(thread);
    }
    onda_os_mutex_unlock(&reader_lock);
}

/* A pipe that is still open gives no bytes if its writer wrote none, which is not the end. */
int64_t onda_os_read(int descriptor, void *bytes, size_t count)
{
    HANDLE handle = onda_win32_handle(descriptor);
    DWORD got = 0;
    DWORD type = GetFileType(handle);
    if (type != FILE_TYPE_DISK) {
        note_waiting(true);
    }
    bool ok = onda_win32_check(ReadFile(handle, bytes, limit(count), &got, NULL));
    if (type != FILE_TYPE_DISK) {
        note_waiting(false);
    }
    if (!ok) {
        return errno == EPIPE ? 0 : -1;
    }
    if (got == 0 && count > 0 && type == FILE_TYPE_PIPE &&
        PeekNamedPipe(handle, NULL, 0, NULL, NULL, NULL)) {
        errno = EINTR;
        return -1;
    }
    return got;
}

int64_t onda_os_write(int descriptor, const void *bytes, size_t count)
{
    DWORD put = 0;
    bool ok =
        onda_win32_check(WriteFile(onda_win32_handle(descriptor), bytes, limit(count), &put, NULL));
    return ok || put > 0 ? (int64_t)put : -1;
}

/* Windows cannot wait for a pipe without reading it. Peeking at anything else fails. */
bool onda_os_wait_for_input(int descriptor, int timeout_ms)
{
    DWORD count = 0;
    for (ULONGLONG end = GetTickCount64() + (ULONGLONG)timeout_ms;
         PeekNamedPipe(onda_win32_handle(descriptor), NULL, 0, NULL, &count, NULL) && count == 0;
         Sleep(1)) {
        if (GetTickCount64() >= end) {
            return false;
        }
    }
    return true;
}

int64_t onda_os_transfer_at(int descriptor, bool writes, void *bytes, size_t count, int64_t offset)
{
    HANDLE handle = onda_win32_handle(descriptor);
    OVERLAPPED place = {.Offset = (DWORD)offset, .OffsetHigh = (DWORD)(offset >> 32)};
    DWORD moved = 0;
    BOOL ok = writes ? WriteFile(handle, bytes, limit(count), &moved, &place)
                     : ReadFile(handle, bytes, limit(count), &moved, &place);
    return onda_win32_check(ok) ? (int64_t)moved : -1;
}

int64_t onda_os_seek(int descriptor, int64_t offset, int whence)
{
    DWORD method = whence == SEEK_SET ? FILE_BEGIN : (whence == SEEK_CUR ? FILE_CURRENT : FILE_END);
    LARGE_INTEGER position;
    return onda_win32_check(SetFilePointerEx(onda_win32_handle(descriptor),
                                             (LARGE_INTEGER){.QuadPart = offset}, &position,
                                             method))
               ? position.QuadPart
               : -1;
}

bool onda_os_set_size(int descriptor, int64_t size)
{
    FILE_END_OF_FILE_INFO end = {.EndOfFile.QuadPart = size};
    return onda_win32_check(SetFileInformationByHandle(onda_win32_handle(descriptor),
                                                       FileEndOfFileInfo, &end, sizeof end));
}

bool onda_os_sync(int descriptor)
{
    return onda_win32_check(FlushFileBuffers(onda_win32_handle(descriptor)));
}

/* Such a handle has the right to append, but not to write. */
bool onda_os_is_appending(int descriptor)
{
    IO_STATUS_BLOCK result;
    ACCESS_MASK access = 0;
    NtQueryInformationFile(onda_win32_handle(descriptor), &result, &access, sizeof access,
                           FileAccessInformation);
    return (access & (FILE_APPEND_DATA | FILE_WRITE_DATA)) == FILE_APPEND_DATA;
}

bool onda_os_is_terminal(int descriptor)
{
    return GetConsoleMode(onda_win32_handle(descriptor), &(DWORD){0});
}

/* A lock on Windows stops reading and writing, so this locks one byte far beyond any file's end. */
bool onda_os_lock(int descriptor, bool is_exclusive)
{
    HANDLE handle = onda_win32_handle(descriptor);
    OVERLAPPED place = {.OffsetHigh = 1U << 30};
    UnlockFileEx(handle, 0, 1, 0, &place);
    DWORD flags = is_exclusive ? LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY : 0;
    return onda_win32_check(LockFileEx(handle, flags, 0, 1, 0, &place));
}
