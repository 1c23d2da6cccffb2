/* Passes the folder arguments of file.h to the system. */
#ifndef ONDA_OS_POSIX_FOLDER_H
#define ONDA_OS_POSIX_FOLDER_H

#include "os/file.h"

#include <fcntl.h>

static inline int system_folder(int folder)
{
    return folder == ONDA_OS_CURRENT_FOLDER ? AT_FDCWD : folder;
}

#endif
