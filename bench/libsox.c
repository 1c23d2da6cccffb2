/* A benchmark that runs on both Debian's libsox and Onda's. With INPUT OUTPUT [EFFECTS] it runs a
 * chain, in which `invert` is an effect that this program defines. With -c INPUT OUTPUT it copies
 * by sox_read and sox_write, and with -m INPUT it reads a clip 2000 times. */
#include "sox_job.h"

static int invert(sox_effect_t *effect, const sox_sample_t *in, sox_sample_t *out, size_t *in_count,
                  size_t *out_count)
{
    (void)effect;
    *in_count = *out_count = *in_count < *out_count ? *in_count : *out_count;
    for (size_t i = 0; i < *in_count; i++) {
        out[i] = ~in[i];
    }
    return SOX_SUCCESS;
}

/* Reads the file `from`, and writes its samples to the file `to` unless that is NULL. */
static int copy(const char *from, const char *to)
{
    static sox_sample_t samples[8192];
    sox_format_t *in = sox_open_read(from, NULL, NULL, NULL);
    sox_format_t *out = in && to ? sox_open_write(to, &in->signal, NULL, NULL, NULL, NULL) : NULL;
    int failed = !in || (to && !out);
    for (size_t got = 1; !failed && got > 0;) {
        got = sox_read(in, samples, sizeof samples / sizeof *samples);
        failed = out && sox_write(out, samples, got) != got;
    }
    return failed | (in && sox_close(in)) | (out && sox_close(out));
}

int main(int argc, char **argv)
{
    static const sox_effect_handler_t custom = {.name = "invert", .flow = invert};
    int failed = sox_init();
    if (argc == 3 && strcmp(argv[1], "-m") == 0) {
        for (int i = 0; i < 2000; i++) {
            failed |= copy(argv[2], NULL);
        }
        return failed;
    }
    return failed || (argc == 4 && strcmp(argv[1], "-c") == 0 ? copy(argv[2], argv[3])
                                                              : run_job(&custom, argc, argv));
}
