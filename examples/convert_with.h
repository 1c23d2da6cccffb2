/* The main program of the two skeleton formats: converts a file, with one custom format added to
 * the built-in ones. */
#ifndef EXAMPLES_CONVERT_WITH_H
#define EXAMPLES_CONVERT_WITH_H

#include <onda/onda.h>

#include <stdio.h>

static inline int convert_with(const onda_custom_format *format, int argc, char **argv)
{
    if (argc != 3) {
        fprintf(stderr, "Usage: %s INPUT OUTPUT, where either may be .%s\n", argv[0], format->name);
        return 1;
    }
    onda_format_set *formats = NULL;
    onda_reader *reader = NULL;
    onda_chain *chain = NULL;
    onda_error error;
    bool failed =
        onda_format_set_create(&formats, &error) || onda_format_set_add(formats, format, &error);
    onda_reader_options in = {.size = sizeof in, .formats = formats};
    onda_writer_options out = {.size = sizeof out, .formats = formats};
    failed = failed || onda_reader_open(&reader, argv[1], &in, &error) ||
             onda_chain_create(&chain, NULL, &error) ||
             onda_chain_add_input(chain, reader, 1, &error) ||
             onda_chain_open_output(chain, argv[2], &out, &error) || onda_chain_run(chain, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    }
    onda_chain_free(chain);
    onda_reader_close(reader);
    onda_format_set_free(formats);
    return failed ? 2 : 0;
}

#endif
