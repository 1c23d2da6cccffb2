/* The status and names of files, and folders. */
#include "os/libc.h"
#include "os/windows/win32.h"

#include <errno.h>
#include <stdlib.h>

static bool has_drive(const char *path)
{
    return (path[0] | 0x20) >= 'a' && (path[0] | 0x20) <= 'z' && path[1] == ':';
}

/* The forms \\?\C:\ and \\.\pipe\ have two names in their roots, as a share does. */
size_t onda_os_root_length(const char *path)
{
    if (has_drive(path)) {
        return 2 + (size_t)onda_os_is_separator(path[2]);
    }
    if (!onda_os_is_separator(path[0]) || !onda_os_is_separator(path[1])) {
        return onda_os_is_separator(path[0]);
    }
    size_t length = 2;
    for (int names = strncasecmp(path + 2, "?\\UNC\\", 6) == 0 ? 4 : 2; names > 0; names--) {
        length += strcspn(path + length, ONDA_OS_SEPARATORS);
        length += path[length] != '\0';
    }
    return length;
}

/* Windows counts units of 100 ns from 1601. */
static onda_os_time convert_time(LARGE_INTEGER time)
{
    const int64_t units_per_second = 10000000;
    const int64_t seconds_to_1970 = INT64_C(11644473600);
    return (onda_os_time){time.QuadPart / units_per_second - seconds_to_1970,
                          (long)(time.QuadPart % units_per_second) * 100};
}

static bool status_of(HANDLE handle, onda_os_status *status)
{
    *status = (onda_os_status){0};
    SetLastError(NO_ERROR);
    DWORD type = GetFileType(handle);
    if (type != FILE_TYPE_DISK) {
        bool is_open = onda_win32_check(type != FILE_TYPE_UNKNOWN || GetLastError() == NO_ERROR);
        status->kind = is_open ? ONDA_OS_SPECIAL : ONDA_OS_MISSING;
        return is_open;
    }
    /* A handle that another program opened may lack the right to these, which then stay zero. */
    BY_HANDLE_FILE_INFORMATION info = {0};
    FILE_BASIC_INFO times = {0};
    GetFileInformationByHandle(handle, &info);
    GetFileInformationByHandleEx(handle, FileBasicInfo, &times, sizeof times);
    *status = (onda_os_status){
        .kind = info.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY ? ONDA_OS_FOLDER : ONDA_OS_REGULAR,
        .size = (int64_t)info.nFileSizeHigh << 32 | info.nFileSizeLow,
        .device = info.dwVolumeSerialNumber,
        .inode = (uint64_t)info.nFileIndexHigh << 32 | info.nFileIndexLow,
        .modified = convert_time(times.LastWriteTime),
        .changed = convert_time(times.ChangeTime)};
    return true;
}

static HANDLE open_for_status(const char *path, DWORD flags)
{
    return onda_win32_open(path, FILE_READ_ATTRIBUTES, OPEN_EXISTING,
                           FILE_FLAG_BACKUP_SEMANTICS | flags);
}

/* Symbolic links and junctions count as links. Other reparse points, such as OneDrive's, do not. */
static bool is_link(HANDLE handle)
{
    FILE_ATTRIBUTE_TAG_INFO info;
    return GetFileInformationByHandleEx(handle, FileAttributeTagInfo, &info, sizeof info) &&
           info.FileAttributes & FILE_ATTRIBUTE_REPARSE_POINT &&
           IsReparseTagNameSurrogate(info.ReparseTag);
}

/* Tells whether a path leads to a device or a pipe, as NUL does. Opening a pipe would connect to
 * it. */
static bool is_device(const char *path)
{
    onda_win32_path wide;
    return onda_win32_widen_path(path, &wide) && wcsncmp(wide.text, L"\\\\.\\", 4) == 0 &&
           !(wide.text[4] && wide.text[5] == L':' && wide.text[6]);
}

bool onda_os_status_in(int folder, const char *path, bool follows_link, onda_os_status *status)
{
    (void)folder;
    *status = (onda_os_status){.kind = is_device(path) ? ONDA_OS_SPECIAL : ONDA_OS_MISSING};
    if (status->kind == ONDA_OS_SPECIAL) {
        return true;
    }
    HANDLE handle = open_for_status(path, follows_link ? 0 : FILE_FLAG_OPEN_REPARSE_POINT);
    if (!handle) {
        return false;
    }
    bool ok = status_of(handle, status);
    if (ok && !follows_link && is_link(handle)) {
        status->kind = ONDA_OS_LINK;
    }
    CloseHandle(handle);
    return ok;
}

