# libonda, shared and static, from one set of objects.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
file(GLOB kernel_sources CONFIGURE_DEPENDS dsp/kernels/*.c)
file(GLOB_RECURSE own_kernel_sources CONFIGURE_DEPENDS *_kernel.c)
list(REMOVE_ITEM sources ${kernel_sources} ${own_kernel_sources})

add_library(onda_objects OBJECT)
target_include_directories(onda_objects PRIVATE ${PROJECT_SOURCE_DIR}/include .)
set(objects $<TARGET_OBJECTS:onda_objects>)

# Libraries are loaded on first use, so only their headers are needed here. This sets ONDA_HAS_NAME
# to 1 or 0, and without the header leaves out the sources that match the pattern.
macro(optional_library name header pattern)
  find_path(ONDA_${name}_HEADERS ${header} PATH_SUFFIXES ${ARGN})
  if(ONDA_${name}_HEADERS)
    target_include_directories(onda_objects SYSTEM PRIVATE ${ONDA_${name}_HEADERS})
    target_compile_definitions(onda_objects PRIVATE ONDA_HAS_${name}=1)
  else()
    list(FILTER sources EXCLUDE REGEX "${pattern}")
    target_compile_definitions(onda_objects PRIVATE ONDA_HAS_${name}=0)
  endif()
endmacro()

optional_library(MPG123 mpg123.h "/mpeg/mpg123_decoder.c$")
optional_library(FLAC FLAC/stream_encoder.h "/flac/.*encoder.c$")
optional_library(LAME lame/lame.h "/mpeg/(lame|mp3_encoder).c$")
optional_library(TWOLAME twolame.h "/mpeg/mp2_encoder.c$")
optional_library(VORBIS vorbis/codec.h "/ogg/vorbis_(de|en)coder.c$")
optional_library(OPUS opus_multistream.h "/ogg/opus_[a-z]*.c$" opus)
optional_library(WAVPACK wavpack/wavpack.h "/wavpack/(de|en)coder.c$")
optional_library(SNDFILE sndfile.h "/sndfile/(decoder|encoder|session).c$")
# This header came with FFmpeg 5.1, as did the channel layouts that are used.
optional_library(LIBAV libavformat/version_major.h "/libav/([^l][^/]*|library).c$" ffmpeg)
optional_library(ALSA alsa/asoundlib.h "/device/alsa.c$")
optional_library(PULSE pulse/pulseaudio.h "/device/pulse[a-z_]*.c$")
target_sources(onda_objects PRIVATE ${sources})

# Compiles the kernels for one instruction set: the shared ones in float and in double, and the
# own kernels of effects and codecs.
macro(add_kernels isa vector_bytes)
  foreach(bits 32 64)
    add_library(onda_kernels_${isa}_${bits} OBJECT ${kernel_sources})
    target_compile_definitions(onda_kernels_${isa}_${bits} PRIVATE ONDA_REAL_BITS=${bits})
  endforeach()
  add_library(onda_kernels_${isa}_own OBJECT ${own_kernel_sources})
  foreach(kind 32 64 own)
    set(target onda_kernels_${isa}_${kind})
    target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/include .)
    target_compile_definitions(${target} PRIVATE ONDA_ISA=${isa} ONDA_VECTOR_BYTES=${vector_bytes})
    target_compile_options(${target} PRIVATE -ffp-contract=fast ${ARGN}
      $<$<NOT:$<CONFIG:Debug>>:-O3>)
    list(APPEND objects $<TARGET_OBJECTS:${target}>)
  endforeach()
endmacro()

add_kernels(baseline 16)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64" AND CMAKE_SIZEOF_VOID_P EQUAL 8)
  # base/cpu.c checks for each of these at run time.
  set(avx2_flags -mavx2 -mfma -mbmi -mbmi2 -mlzcnt -mmovbe -mpclmul)
  add_kernels(avx2 32 ${avx2_flags})
  add_kernels(avx512 64 ${avx2_flags} -mavx512f -mavx512bw -mavx512cd -mavx512dq -mavx512vl
    -mprefer-vector-width=512)
endif()

add_library(onda SHARED ${objects})
add_library(onda_static STATIC ${objects})
set_target_properties(onda PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
set_target_properties(onda_static PROPERTIES OUTPUT_NAME onda)
foreach(library onda onda_static)
  add_library(onda::${library} ALIAS ${library})
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(${library} PRIVATE m pthread ${CMAKE_DL_LIBS})
endforeach()

# sndio's protocol, for the two parts beside the library that speak it. It is not installed.
add_library(onda_wire INTERFACE)
target_include_directories(onda_wire INTERFACE wire)
target_link_libraries(onda_wire INTERFACE onda_static m)

# glibc's own x86_cpu_active shifts a 1 into the sign bit.
set_source_files_properties(base/cpu.c PROPERTIES COMPILE_OPTIONS -fno-sanitize=shift)
