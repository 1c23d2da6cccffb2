/* The messages that sndio has added since 1.9. The numbers are spelt out, as the protocol has them.
 */
#include "server/common.h"

/* Subscribes with the command, and returns the size of the records. Copies out the second one. */
static size_t fetch_choice(int command, uint8_t *record)
{
    onda_wire *wire = connect_as("snd/default", ONDA_WIRE_CONTROL);
    onda_message message = {.command = command, .address = 1};
    onda_wire_put(wire, &message);
    assert_true(next_message(wire, &message) && next_message(wire, &message));
    assert_int_equal(message.command, ONDA_WIRE_DATA);
    size_t count = 0;
    while (onda_wire_payload(wire, &count) && count < (size_t)message.value) {
        assert_true(onda_wire_wait(wire, timeout_ms()));
    }
    assert_in_range(count, 1, 128);
    memcpy(record, onda_wire_payload(wire, &count), (size_t)message.value);
    return count;
}

static void each_subscription_gets_its_own_size_of_record(void **state)
{
    (void)state;
    start_server("-f null");
    uint8_t old[128];
    uint8_t new[128];
    assert_int_equal(fetch_choice(13, old), 92);
    assert_int_equal(fetch_choice(16, new), 128);
    assert_memory_equal(old, new, 92);
    assert_string_equal((char *)new + 40, "device");
    assert_string_equal((char *)new + 96, "null");
}

/* Lets a stream run dry twice, and counts the XRUN messages. */
static int count_xrun_messages(hardware *card, int start_value)
{
    onda_wire *wire = connect_as("snd/0", ONDA_WIRE_PLAY);
    onda_wire_put_number(wire, ONDA_WIRE_START, start_value);
    for (int stall = 0; stall < 2; stall++) {
        for (int block = 0; block < 2; block++) {
            onda_wire_send(wire);
            sync_with_server();
            memset(onda_wire_put_data(wire, 8 * BLOCK), 0, 8 * BLOCK);
        }
        onda_wire_send(wire);
        for (int block = 0; block < 6; block++) {
            tick(card);
        }
    }
    onda_wire_put_number(wire, ONDA_WIRE_STOP, 0);
    int count = 0;
    for (onda_message message = {0}; message.command != ONDA_WIRE_STOP;) {
        assert_true(next_message(wire, &message));
        count += message.command == 17;
    }
    return count;
}

static void xruns_are_announced_only_to_a_client_that_asks(void **state)
{
    (void)state;
    hardware *card = serve_card("-f socket/card");
    assert_int_equal(count_xrun_messages(card, 1), 2);
    assert_int_equal(count_xrun_messages(card, 0xff), 0);
}

/* With a buffer of one block, the credit does not show an xrun. */
static void the_client_counts_each_xrun_once(void **state)
{
    (void)state;
    hardware *card = serve_card("-f socket/card");
    for (int blocks = 1; blocks <= 4; blocks += 3) {
        onda_device_parameters asked = {.buffer_frames = blocks * BLOCK};
        onda_device *stream = start_stream("snd/0", ONDA_PLAY, asked, NULL);
        for (int stall = 1; stall <= 2; stall++) {
            play_numbered(card, stream, 6);
            for (int block = 0; block < 8; block++) {
                tick(card);
                assert_ok(onda_device_update(stream, &(int){0}, &error));
            }
            assert_int_equal(onda_device_info(stream)->xruns, stall);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(each_subscription_gets_its_own_size_of_record),
        RIG_TEST(xruns_are_announced_only_to_a_client_that_asks),
        RIG_TEST(the_client_counts_each_xrun_once),
    };
    return run_in_rig(tests, COUNT(tests));
}
