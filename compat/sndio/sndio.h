/* The interface of libsndio 1.9, as Onda provides it. sndio's manuals describe it. */
#ifndef SNDIO_H
#define SNDIO_H

#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

struct pollfd;

/* Audio. */

#define SIO_DEVANY "default"
#define SIO_PLAY 1
#define SIO_REC 2
#define SIO_MAXVOL 127

#define SIO_IGNORE 0
#define SIO_SYNC 1
#define SIO_ERROR 2
#define SIO_XSTRINGS                                                                               \
    {                                                                                              \
        "ignore", "sync", "error"                                                                  \
    }

#define SIO_BPS(bits) ((bits) > 16 ? 4 : ((bits) > 8 ? 2 : 1))
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define SIO_LE_NATIVE 0
#else
#define SIO_LE_NATIVE 1
#endif

#define SIO_NENC 8
#define SIO_NCHAN 8
#define SIO_NRATE 16
#define SIO_NCONF 4

struct sio_hdl;

struct sio_par {
    unsigned bits, bps, sig, le, msb;
    unsigned rchan, pchan, rate;
    unsigned bufsz, xrun, round, appbufsz;
    int reserved[3];
    unsigned mark; /* Set by sio_initpar, and checked by sio_setpar. */
};

struct sio_enc {
    unsigned bits, bps, sig, le, msb;
};

/* Each member is a bit mask of the usable entries in sio_cap's table of the same name. */
struct sio_conf {
    unsigned enc, rchan, pchan, rate;
};

struct sio_cap {
    struct sio_enc enc[SIO_NENC];
    unsigned rchan[SIO_NCHAN];
    unsigned pchan[SIO_NCHAN];
    unsigned rate[SIO_NRATE];
    int reserved[7];
    unsigned nconf;
    struct sio_conf confs[SIO_NCONF];
};

void sio_initpar(struct sio_par *par);
struct sio_hdl *sio_open(const char *name, unsigned mode, int is_nonblocking);
void sio_close(struct sio_hdl *handle);
int sio_setpar(struct sio_hdl *handle, struct sio_par *par);
int sio_getpar(struct sio_hdl *handle, struct sio_par *par);
int sio_getcap(struct sio_hdl *handle, struct sio_cap *cap);
int sio_start(struct sio_hdl *handle);
int sio_stop(struct sio_hdl *handle);
int sio_flush(struct sio_hdl *handle);
size_t sio_read(struct sio_hdl *handle, void *bytes, size_t count);
size_t sio_write(struct sio_hdl *handle, const void *bytes, size_t count);
void sio_onmove(struct sio_hdl *handle, void (*callback)(void *user, int frames), void *user);
void sio_onxrun(struct sio_hdl *handle, void (*callback)(void *user), void *user);
int sio_onvol(struct sio_hdl *handle, void (*callback)(void *user, unsigned volume), void *user);
int sio_setvol(struct sio_hdl *handle, unsigned volume);
int sio_nfds(struct sio_hdl *handle);
int sio_pollfd(struct sio_hdl *handle, struct pollfd *descriptors, int events);
int sio_revents(struct sio_hdl *handle, struct pollfd *descriptors);
int sio_eof(struct sio_hdl *handle);

/* MIDI. */

#define MIO_PORTANY "default"
#define MIO_OUT 4
#define MIO_IN 8

struct mio_hdl;

struct mio_hdl *mio_open(const char *name, unsigned mode, int is_nonblocking);
void mio_close(struct mio_hdl *handle);
size_t mio_read(struct mio_hdl *handle, void *bytes, size_t count);
size_t mio_write(struct mio_hdl *handle, const void *bytes, size_t count);
int mio_nfds(struct mio_hdl *handle);
int mio_pollfd(struct mio_hdl *handle, struct pollfd *descriptors, int events);
int mio_revents(struct mio_hdl *handle, struct pollfd *descriptors);
int mio_eof(struct mio_hdl *handle);

/* Controls. */

#define SIOCTL_READ 0x100
#define SIOCTL_WRITE 0x200
#define SIOCTL_NAMEMAX 12

#define SIOCTL_NONE 0
#define SIOCTL_NUM 2
#define SIOCTL_SW 3
#define SIOCTL_VEC 4
#define SIOCTL_LIST 5
#define SIOCTL_SEL 6

struct sioctl_hdl;

struct sioctl_node {
    char name[SIOCTL_NAMEMAX];
    int unit;
};

struct sioctl_desc {
    unsigned addr, type;
    char func[SIOCTL_NAMEMAX];
    char group[SIOCTL_NAMEMAX];
    struct sioctl_node node0, node1;
    unsigned maxval;
    int reserved[3];
};

struct sioctl_hdl *sioctl_open(const char *name, unsigned mode, int is_nonblocking);
void sioctl_close(struct sioctl_hdl *handle);
int sioctl_ondesc(struct sioctl_hdl *handle,
                  void (*callback)(void *user, struct sioctl_desc *description, int value),
                  void *user);
int sioctl_onval(struct sioctl_hdl *handle,
                 void (*callback)(void *user, unsigned address, unsigned value), void *user);
int sioctl_setval(struct sioctl_hdl *handle, unsigned address, unsigned value);
int sioctl_nfds(struct sioctl_hdl *handle);
int sioctl_pollfd(struct sioctl_hdl *handle, struct pollfd *descriptors, int events);
int sioctl_revents(struct sioctl_hdl *handle, struct pollfd *descriptors);
int sioctl_eof(struct sioctl_hdl *handle);

#ifdef __cplusplus
}
#endif

#endif
