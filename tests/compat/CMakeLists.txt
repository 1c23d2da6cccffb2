if(CMAKE_CROSSCOMPILING OR NOT ONDA_SERVER)
  return()
endif()

# The bats tests build these programs themselves. They are listed here for the compile commands
# that the lint needs.
add_library(compat_test_programs OBJECT programs/sox_caller.c programs/sox_user.c
  programs/soxr_layout.c programs/soxr_user.c programs/sndio_layout.c)
target_link_libraries(compat_test_programs PRIVATE compat_sox compat_soxr compat_sndio)

# Debian's libsoxr is the peer.
find_library(SYSTEM_SOXR soxr)
if(SYSTEM_SOXR)
  # Ours is linked as objects: as a shared library it would capture the peer's calls to itself.
  add_cmocka_test(compat_soxr_calls test_soxr.c onda_static ${CMAKE_DL_LIBS})
  target_sources(compat_soxr_calls PRIVATE
    $<TARGET_OBJECTS:compat_soxr> $<TARGET_OBJECTS:compat_queue>)
  target_include_directories(compat_soxr_calls PRIVATE ${PROJECT_SOURCE_DIR}/compat/soxr)
  target_compile_definitions(compat_soxr_calls PRIVATE SYSTEM_SOXR="${SYSTEM_SOXR}")
  target_sources(compat_test_programs PRIVATE programs/soxr_lsr_user.c)
else()
  add_missing_test(compat_soxr_calls libsoxr-dev)
endif()

add_cmocka_test(compat_soxr_streams test_soxr_streams.c compat_soxr)

find_package(PkgConfig QUIET)
if(TARGET compat_avresample)
  target_sources(compat_test_programs PRIVATE programs/avresample_user.c)
  target_link_libraries(compat_test_programs PRIVATE compat_avresample)
  pkg_check_modules(SWRESAMPLE QUIET IMPORTED_TARGET libswresample)
endif()
if(TARGET compat_avresample AND SWRESAMPLE_FOUND)
  add_cmocka_test(compat_avresample_calls test_avresample.c compat_avresample PkgConfig::SWRESAMPLE)
else()
  add_missing_test(compat_avresample_calls "libavutil-dev or libswresample-dev")
endif()

add_cmocka_test(compat_sndio_calls test_sndio.c compat_sndio onda_static pthread)
add_dependencies(compat_sndio_calls ondad)

add_cmocka_test(compat_sox_files test_sox_files.c compat_sox onda)
add_cmocka_test(compat_sox_effects test_sox_effects.c compat_sox onda pthread)
add_cmocka_test(compat_sox_ng_handlers test_sox_ng.c compat_sox_ng)
