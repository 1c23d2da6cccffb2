/* ITU-T G.711: a sign, a 3-bit segment and a 4-bit step within it. */
#ifndef ONDA_CODEC_G711_H
#define ONDA_CODEC_G711_H

#include <onda/base.h>

#define ONDA_MU_LAW_BITS 14
#define ONDA_A_LAW_BITS 13

/* Linear values are signed, with ONDA_MU_LAW_BITS or ONDA_A_LAW_BITS bits. */
int onda_mu_law_decode(uint8_t code);
uint8_t onda_mu_law_encode(int value);
int onda_a_law_decode(uint8_t code);
uint8_t onda_a_law_encode(int value);

#endif