bool onda_os_descriptor_status(int descriptor, onda_os_status *status)
{
    return status_of(onda_win32_handle(descriptor), status);
}

bool onda_os_has_unstable_inodes(const char *path)
{
    HANDLE handle = open_for_status(path, 0);
    wchar_t type[MAX_PATH + 1] = L"";
    if (handle) {
        GetVolumeInformationByHandleW(handle, NULL, 0, NULL, NULL, NULL, type, MAX_PATH + 1);
        CloseHandle(handle);
    }
    return handle && wcscmp(type, L"NTFS") != 0;
}

/* Some virtual drives cannot tell a file's final path. The absolute path then has to do. */
bool onda_os_real_path(const char *path, char *real)
{
    HANDLE handle = open_for_status(path, 0);
    if (!handle) {
        return false;
    }
    onda_win32_path wide;
    DWORD length =
        GetFinalPathNameByHandleW(handle, wide.text, ONDA_OS_PATH_BYTES, VOLUME_NAME_DOS);
    CloseHandle(handle);
    return ((length > 0 && length < ONDA_OS_PATH_BYTES) || onda_win32_widen_path(path, &wide)) &&
           onda_win32_narrow_path(wide.text, real);
}

static bool rename_path(const char *from, const char *to, bool replaces)
{
    HANDLE handle = onda_win32_open(from, DELETE, OPEN_EXISTING, FILE_FLAG_OPEN_REPARSE_POINT);
    bool ok = handle && onda_win32_rename(handle, to, replaces);
    if (handle) {
        CloseHandle(handle);
    }
    return ok;
}

/* Only NTFS on Windows 10 can rename over a file that is open. Elsewhere the old file is first
 * moved aside, so that for a moment the name is missing, but no file is ever partial. */
bool onda_os_rename_in(int folder, const char *from, const char *to)
{
    if (rename_path(from, to, true)) {
        return true;
    }
    if (errno != EACCES && errno != EBUSY) {
        return false;
    }
    char aside[ONDA_OS_PATH_BYTES];
    onda_os_name_beside(to, aside);
    if (!rename_path(to, aside, false)) {
        errno = errno == EACCES ? EPERM : errno;
        return false;
    }
    if (rename_path(from, to, false)) {
        onda_os_remove_in(folder, aside);
        return true;
    }
    int cause = errno;
    rename_path(aside, to, false);
    errno = cause;
    return false;
}

bool onda_os_rename_to_new(const char *from, const char *to)
{
    return rename_path(from, to, false);
}

bool onda_os_remove_in(int folder, const char *path)
{
    (void)folder;
    HANDLE handle = onda_win32_open(path, DELETE, OPEN_EXISTING,
                                    FILE_FLAG_OPEN_REPARSE_POINT | FILE_FLAG_DELETE_ON_CLOSE);
    return handle && CloseHandle(handle);
}

bool onda_os_make_folder(const char *path)
{
    onda_win32_path wide;
    return onda_win32_widen_path(path, &wide) &&
           onda_win32_check(CreateDirectoryW(wide.text, NULL));
}

bool onda_os_list_folder(const char *path, bool (*visit)(void *user, const char *name), void *user)
{
    char name[ONDA_OS_PATH_BYTES];
    onda_win32_path pattern;
    snprintf(name, sizeof name, "%s%s*", path, path[onda_os_folder_length(path)] ? "/" : "");
    if (!onda_win32_widen_path(name, &pattern)) {
        return false;
    }
    WIN32_FIND_DATAW found;
    HANDLE search = FindFirstFileExW(pattern.text, FindExInfoBasic, &found, FindExSearchNameMatch,
                                     NULL, FIND_FIRST_EX_LARGE_FETCH);
    if (search == INVALID_HANDLE_VALUE) { /* The root of an empty drive has not even ".". */
        return GetLastError() == ERROR_FILE_NOT_FOUND || onda_win32_fail();
    }
    bool goes_on = true;
    do {
        WideCharToMultiByte(CP_UTF8, 0, found.cFileName, -1, name, sizeof name, NULL, NULL);
        goes_on = strcmp(name, ".") == 0 || strcmp(name, "..") == 0 || visit(user, name);
    } while (goes_on && FindNextFileW(search, &found));
    bool ok = onda_win32_check(!goes_on || GetLastError() == ERROR_NO_MORE_FILES);
    FindClose(search);
    return ok;
}
