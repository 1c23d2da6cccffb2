if(CMAKE_CROSSCOMPILING)
  return()
endif()

# Debian's libsoxr is the peer, so these need libsoxr-dev.
find_library(SYSTEM_SOXR soxr REQUIRED)
find_file(SYSTEM_SOXR_HEADER soxr.h REQUIRED)
# Ours is linked as objects: as a shared library it would capture the peer's calls to itself.
add_cmocka_test(compat_soxr_calls test_soxr.c onda_static ${CMAKE_DL_LIBS})
target_sources(compat_soxr_calls PRIVATE $<TARGET_OBJECTS:compat_soxr> $<TARGET_OBJECTS:compat_queue>)
target_include_directories(compat_soxr_calls PRIVATE ${PROJECT_SOURCE_DIR}/compat/soxr)
target_compile_definitions(compat_soxr_calls PRIVATE SYSTEM_SOXR="${SYSTEM_SOXR}")

if(TARGET compat_avresample)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(SWRESAMPLE REQUIRED IMPORTED_TARGET libswresample)
  add_cmocka_test(compat_avresample_calls test_avresample.c compat_avresample PkgConfig::SWRESAMPLE)
endif()

# Programs built without a sanitizer cannot load libraries built with one.
if(TARGET compat_avresample AND NOT ONDA_SANITIZE)
  add_cmocka_test(compat_programs test_programs.c)
  add_dependencies(compat_programs compat_soxr compat_avresample)
  target_compile_definitions(compat_programs PRIVATE
    COMPILER="${CMAKE_C_COMPILER}" SYSTEM_SOXR_HEADER="${SYSTEM_SOXR_HEADER}")
endif()

# Likewise libsndio-dev.
find_library(SYSTEM_SNDIO sndio REQUIRED)
find_file(SYSTEM_SNDIO_HEADER sndio.h REQUIRED)
add_cmocka_test(compat_sndio_calls test_sndio.c compat_sndio onda_static pthread)
add_dependencies(compat_sndio_calls ondad)
target_compile_definitions(compat_sndio_calls PRIVATE COMPILER="${CMAKE_C_COMPILER}"
  SYSTEM_SNDIO="${SYSTEM_SNDIO}" SYSTEM_SNDIO_HEADER="${SYSTEM_SNDIO_HEADER}")

add_cmocka_test(compat_sox_files test_sox_files.c compat_sox onda)
add_cmocka_test(compat_sox_effects test_sox_effects.c compat_sox onda pthread)
add_cmocka_test(compat_sox_ng_handlers test_sox_ng.c compat_sox_ng)

# Likewise libsox-dev. The test builds sox_caller.c itself; it is listed here to be linted.
if(NOT ONDA_SANITIZE)
  find_library(SYSTEM_SOX sox REQUIRED)
  find_file(SYSTEM_SOX_HEADER sox.h REQUIRED)
  add_library(sox_caller OBJECT sox_caller.c)
  target_link_libraries(sox_caller PRIVATE compat_sox)
  add_cmocka_test(compat_sox_programs test_sox_programs.c)
  add_dependencies(compat_sox_programs compat_sox compat_sox_ng)
  target_compile_definitions(compat_sox_programs PRIVATE COMPILER="${CMAKE_C_COMPILER}"
    SYSTEM_SOX="${SYSTEM_SOX}" SYSTEM_SOX_HEADER="${SYSTEM_SOX_HEADER}")
endif()
