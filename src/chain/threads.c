/* Plain samples are packed and unpacked on the chain's own thread, and only their bytes go to
 * another: doubles take longer to cross between cores than they take to convert. */
#include "chain/threads.h"

#include "base/thread_pool.h"
#include "format/io/reader.h"
#include "format/io/writer.h"

/* A thread repays its start from so many samples on. */
enum {
    MIN_CODED_SAMPLES = 1 << 19,
    MIN_WRITTEN_SAMPLES = 1 << 21,
};

static bool has_samples(const onda_signal *signal, int64_t min_samples)
{
    return onda_is_count(signal->frames) && signal->frames >= min_samples / signal->channels;
}

/* Threads would delay the audio on its way to a pipe or a device. */
static bool may_use_threads(const onda_chain *chain)
{
    const onda_signal *made = onda_chain_last_signal(chain);
    bool is_short = onda_is_count(made->frames) && !has_samples(made, MIN_CODED_SAMPLES) &&
                    !has_samples(&chain->source.signal, MIN_CODED_SAMPLES);
    return chain->options.flags & ONDA_USE_THREADS && !chain->output.is_live && !is_short;
}

/* Inputs that are read together share the cores. */
void onda_chain_offer_threads(onda_chain *chain)
{
    const onda_source *source = &chain->source;
    chain->cores = may_use_threads(chain) ? onda_thread_pool_cores() : 1;
    size_t threads = chain->cores / (source->combining == ONDA_CONCATENATE ? 1 : source->count);
    for (size_t i = 0; i < source->count; i++) {
        onda_reader_allow_threads(source->inputs[i].reader, threads);
    }
}

static onda_status read_piece(void *user, double *const *planes, size_t *frames, uint64_t *input,
                              onda_error *error)
{
    onda_source *source = user;
    onda_block block;
    ONDA_TRY(onda_source_next_block(source, planes, *frames, &block, error));
    *frames = block.frames;
    *input = onda_min(source->current, source->count - 1);
    return onda_block_copy(&source->copier, source->signal.channels,
                           onda_buffer_of_planes(planes, 0, *frames), block, error);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the queue fixes its type. */
static onda_status write_piece(void *writer, double *const *planes, size_t *frames,
                               uint64_t *clipped, onda_error *error)
{
    ONDA_TRY(onda_writer_write(writer, ONDA_DOUBLE_PLANES, (const void *)planes, *frames, error));
    *clipped = onda_writer_clipped(writer);
    return ONDA_OK;
}

static bool all_decode_in_parallel(const onda_source *source)
{
    bool all_do = true;
    for (size_t i = 0; i < source->count; i++) {
        all_do &= onda_reader_traits_of(source->inputs[i].reader).decodes_in_parallel;
    }
    return all_do;
}

static void start_writing_thread(onda_chain *chain, onda_writer *writer)
{
    const onda_signal *made = onda_chain_last_signal(chain);
    bool encodes = onda_writer_is_compressed(writer);
    bool encodes_in_parallel = onda_writer_offer_threads(writer, chain->cores);
    if (chain->cores < 2) {
        return;
    }
    if (encodes && !encodes_in_parallel && has_samples(made, MIN_CODED_SAMPLES)) {
        chain->writing = onda_audio_queue_start(made->channels, false, write_piece, writer);
    } else if (!encodes && has_samples(made, MIN_WRITTEN_SAMPLES)) {
        onda_writer_write_behind(writer);
    }
}

void onda_chain_start_threads(onda_chain *chain, bool is_whole)
{
    onda_source *source = &chain->source;
    if (chain->cores > 1 && is_whole && source->can_seek && source->is_compressed &&
        chain->link_count > 1 && has_samples(&source->signal, MIN_CODED_SAMPLES) &&
        !all_decode_in_parallel(source)) {
        chain->reading = onda_audio_queue_start(source->signal.channels, true, read_piece, source);
    }
    if (chain->output.writer) {
        start_writing_thread(chain, chain->output.writer);
    }
}

onda_status onda_chain_end_threads(onda_chain *chain, onda_error *error)
{
    (void)onda_audio_queue_end(chain->reading, NULL);
    onda_status status = onda_audio_queue_end(chain->writing, error);
    chain->reading = chain->writing = NULL;
    for (size_t i = 0; chain->cores > 1 && i < chain->source.count; i++) {
        onda_status ended =
            onda_reader_end_read_ahead(chain->source.inputs[i].reader, status ? NULL : error);
        status = status ? status : ended;
    }
    return status;
}
