#include "wire/cookie.h"

#include "base/error.h"
#include "os/system.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static bool load(int folder, uint8_t *cookie)
{
    int file = openat(folder, "cookie", O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) {
        return false;
    }
    struct stat info;
    bool is_ok = fstat(file, &info) == 0 && (info.st_mode & (S_IRWXG | S_IRWXO)) == 0 &&
                 read(file, cookie, ONDA_WIRE_COOKIE_BYTES) == ONDA_WIRE_COOKIE_BYTES;
    close(file);
    return is_ok;
}

static void save(int folder, const uint8_t *cookie)
{
    const char *temporary_name = "cookie.new";
    unlinkat(folder, temporary_name, 0);
    int file = openat(folder, temporary_name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0) {
        return;
    }
    bool is_ok = write(file, cookie, ONDA_WIRE_COOKIE_BYTES) == ONDA_WIRE_COOKIE_BYTES;
    if (close(file) != 0 || !is_ok || renameat(folder, temporary_name, folder, "cookie") != 0) {
        unlinkat(folder, temporary_name, 0);
    }
}

static int open_folder(void)
{
    const char *home = onda_os_getenv("HOME");
    char path[PATH_MAX];
    onda_text text = onda_text_in(path, sizeof path);
    onda_text_add(&text, "%s/.sndio", home ? home : "");
    if (!home || text.length >= sizeof path) {
        return -1;
    }
    mkdir(path, 0755);
    return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

onda_status onda_cookie_get(uint8_t *cookie, onda_error *error)
{
    int folder = open_folder();
    onda_status status = ONDA_OK;
    if (folder >= 0) {
        flock(folder, LOCK_EX); /* Programs that start together must get the same cookie. */
    }
    if (folder < 0 || !load(folder, cookie)) {
        if (!onda_os_random_bytes(cookie, ONDA_WIRE_COOKIE_BYTES)) {
            status = onda_fail_io(error, errno, "cannot generate a cookie for the sound server");
        } else if (folder >= 0) {
            save(folder, cookie);
        }
    }
    if (folder >= 0) {
        flock(folder, LOCK_UN); /* Closing is not enough if another thread has forked. */
        close(folder);
    }
    return status;
}
