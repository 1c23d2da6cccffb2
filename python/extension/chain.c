#include "chain.h"

#include <string.h>

/* A read is cut into calls of this many samples, so that Ctrl-C is seen between them. */
#define SAMPLES_PER_CALL ((size_t)1 << 20)

/* The caches of filters that no job is using. Only a thread that holds the GIL touches this list,
 * and a cache serves one job at a time. So there is no lock that a fork could leave locked. */
static onda_cache *idle_caches[64];
static size_t idle_cache_count;

static onda_status take_cache(onda_cache **cache, onda_error *error)
{
    if (idle_cache_count == 0) {
        return onda_cache_create(cache, error);
    }
    *cache = idle_caches[--idle_cache_count];
    return ONDA_OK;
}

void job_free_chain(job *self)
{
    onda_chain_free(self->chain);
    onda_stream_close(self->report);
    if (self->cache && idle_cache_count < sizeof idle_caches / sizeof *idle_caches) {
        idle_caches[idle_cache_count++] = self->cache;
    } else {
        onda_cache_free(self->cache);
    }
    self->chain = NULL;
    self->report = NULL;
    self->cache = NULL;
    self->channels = 0;
    self->drained_before = 0;
}

bool job_has_chain(const job *self)
{
    return require(self->chain != NULL, "the audio cannot go on, since an earlier call failed");
}

/* After a failure the library may be anywhere in the audio, so the chain is not used again. */
static bool chain_succeeded(job *self, onda_status status, const onda_error *error,
                            bool is_decoding)
{
    bool succeeded = job_succeeded(self, status, error, is_decoding, NULL);
    if (!succeeded) {
        job_free_chain(self);
    }
    return succeeded;
}

static bool should_abort(void *user, const onda_progress *progress)
{
    job *self = user;
    if (progress->samples_drained - self->drained_before > self->max_drained &&
        job_enter_callback(self)) {
        PyErr_SetString(PyExc_ValueError,
                        "the effects have made more than max_samples samples and show no end");
        job_leave_callback(self);
    }
    return job_is_interrupted(self);
}

static bool add_effects(job *self, PyObject *words)
{
    Py_ssize_t count = PyTuple_Size(words);
    if (count < 0 || !require(count <= INT_MAX, "there are too many effects")) {
        return false;
    }
    char **argv = PyMem_Calloc((size_t)count + 1, sizeof *argv);
    bool succeeded = argv || PyErr_NoMemory();
    for (Py_ssize_t i = 0; argv && succeeded && i < count; i++) {
        succeeded = PyBytes_AsStringAndSize(PyTuple_GetItem(words, i), &argv[i], NULL) == 0;
    }
    if (succeeded) {
        onda_error error;
        onda_status status =
            onda_chain_add_effects(self->chain, (int)count, (const char *const *)argv, &error);
        succeeded = job_succeeded(self, status, &error, false, NULL);
    }
    PyMem_Free((void *)argv);
    return succeeded;
}

static onda_status create_chain(job *self, onda_chain_options options, bool has_effects,
                                int64_t first_frame, int64_t frames, onda_error *error)
{
    onda_status status = take_cache(&self->cache, error);
    if (status == ONDA_OK && has_effects) {
        status = onda_stream_open_buffer(&self->report, "the report", error);
    }
    options.cache = self->cache;
    options.report = self->report;
    status = status ? status : onda_chain_create(&self->chain, &options, error);
    if (status != ONDA_OK) {
        return status;
    }
    return self->reader ? onda_chain_add_input_range(self->chain, self->reader, 1, first_frame,
                                                     frames, error)
                        : onda_chain_add_pushed_input(self->chain, &self->pushed_signal, error);
}

PyObject *job_make_chain(job *self, PyObject *arguments)
{
    PyObject *effects = NULL;
    long long first_frame = 0;
    long long frames = 0;
    long long max_drained = 0;
    unsigned long long seed = 0;
    unsigned long long flags = 0;
    int dithers = 0;
    if (!PyArg_ParseTuple(arguments, "O!LLKKpL", &PyTuple_Type, &effects, &first_frame, &frames,
                          &seed, &flags, &dithers, &max_drained)) {
        return NULL;
    }
    job_free_chain(self);
    self->max_drained = max_drained;
    onda_chain_options options = {.size = sizeof options,
                                  .no_dither = !dithers,
                                  .seed = seed,
                                  .log = job_chain_log(self),
                                  .flags = flags & (ONDA_KEEP_LIVE | ONDA_NO_ADDED_STEPS),
                                  .should_abort = should_abort,
                                  .should_abort_user = self};
    Py_ssize_t count = PyTuple_Size(effects);
    onda_error error;
    onda_status status = create_chain(self, options, count > 0, first_frame, frames, &error);
    if (!chain_succeeded(self, status, &error, false)) {
        return NULL;
    }
    for (Py_ssize_t i = 0; i < count; i++) {
        if (!add_effects(self, PyTuple_GetItem(effects, i))) {
            job_free_chain(self);
            return NULL;
        }
    }
    Py_RETURN_NONE;
}

