/* Succeeds if it is linked with version 4 of libavresample. */
#include <libavresample/avresample.h>

int main(void)
{
    return avresample_version() != 0x40000;
}
