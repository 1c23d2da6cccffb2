#include "os/library.h"

#include "os/windows/win32.h"

#include <stdlib.h>

#define NAME_FORMS 4

/* MSYS2 and the libraries' own releases name them in these ways. */
static void name_file(char *file, size_t capacity, int form, const char *name, unsigned version)
{
    const char *prefix = form % 2 == 0 ? "lib" : "";
    if (form < 2) {
        snprintf(file, capacity, "%s%s-%u.dll", prefix, name, version);
    } else {
        snprintf(file, capacity, "%s%s.dll", prefix, name);
    }
}

void onda_os_library_file(char *buffer, size_t capacity, const char *name, unsigned version)
{
    snprintf(buffer, capacity, "lib%s-%u.dll or lib%s.dll", name, version, name);
}

void onda_os_library_advice(char *buffer, size_t capacity, const char *package)
{
    (void)package;
    snprintf(buffer, capacity, "put it beside the program, or in a folder on the PATH");
}

static HMODULE own_module(DWORD flags)
{
    static const wchar_t anchor[] = L"";
    HMODULE own = NULL;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | flags, anchor, &own);
    return own;
}

/* The libraries that it needs are looked for beside it, and then as for the program. */
static HMODULE load_path(const wchar_t *path)
{
    DWORD before = 0;
    SetThreadErrorMode(SEM_FAILCRITICALERRORS, &before); /* Show no dialog box. */
    HMODULE library = LoadLibraryExW(path, NULL, LOAD_WITH_ALTERED_SEARCH_PATH);
    DWORD cause = GetLastError();
    SetThreadErrorMode(before, NULL);
    SetLastError(cause);
    return library;
}

/* `module` is NULL for the program. */
static HMODULE load_beside(HMODULE module, const char *file)
{
    onda_win32_path path;
    DWORD length = GetModuleFileNameW(module, path.text, ONDA_OS_PATH_BYTES - MAX_PATH);
    wchar_t *slash = length > 0 ? wcsrchr(path.text, L'\\') : NULL;
    return slash && MultiByteToWideChar(CP_UTF8, 0, file, -1, slash + 1, MAX_PATH) > 0
               ? load_path(path.text)
               : NULL;
}

static HMODULE find_loaded(const char *name, unsigned version)
{
    HMODULE library = NULL;
    for (int form = 0; !library && form < NAME_FORMS; form++) {
        char file[MAX_PATH];
        name_file(file, sizeof file, form, name, version);
        library = GetModuleHandleA(file);
    }
    return library;
}

void *onda_os_load_library(const char *name, unsigned version)
{
    HMODULE library = find_loaded(name, version);
    for (int form = 0; !library && form < NAME_FORMS; form++) {
        char file[MAX_PATH];
        onda_win32_path found;
        name_file(file, sizeof file, form, name, version);
        library = load_beside(own_module(GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT), file);
        library = library ? library : load_beside(NULL, file);
        library = library || !onda_win32_search_path(file, NULL, &found) ? library
                                                                         : load_path(found.text);
    }
    if (library) {
        GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                           (const wchar_t *)library, &library);
    }
    return library;
}

bool onda_os_has_library(const char *name, unsigned version)
{
    return find_loaded(name, version);
}

void *onda_os_load_plug_in(const char *path, char *reason, size_t capacity)
{
    onda_win32_path wide;
    HMODULE library = onda_win32_widen_path(path, &wide) ? load_path(wide.text) : NULL;
    if (!library) {
        snprintf(reason, capacity, "%s: it %s", path,
                 GetLastError() == ERROR_MOD_NOT_FOUND ? "needs a library that was not found"
                                                       : "is not a 64-bit DLL");
    }
    return library;
}

void onda_os_unload_plug_in(void *library)
{
    FreeLibrary(library);
}

/* Unlike dlsym, GetProcAddress looks in one library only, so this goes through its imports. */
onda_os_function *onda_os_find_function(void *library, const char *name)
{
    const char *base = library;
    const IMAGE_NT_HEADERS *headers =
        (const void *)(base + ((const IMAGE_DOS_HEADER *)library)->e_lfanew);
    const IMAGE_DATA_DIRECTORY *imports =
        &headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IMPORT];
    FARPROC function = GetProcAddress(library, name);
    for (const IMAGE_IMPORT_DESCRIPTOR *each = (const void *)(base + imports->VirtualAddress);
         !function && imports->Size > 0 && each->Name != 0; each++) {
        HMODULE used = GetModuleHandleA(base + each->Name);
        function = used ? GetProcAddress(used, name) : NULL;
    }
    return (onda_os_function *)function;
}

void onda_os_keep_loaded(void)
{
    own_module(GET_MODULE_HANDLE_EX_FLAG_PIN);
}
