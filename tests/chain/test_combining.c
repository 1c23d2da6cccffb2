/* The four ways of combining inputs, checked sample by sample against their definitions. */
#include "chain/harness.h"

static audio combine(onda_combining combining, const audio inputs[2], const double volumes[2],
                     const char *effects)
{
    onda_error error;
    onda_chain_options options = {.size = sizeof options, .combining = combining};
    onda_chain *chain = make_chain(&options, NULL, effects);
    onda_reader *readers[] = {open_audio(inputs[0]), open_audio(inputs[1])};
    for (size_t i = 0; i < COUNT(readers); i++) {
        assert_ok(onda_chain_add_input(chain, readers[i], volumes[i], &error));
    }
    audio result = read_chain(chain, NULL, 1000);
    onda_reader_close(readers[0]);
    onda_reader_close(readers[1]);
    return result;
}

/* Silence beyond the sound's last frame and channel. */
static double sample_at(audio sound, int64_t frame, int channel)
{
    bool is_inside = frame < sound.signal.frames && channel < sound.signal.channels;
    return is_inside ? sound.samples[frame * sound.signal.channels + channel] : 0;
}

/* The first input is stereo at a volume of 0.5, and the second is mono at -2. */
static double defined_sample(onda_combining combining, const audio inputs[2], int64_t frame,
                             int channel)
{
    double first = 0.5 * sample_at(inputs[0], frame, channel);
    int64_t later = frame - inputs[0].signal.frames;
    switch (combining) {
    case ONDA_CONCATENATE:
        return later < 0 ? first : -2 * sample_at(inputs[1], later, 0);
    case ONDA_MIX:
        return first - 2 * sample_at(inputs[1], frame, channel);
    case ONDA_MERGE:
        return channel < 2 ? first : -2 * sample_at(inputs[1], frame, 0);
    default:
        return first * -2 * sample_at(inputs[1], frame, channel);
    }
}

static void each_way_follows_its_definition_also_after_a_seek(void **state)
{
    (void)state;
    audio inputs[] = {make_noise(8000, 2, 2500, 1), make_noise(8000, 1, 4321, 2)};
    for (int i = 0; i < 8; i++) {
        onda_combining combining = (onda_combining)(i / 2);
        int64_t skipped = i % 2 ? 2600 : 0;
        audio got = combine(combining, inputs, (double[]){0.5, -2}, skipped ? "trim 2600s" : "");
        assert_int_equal(got.signal.channels, combining == ONDA_MERGE ? 3 : 2);
        assert_int_equal(got.signal.frames + skipped, combining == ONDA_CONCATENATE ? 6821 : 4321);
        for (int64_t frame = 0; frame < got.signal.frames; frame++) {
            for (int c = 0; c < got.signal.channels; c++) {
                assert_near(sample_at(got, frame, c),
                            defined_sample(combining, inputs, frame + skipped, c), 0);
            }
        }
        free(got.samples);
    }
    free(inputs[0].samples);
    free(inputs[1].samples);
}

static void an_input_at_a_lower_rate_is_resampled(void **state)
{
    (void)state;
    audio inputs[] = {make_noise(8000, 1, 3000, 3), make_noise(12000, 1, 1000, 4)};
    audio resampled = apply(open_audio(inputs[0]), "rate 12k");
    audio got = combine(ONDA_CONCATENATE, inputs, (double[]){1, 1}, "");
    assert_true(got.signal.rate == 12000 && got.signal.frames == 5500);
    assert_same_audio(slice(got, 0, 4500), resampled, 0, "the first input");
    assert_same_audio(slice(got, 4500, 1000), inputs[1], 0, "the second input");
    free(got.samples);
    free(resampled.samples);
    free(inputs[0].samples);
    free(inputs[1].samples);
}

static void ranges_of_one_reader_can_be_mixed(void **state)
{
    (void)state;
    onda_error error;
    audio noise = make_noise(8000, 1, 9000, 5);
    save(noise, "in.wav");
    onda_reader *reader = open_file("in.wav");
    onda_chain_options options = {.size = sizeof options, .combining = ONDA_MIX};
    onda_chain *chain = make_chain(&options, NULL, "");
    assert_ok(onda_chain_add_input_range(chain, reader, 1, 0, 5000, &error));
    assert_ok(onda_chain_add_input_range(chain, reader, -1, 4000, ONDA_ENDLESS, &error));
    audio got = read_chain(chain, NULL, 1000);
    assert_int_equal(got.signal.frames, 5000);
    for (int frame = 0; frame < 5000; frame++) {
        assert_near(got.samples[frame], noise.samples[frame] - noise.samples[frame + 4000], 0);
    }
    onda_reader_close(reader);
    free(got.samples);
    free(noise.samples);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_way_follows_its_definition_also_after_a_seek),
        cmocka_unit_test(an_input_at_a_lower_rate_is_resampled),
        cmocka_unit_test(ranges_of_one_reader_can_be_mixed),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
