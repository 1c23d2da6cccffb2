# Of the shared kernels' six builds, three have every vector width and both precisions. The libsox
# drop-in is built again for sox_ng, but only its effects differ.
map(select(
    (.command | test("onda_kernels_(baseline_32|avx2_64|avx512_64)") | not)
    and ((.command | test("compat_sox_ng.dir") | not) or (.file | test("/sox/effects/")))))
