#include "support/support.h"

#include <sys/stat.h>

void fail_at(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char message[4096];
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    print_error("%s\n", message);
    _fail(file, line);
    abort();
}

/* A linear congruential generator modulo 2^64, with its weak low bits folded over. */
uint64_t random_bits(uint64_t *seed)
{
    *seed = *seed * UINT64_C(6364136223846793005) + 1;
    return *seed ^ *seed >> 32;
}

size_t random_below(uint64_t *seed, size_t limit)
{
    return (size_t)(random_bits(seed) % limit);
}

double random_sample(uint64_t *seed)
{
    return (double)(random_bits(seed) >> 11) * 0x1p-52 - 1;
}

void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count + 1, size);
    require(memory, "out of memory");
    return memory;
}

const char *build_folder(void)
{
    const char *folder = getenv("ONDA_BUILD");
    return folder ? folder : PROGRAMS_FOLDER;
}

char *read_file(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    require(file && fseek(file, 0, SEEK_END) == 0, "cannot open %s", path);
    size_t length = (size_t)ftell(file);
    char *bytes = allocate(length, 1);
    rewind(file);
    require(fread(bytes, 1, length, file) == length && fclose(file) == 0, "cannot read %s", path);
    if (size) {
        *size = length;
    }
    return bytes;
}

void write_file(const char *path, const void *bytes, size_t size)
{
    FILE *file = fopen(path, "wb");
    require(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0, "cannot write %s",
            path);
}

void write_text(const char *path, const char *text)
{
    write_file(path, text, strlen(text));
}

void append_file(const char *path, const char *source)
{
    size_t size = 0;
    char *bytes = read_file(source, &size);
    FILE *file = fopen(path, "ab");
    require(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0, "cannot write %s",
            path);
    free(bytes);
}

long file_size(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 ? (long)info.st_size : -1;
}

size_t count_in_file(const char *path, const char *text)
{
    if (file_size(path) < 0) {
        return 0;
    }
    size_t count = 0;
    char *bytes = read_file(path, NULL);
    for (const char *found = bytes; (found = strstr(found, text)); found++) {
        count++;
    }
    free(bytes);
    return count;
}
