#include "support/support.h"

#include <ftw.h>
#include <sys/resource.h>
#include <unistd.h>

int enter_scratch_folder(void **state)
{
    const struct rlimit cap = {256 << 20, 256 << 20};
    static char folder[] = "/tmp/onda-test-XXXXXX";
    char path[8192];
    (void)snprintf(path, sizeof path, "%s/bin:%s", build_folder(), getenv("PATH"));
    *state = folder;
    return !mkdtemp(folder) || chdir(folder) || setrlimit(RLIMIT_FSIZE, &cap) ||
           setenv("PATH", path, 1);
}

static int remove_entry(const char *path, const struct stat *info, int type, struct FTW *position)
{
    (void)info;
    (void)type;
    (void)position;
    return remove(path);
}

int leave_scratch_folder(void **state)
{
    const int max_descriptors = 16;
    return chdir("/") || nftw(*state, remove_entry, max_descriptors, FTW_DEPTH | FTW_PHYS);
}

void set_variable(const char *name, const char *value)
{
    require((value ? setenv(name, value, 1) : unsetenv(name)) == 0, "cannot set %s", name);
}
