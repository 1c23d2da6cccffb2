# Builds NAME.c as build/bench/bench_NAME, with the library and any further libraries given.
function(add_benchmark name)
  add_executable(bench_${name} ${name}.c race.c)
  target_link_libraries(bench_${name} PRIVATE onda_static m ${ARGN})
  set_target_properties(bench_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
endfunction()

add_benchmark(loader)

find_path(OPUS_HEADERS opusfile.h PATH_SUFFIXES opus REQUIRED)
add_benchmark(ogg opusfile vorbisfile)
target_include_directories(bench_ogg SYSTEM PRIVATE ${OPUS_HEADERS})
add_benchmark(libav avformat avcodec avutil)
add_benchmark(mp3 mpg123)
add_benchmark(flac FLAC)
target_compile_options(bench_flac PRIVATE -O3) # So that the floats for libFLAC are made by vectors.

add_benchmark(converter swresample avutil ${CMAKE_DL_LIBS})
target_sources(bench_converter PRIVATE contenders.c)
target_compile_definitions(bench_converter PRIVATE
  OUR_SOXR="${PROJECT_BINARY_DIR}/compat/lib/libsoxr.so.0")

# This is linked with Debian's libsox. libsox.py runs it again with Onda's, by LD_LIBRARY_PATH.
find_library(SYSTEM_SOX sox REQUIRED)
add_executable(bench_libsox libsox.c)
target_include_directories(bench_libsox PRIVATE ${PROJECT_SOURCE_DIR}/examples)
target_link_libraries(bench_libsox PRIVATE ${SYSTEM_SOX})
set_target_properties(bench_libsox PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)

add_custom_target(bench
  COMMAND bench_converter
  COMMAND bench_loader
  COMMAND bench_ogg
  COMMAND bench_mp3
  COMMAND bench_flac
  COMMAND ffmpeg -v error -y -f lavfi -i anoisesrc=r=16000:c=pink:d=600:seed=1
    -t 8 -b:a 64k clip.m4a -t 8 -b:a 32k clip.webm
    -t 8 -b:a 64k clip.aac -t 8 clip.wma -t 8 -c:a libvorbis vorbis.webm
    -b:a 64k -aac_coder fast long.m4a -b:a 32k -compression_level 0 long.webm
  COMMAND bench_libav clip.m4a clip.webm clip.aac clip.wma vorbis.webm long.m4a long.webm
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/commands.py $<TARGET_FILE:onda_command>
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/effects.py $<TARGET_FILE:onda_command>
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/limiter.py $<TARGET_FILE:onda_command>
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/sound.py $<TARGET_FILE:onda_command>
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/batch.py $<TARGET_FILE:onda_command>
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/server.py $<TARGET_FILE:ondad> $<TARGET_FILE:onda_command>
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/libsox.py $<TARGET_FILE:bench_libsox> $<TARGET_FILE_DIR:compat_sox>
  COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_BINARY_DIR}/python
    ${CMAKE_CURRENT_SOURCE_DIR}/python.py
  DEPENDS compat_sox compat_soxr onda_python
  USES_TERMINAL)
