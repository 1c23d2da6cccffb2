#include "os/replace.h"

#include "os/windows/win32.h"

#include <errno.h>

/* The target is made absolute, so no folder need be held. A link to a file that does not exist yet
 * is itself replaced. A colon in the name would mean a stream, hidden inside another file. */
bool onda_os_resolve_target(const char *path, char *target)
{
    onda_os_status status;
    onda_win32_path wide;
    if (onda_os_link_status(path, &status) && status.kind == ONDA_OS_SPECIAL) {
        target[0] = '\0';
        return true;
    }
    if (strpbrk(path + onda_os_folder_length(path), "<>:\"|?*")) {
        errno = EILSEQ;
        return false;
    }
    return (status.kind == ONDA_OS_LINK && onda_os_real_path(path, target)) ||
           (onda_win32_widen_path(path, &wide) && onda_win32_narrow_path(wide.text, target));
}

int onda_os_hold_folder(const char *target)
{
    (void)target;
    return ONDA_OS_CURRENT_FOLDER;
}

/* A program that has the file open may close it before the output is finished. */
bool onda_os_may_write(const char *path)
{
    HANDLE handle = onda_win32_open(path, FILE_WRITE_DATA, OPEN_EXISTING, 0);
    return handle ? CloseHandle(handle) : errno == EBUSY;
}

static bool set_removal_on_close(HANDLE handle, bool removes)
{
    FILE_DISPOSITION_INFO disposition = {removes};
    return onda_win32_check(
        SetFileInformationByHandle(handle, FileDispositionInfo, &disposition, sizeof disposition));
}

/* The file has a hidden name, but is marked for removal until it gets its real one. */
int onda_os_create_unnamed(const char *folder)
{
    const DWORD access = GENERIC_READ | GENERIC_WRITE | DELETE;
    char name[ONDA_OS_PATH_BYTES];
    onda_os_name_beside(folder, name);
    HANDLE handle = onda_win32_open(name, access | WRITE_DAC, CREATE_NEW, FILE_ATTRIBUTE_NORMAL);
    handle = handle ? handle : onda_win32_open(name, access, CREATE_NEW, FILE_ATTRIBUTE_NORMAL);
    if (handle && !set_removal_on_close(handle, true)) {
        CloseHandle(handle);
        onda_os_remove(name);
        return -1;
    }
    return onda_win32_adopt(handle);
}

bool onda_os_name_file(int descriptor, int folder, const char *name)
{
    (void)folder;
    HANDLE handle = onda_win32_handle(descriptor);
    if (set_removal_on_close(handle, false) && onda_win32_rename(handle, name, false)) {
        return true;
    }
    int cause = errno;
    set_removal_on_close(handle, true);
    errno = cause;
    return false;
}

void onda_os_copy_permissions(int descriptor, const char *old_path)
{
    onda_win32_path wide;
    DWORD security[(MAXWORD + SECURITY_DESCRIPTOR_MIN_LENGTH) / sizeof(DWORD) +
                   1]; /* For any list. */
    if (onda_win32_widen_path(old_path, &wide) &&
        GetFileSecurityW(wide.text, DACL_SECURITY_INFORMATION, security, sizeof security,
                         &(DWORD){0})) {
        SetKernelObjectSecurity(onda_win32_handle(descriptor), DACL_SECURITY_INFORMATION, security);
    }
}

/* Windows reserves a file's space when it is written, even on a share. To learn of a later loss
 * would take a flush to the disk. */
bool onda_os_confirm_writes(int descriptor)
{
    (void)descriptor;
    return true;
}

bool onda_os_copy_contents(int to, int from, int64_t size)
{
    return onda_os_copy_through_memory(to, from, size);
}