PyObject *job_start(job *self, PyObject *arguments)
{
    onda_signal target = {0};
    if (!PyArg_ParseTuple(arguments, "dii", &target.rate, &target.channels, &target.precision) ||
        !job_has_chain(self)) {
        return NULL;
    }
    onda_error error;
    onda_signal result = {0};
    job_release_gil(self);
    onda_status status = onda_chain_start(self->chain, &target, &result, &error);
    job_acquire_gil(self);
    if (!chain_succeeded(self, status, &error, false)) {
        return NULL;
    }
    self->channels = result.channels;
    return Py_BuildValue("diL", result.rate, result.channels, (long long)result.frames);
}

/* Fills the arrays in turn, and adds the frames that it reads to *total. */
static onda_status fill(job *self, array_view *views, size_t count, size_t *total,
                        onda_error *error)
{
    size_t step = SAMPLES_PER_CALL / (size_t)self->channels;
    for (array_view *view = views; view < views + count; view++) {
        for (size_t done = 0, got = 0; done < view->frames; done += got) {
            size_t wanted = view->frames - done < step ? view->frames - done : step;
            onda_status status = onda_chain_read(self->chain, view->format, array_audio(view, done),
                                                 wanted, &got, error);
            self->drained_before = onda_chain_progress(self->chain)->samples_drained;
            *total += got;
            if (status != ONDA_OK || got < wanted || job_is_interrupted(self)) {
                return status;
            }
        }
    }
    return ONDA_OK;
}

PyObject *job_read(job *self, PyObject *arguments)
{
    PyObject *arrays[2] = {NULL};
    array_view views[2] = {0};
    bool succeeded =
        PyArg_ParseTuple(arguments, "O|O", &arrays[0], &arrays[1]) && job_has_chain(self);
    size_t count = arrays[1] ? 2 : 1;
    for (size_t i = 0; succeeded && i < count; i++) {
        succeeded = array_acquire(&views[i], arrays[i], true) &&
                    require(views[i].channels == self->channels,
                            "the array does not have the channels of the result");
    }
    size_t total = 0;
    if (succeeded) {
        onda_error error;
        job_release_gil(self);
        onda_status status = fill(self, views, count, &total, &error);
        job_acquire_gil(self);
        succeeded = chain_succeeded(self, status, &error, true);
    }
    array_release(&views[0]);
    array_release(&views[1]);
    return succeeded ? PyLong_FromSize_t(total) : NULL;
}

PyObject *job_skip(job *self, PyObject *arguments)
{
    long long frames = 0;
    if (!PyArg_ParseTuple(arguments, "L", &frames) || !job_has_chain(self)) {
        return NULL;
    }
    onda_error error;
    int64_t skipped = 0;
    job_release_gil(self);
    onda_status status = onda_chain_skip(self->chain, frames, &skipped, &error);
    self->drained_before = onda_chain_progress(self->chain)->samples_drained;
    job_acquire_gil(self);
    return chain_succeeded(self, status, &error, true) ? PyLong_FromLongLong(skipped) : NULL;
}

PyObject *job_push(job *self, PyObject *arguments)
{
    PyObject *array = NULL;
    if (!PyArg_ParseTuple(arguments, "O", &array) || !job_has_chain(self)) {
        return NULL;
    }
    onda_error error;
    if (array == Py_None) {
        onda_status status = onda_chain_flush(self->chain, &error);
        return job_succeeded(self, status, &error, false, NULL) ? Py_NewRef(Py_None) : NULL;
    }
    array_view block;
    if (!array_acquire(&block, array, false)) {
        return NULL;
    }
    if (!require(block.channels == self->pushed_signal.channels,
                 "the block does not have the channels of the input") ||
        !job_succeeded(self,
                       onda_chain_push(self->chain, block.format, array_audio(&block, 0),
                                       block.frames, &error),
                       &error, false, NULL)) {
        array_release(&block);
        return NULL;
    }
    array_release(&self->samples);
    self->samples = block;
    Py_RETURN_NONE;
}

/* Returns the chain's effect of that name, counting from 0 among those that have it, or NULL. */
static onda_effect *find_effect(const onda_chain *chain, const char *name, Py_ssize_t index)
{
    onda_effect *effect = NULL;
    for (size_t i = 0; (effect = onda_chain_effect(chain, i, NULL)); i++) {
        if (strcmp(onda_effect_name(effect), name) == 0 && index-- == 0) {
            break;
        }
    }
    return effect;
}

PyObject *job_parameter(job *self, PyObject *arguments)
{
    const char *effect_name = NULL;
    const char *name = NULL;
    Py_ssize_t index = 0;
    double value = 0;
    if (!PyArg_ParseTuple(arguments, "sns|d", &effect_name, &index, &name, &value) ||
        !job_has_chain(self)) {
        return NULL;
    }
    onda_effect *effect = index >= 0 ? find_effect(self->chain, effect_name, index) : NULL;
    if (!effect) {
        return PyErr_Format(PyExc_ValueError, "the stream runs no effect '%s' of index %zd",
                            effect_name, index);
    }
    onda_error error;
    onda_status status = PyTuple_Size(arguments) > 3
                             ? onda_effect_set(effect, name, &value, &error)
                             : onda_effect_get(effect, name, &value, &error);
    return job_succeeded(self, status, &error, false, NULL) ? PyFloat_FromDouble(value) : NULL;
}
