/* Succeeds if it is linked with Onda's libsoxr. */
#include <soxr.h>

int main(void)
{
    return *soxr_engine(0) != 'o';
}
