/* convert INPUT OUTPUT: makes 16 kHz mono, with its peak at -1 dB. */
#include <onda/onda.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    const char *effects[] = {"channels", "1", "rate", "16k", "norm", "-1"};
    onda_error error = {.message = "usage: convert INPUT OUTPUT"};
    onda_reader *input = NULL;
    onda_chain *chain = NULL;
    int failed = argc != 3 || onda_reader_open(&input, argv[1], NULL, &error) ||
                 onda_chain_create(&chain, NULL, &error) ||
                 onda_chain_add_input(chain, input, 1.0, &error) ||
                 onda_chain_add_effects(chain, 6, effects, &error) ||
                 onda_chain_open_output(chain, argv[2], NULL, &error) ||
                 onda_chain_run(chain, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    }
    onda_chain_free(chain);
    onda_reader_close(input);
    return failed;
}
