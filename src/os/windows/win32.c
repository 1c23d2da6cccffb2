#include "os/windows/win32.h"

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <stdlib.h>
#include <wchar.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

bool onda_win32_fail(void)
{
    static const struct {
        DWORD code;
        int number;
    } errors[] = {
        {ERROR_FILE_NOT_FOUND, ENOENT},
        {ERROR_PATH_NOT_FOUND, ENOENT},
        {ERROR_INVALID_DRIVE, ENOENT},
        {ERROR_BAD_NETPATH, ENOENT},
        {ERROR_BAD_NET_NAME, ENOENT},
        {ERROR_DELETE_PENDING, ENOENT},
        {ERROR_INVALID_NAME, EILSEQ},
        {ERROR_BAD_PATHNAME, EILSEQ},
        {ERROR_NO_UNICODE_TRANSLATION, EILSEQ},
        {ERROR_ACCESS_DENIED, EACCES},
        {ERROR_WRITE_PROTECT, EROFS},
        {ERROR_SHARING_VIOLATION, EBUSY},
        {ERROR_LOCK_VIOLATION, EBUSY},
        {ERROR_USER_MAPPED_FILE, EBUSY},
        {ERROR_FILE_EXISTS, EEXIST},
        {ERROR_ALREADY_EXISTS, EEXIST},
        {ERROR_DIRECTORY, ENOTDIR},
        {ERROR_DISK_FULL, ENOSPC},
        {ERROR_HANDLE_DISK_FULL, ENOSPC},
        {ERROR_FILE_TOO_LARGE, EFBIG},
        {ERROR_NOT_ENOUGH_MEMORY, ENOMEM},
        {ERROR_OUTOFMEMORY, ENOMEM},
        {ERROR_TOO_MANY_OPEN_FILES, EMFILE},
        {ERROR_INVALID_HANDLE, EBADF},
        {ERROR_BROKEN_PIPE, EPIPE},
        {ERROR_NO_DATA, EPIPE},
        {ERROR_PIPE_NOT_CONNECTED, EPIPE},
        {ERROR_OPERATION_ABORTED, EINTR},
        {ERROR_NEGATIVE_SEEK, EINVAL},
        {ERROR_INVALID_PARAMETER, EINVAL},
        {ERROR_NOT_SAME_DEVICE, EXDEV},
        {ERROR_FILENAME_EXCED_RANGE, ENAMETOOLONG},
        {ERROR_INSUFFICIENT_BUFFER, ENAMETOOLONG},
        {ERROR_CANT_RESOLVE_FILENAME, ELOOP},
        {ERROR_BAD_EXE_FORMAT, ENOEXEC},
    };
    DWORD code = GetLastError();
    errno = EIO;
    for (size_t i = 0; i < COUNT(errors); i++) {
        errno = errors[i].code == code ? errors[i].number : errno;
    }
    return false;
}

wchar_t *onda_win32_widen(const char *text)
{
    int count = MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, text, -1, NULL, 0);
    wchar_t *wide = onda_win32_check(count > 0) ? malloc((size_t)count * sizeof *wide) : NULL;
    if (wide) {
        MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, count);
    }
    return wide;
}

char *onda_win32_narrow(const wchar_t *text)
{
    int count = WideCharToMultiByte(CP_UTF8, 0, text, -1, NULL, 0, NULL, NULL);
    char *narrow = onda_win32_check(count > 0) ? malloc((size_t)count) : NULL;
    if (narrow) {
        WideCharToMultiByte(CP_UTF8, 0, text, -1, narrow, count, NULL, NULL);
    }
    return narrow;
}

/* The prefix \\?\ lifts the limit on a path's length, and \\?\UNC does so for a share. */
bool onda_win32_widen_path(const char *path, onda_win32_path *wide)
{
    const DWORD max_short_length = MAX_PATH - 13; /* The limit for making a folder. */
    const DWORD prefix_room = 8;
    onda_win32_path given;
    if (!*path) {
        errno = ENOENT;
        return false;
    }
    if (!onda_win32_check(MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, given.text,
                                              COUNT(given.text)) > 0)) {
        return false;
    }
    DWORD length = GetFullPathNameW(given.text, COUNT(wide->text) - prefix_room, wide->text, NULL);
    if (length == 0 || length >= COUNT(wide->text) - prefix_room) {
        errno = ENAMETOOLONG;
        return length == 0 && onda_win32_fail();
    }
    bool is_share = wide->text[0] == L'\\';
    bool has_prefix = is_share && (wide->text[2] == L'?' || wide->text[2] == L'.');
    if (length > max_short_length && !has_prefix) {
        const wchar_t *prefix = is_share ? L"\\\\?\\UNC" : L"\\\\?\\";
        wmemmove(wide->text + wcslen(prefix), wide->text + is_share, length + 1 - is_share);
        wmemcpy(wide->text, prefix, wcslen(prefix));
    }
    return true;
}

