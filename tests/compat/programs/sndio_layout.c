/* Prints the constants and layouts of sndio.h. The test writes the file "constants". */
#include "show.h"

#include <sndio.h>

int main(void)
{
#if __has_include("constants")
#include "constants"
#endif
    SHOW(sizeof(struct sio_par));
    SHOW(offsetof(struct sio_par, bits));
    SHOW(offsetof(struct sio_par, bps));
    SHOW(offsetof(struct sio_par, sig));
    SHOW(offsetof(struct sio_par, le));
    SHOW(offsetof(struct sio_par, msb));
    SHOW(offsetof(struct sio_par, rchan));
    SHOW(offsetof(struct sio_par, pchan));
    SHOW(offsetof(struct sio_par, rate));
    SHOW(offsetof(struct sio_par, bufsz));
    SHOW(offsetof(struct sio_par, xrun));
    SHOW(offsetof(struct sio_par, round));
    SHOW(offsetof(struct sio_par, appbufsz));
    SHOW(sizeof(struct sio_cap));
    SHOW(offsetof(struct sio_cap, enc[1].bps));
    SHOW(offsetof(struct sio_cap, enc[1].le));
    SHOW(offsetof(struct sio_cap, rchan));
    SHOW(offsetof(struct sio_cap, pchan));
    SHOW(offsetof(struct sio_cap, rate));
    SHOW(offsetof(struct sio_cap, nconf));
    SHOW(offsetof(struct sio_cap, confs[1].rchan));
    SHOW(offsetof(struct sio_cap, confs[1].rate));
    SHOW(sizeof(struct sioctl_desc));
    SHOW(offsetof(struct sioctl_desc, addr));
    SHOW(offsetof(struct sioctl_desc, type));
    SHOW(offsetof(struct sioctl_desc, func));
    SHOW(offsetof(struct sioctl_desc, group));
    SHOW(offsetof(struct sioctl_desc, node0.unit));
    SHOW(offsetof(struct sioctl_desc, node1));
    SHOW(offsetof(struct sioctl_desc, maxval));
    for (int bits = 1; bits <= 32; bits++) {
        SHOW(SIO_BPS(bits));
    }
    return 0;
}
