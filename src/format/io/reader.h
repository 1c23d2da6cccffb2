/* What a chain needs of a reader, beyond the public functions. */
#ifndef ONDA_FORMAT_IO_READER_H
#define ONDA_FORMAT_IO_READER_H

#include "format/core/file.h"

struct onda_reader {
    onda_file file;
};

#endif