bool onda_win32_narrow_path(const wchar_t *wide, char *path)
{
    bool is_share = wcsncmp(wide, L"\\\\?\\UNC\\", 8) == 0;
    bool is_drive = wcsncmp(wide, L"\\\\?\\", 4) == 0 && wide[4] && wide[5] == L':';
    path[0] = '/';
    if (!onda_win32_check(WideCharToMultiByte(CP_UTF8, 0, wide + (is_share ? 7 : 4 * is_drive), -1,
                                              path + is_share, ONDA_OS_PATH_BYTES - 1, NULL,
                                              NULL) > 0)) {
        return false;
    }
    while ((path = strchr(path, '\\'))) {
        *path = '/';
    }
    return true;
}

HANDLE onda_win32_open(const char *path, DWORD access, DWORD creation, DWORD flags)
{
    onda_win32_path wide;
    if (!onda_win32_widen_path(path, &wide)) {
        return NULL;
    }
    HANDLE handle =
        CreateFileW(wide.text, access, ONDA_WIN32_SHARE_ALL, NULL, creation, flags, NULL);
    if (onda_win32_check(handle != INVALID_HANDLE_VALUE)) {
        return handle;
    }
    DWORD attributes = errno == EACCES ? GetFileAttributesW(wide.text) : INVALID_FILE_ATTRIBUTES;
    if (attributes != INVALID_FILE_ATTRIBUTES && attributes & FILE_ATTRIBUTE_DIRECTORY &&
        !(flags & FILE_FLAG_BACKUP_SEMANTICS)) {
        errno = EISDIR;
    }
    return NULL;
}

int onda_win32_adopt(HANDLE handle)
{
    int descriptor = handle ? _open_osfhandle((intptr_t)handle, _O_BINARY | _O_NOINHERIT) : -1;
    if (handle && descriptor < 0) {
        CloseHandle(handle);
    }
    return descriptor;
}

/* The C library gives -2 for a standard stream that the process lacks. */
HANDLE onda_win32_handle(int descriptor)
{
    intptr_t handle = descriptor >= 0 ? _get_osfhandle(descriptor) : -1;
    return handle == -1 || handle == -2 ? NULL
                                        : (HANDLE)handle; /* NOLINT(performance-no-int-to-ptr) */
}

/* Since Windows 10, NTFS can replace a file that is open, as Unix does. MinGW's headers do not have
 * the names for that. */
bool onda_win32_rename(HANDLE handle, const char *to, bool replaces)
{
    const FILE_INFO_BY_HANDLE_CLASS rename_info_ex = (FILE_INFO_BY_HANDLE_CLASS)22;
    const DWORD replace_with_posix_semantics = 3;
    onda_win32_path wide;
    union {
        FILE_RENAME_INFO info;
        DWORD flags;
        char room[sizeof(FILE_RENAME_INFO) + sizeof wide];
    } request = {0};
    if (!onda_win32_widen_path(to, &wide)) {
        return false;
    }
    request.info.FileNameLength = (DWORD)(wcslen(wide.text) * sizeof(wchar_t));
    memcpy(request.room + offsetof(FILE_RENAME_INFO, FileName), wide.text,
           request.info.FileNameLength + sizeof(wchar_t));
    request.flags = replace_with_posix_semantics;
    if (replaces && SetFileInformationByHandle(handle, rename_info_ex, &request, sizeof request)) {
        return true;
    }
    request.flags = replaces;
    return onda_win32_check(
        SetFileInformationByHandle(handle, FileRenameInfo, &request, sizeof request));
}

bool onda_win32_search_path(const char *name, const wchar_t *extension, onda_win32_path *found)
{
    const wchar_t *folders = _wgetenv(L"PATH");
    wchar_t *wide = onda_win32_widen(name);
    DWORD length = wide && folders && *folders ? SearchPathW(folders, wide, extension,
                                                             COUNT(found->text), found->text, NULL)
                                               : 0;
    free(wide);
    return length > 0 && length < COUNT(found->text);
}
