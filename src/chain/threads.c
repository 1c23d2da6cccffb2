/* Where threads pay. Plain samples are packed and unpacked on the chain's own thread, and only
 * their bytes go to another: doubles take longer than that to cross between cores. */
#include "base/thread_pool.h"
#include "chain/chain.h"
#include "codec/pcm.h"
#include "format/io/reader.h"
#include "format/io/writer.h"

/* The samples from which a thread repays its start. */
enum {
    MIN_CODED = 1 << 19,
    MIN_WRITTEN = 1 << 21,
    MIN_READ = 1 << 24
};

static bool has_samples(const onda_signal *signal, int64_t least)
{
    return onda_is_count(signal->frames) && signal->frames >= least / signal->channels;
}

/* Threads would delay a pipe or a device. */
static bool may_use_threads(const onda_chain *chain)
{
    const onda_signal *made = onda_chain_signal(chain, chain->link_count - 1);
    bool is_short = onda_is_count(made->frames) && !has_samples(made, MIN_CODED) &&
                    !has_samples(&chain->source.signal, MIN_CODED);
    return chain->options.flags & ONDA_USE_THREADS && chain->writes_file && !is_short;
}

/* Inputs that are read together share the cores. */
void onda_chain_offer_threads(onda_chain *chain)
{
    const onda_source *source = &chain->source;
    chain->cores = may_use_threads(chain) ? onda_thread_pool_cores() : 1;
    size_t threads = chain->cores / (source->combining == ONDA_CONCATENATE ? 1 : source->count);
    for (size_t i = 0; i < source->count; i++) {
        onda_file *file = &source->inputs[i].reader->file;
        file->threads = threads;
        if (file->stream) {
            file->stream->may_use_thread = threads > 1 && onda_pcm_has(&file->info.encoding) &&
                                           has_samples(&file->info.signal, MIN_READ);
        }
    }
}

static bool all_decode_on_threads(const onda_source *source)
{
    bool all_do = true;
    for (size_t i = 0; i < source->count; i++) {
        const onda_file *file = &source->inputs[i].reader->file;
        all_do &= file->format->uses_threads && file->threads > 1;
    }
    return all_do;
}

void onda_chain_start_threads(onda_chain *chain, bool is_whole)
{
    const onda_source *source = &chain->source;
    const onda_file_info *output = onda_writer_info(chain->writer);
    bool encodes = !onda_pcm_has(&output->encoding);
    bool encodes_on_threads = onda_writer_offer_threads(chain->writer, chain->cores);
    if (chain->cores < 2) {
        return;
    }
    /* Decoding ahead would take audio from the next part. */
    if (is_whole && source->can_seek && source->is_compressed && chain->link_count > 1 &&
        has_samples(&source->signal, MIN_CODED) && !all_decode_on_threads(source)) {
        chain->reading = onda_audio_queue_start(source->signal.channels, true,
                                                onda_chain_read_piece, &chain->source);
    }
    const onda_signal *made = onda_chain_signal(chain, chain->link_count - 1);
    if (encodes && !encodes_on_threads && has_samples(made, MIN_CODED)) {
        chain->writing =
            onda_audio_queue_start(made->channels, false, onda_chain_write_piece, chain->writer);
    } else if (!encodes && has_samples(made, MIN_WRITTEN)) {
        onda_writer_write_behind(chain->writer);
    }
}

onda_status onda_chain_end_threads(onda_chain *chain, onda_error *error)
{
    (void)onda_audio_queue_end(chain->reading, NULL);
    onda_status status = onda_audio_queue_end(chain->writing, error);
    chain->reading = chain->writing = NULL;
    for (size_t i = 0; i < chain->source.count; i++) {
        onda_stream *stream = chain->source.inputs[i].reader->file.stream;
        onda_status ended =
            stream ? onda_stream_end_thread(stream, status ? NULL : error) : ONDA_OK;
        status = status ? status : ended;
    }
    return status;
}
