# The optional libraries. This is part of src/CMakeLists.txt, whose `sources` it filters.
#
# A library is loaded on first use, so only its header is needed here. If ONDA_LINK names it, it is
# linked in instead: the cache variable ONDA_LIBRARY_<file> can point at a static one.
#
# optional_library(NAME [HEADER header [FOLDER folder]] SOURCES|USERS pattern
#                  FILES file... [USES file...])
#
# Sets ONDA_HAS_NAME to 1 or 0, and without the header leaves out the SOURCES. USERS are instead
# sources that are always built. USES are what a static FILE needs in turn.
set(linked_libraries "")
set(loaded_files "")
set(unknown_names ${ONDA_LINK})
list(REMOVE_ITEM unknown_names ALL)

macro(optional_library name)
  cmake_parse_arguments(arg "" "HEADER;FOLDER;SOURCES;USERS" "FILES;USES" ${ARGN})
  list(REMOVE_ITEM unknown_names ${name})
  set(has 1)
  if(arg_HEADER)
    find_path(ONDA_${name}_HEADERS ${arg_HEADER} PATH_SUFFIXES ${arg_FOLDER})
    if(ONDA_${name}_HEADERS)
      target_include_directories(onda_objects SYSTEM PRIVATE ${ONDA_${name}_HEADERS})
    else()
      set(has 0)
    endif()
    target_compile_definitions(onda_objects PRIVATE ONDA_HAS_${name}=${has})
  endif()
  if(NOT has AND "${name}" IN_LIST ONDA_LINK)
    message(FATAL_ERROR "ONDA_LINK names ${name}, but its header ${arg_HEADER} was not found.")
  elseif(NOT has AND arg_SOURCES)
    list(FILTER sources EXCLUDE REGEX "${arg_SOURCES}")
  elseif(has AND ("${name}" IN_LIST ONDA_LINK OR ALL IN_LIST ONDA_LINK))
    link_optional_library("${arg_SOURCES}${arg_USERS}" ${arg_FILES} ${arg_USES})
  elseif(has)
    list(APPEND loaded_files ${arg_FILES})
  endif()
endmacro()

macro(link_optional_library pattern)
  foreach(file ${ARGN})
    find_library(ONDA_LIBRARY_${file} ${file} REQUIRED)
    list(APPEND linked_libraries ${ONDA_LIBRARY_${file}})
  endforeach()
  set(users ${sources})
  list(FILTER users INCLUDE REGEX "${pattern}")
  set_property(SOURCE ${users} APPEND PROPERTY COMPILE_DEFINITIONS ONDA_IS_LINKED)
endmacro()

optional_library(FLAC HEADER FLAC/stream_encoder.h SOURCES "/flac/.*encoder.c$" FILES FLAC USES ogg)
optional_library(MPG123 HEADER mpg123.h SOURCES "/mpeg/mpg123_decoder.c$" FILES mpg123)
optional_library(LAME HEADER lame/lame.h SOURCES "/mpeg/(lame|mp3_encoder).c$" FILES mp3lame)
optional_library(TWOLAME HEADER twolame.h SOURCES "/mpeg/mp2_encoder.c$" FILES twolame)
optional_library(VORBIS HEADER vorbis/codec.h SOURCES "/ogg/vorbis_(de|en)coder.c$"
  FILES vorbisenc vorbis USES ogg)
optional_library(OPUS HEADER opus_multistream.h FOLDER opus SOURCES "/ogg/opus_[a-z]*.c$" FILES opus)
optional_library(WAVPACK HEADER wavpack/wavpack.h SOURCES "/wavpack/(de|en)coder.c$" FILES wavpack)
optional_library(SNDFILE HEADER sndfile.h SOURCES "/sndfile/(decoder|encoder|session).c$"
  FILES sndfile)
# This header came with FFmpeg 5.1, as did the channel layouts that are used.
optional_library(LIBAV HEADER libavformat/version_major.h FOLDER ffmpeg
  SOURCES "/libav/([^l][^/]*|library).c$" FILES avformat USES avcodec avutil)
optional_library(GSM USERS "/codec/gsm.c$" FILES gsm)
optional_library(AMR USERS "/codec/amr.c$" FILES opencore-amrnb opencore-amrwb vo-amrwbenc)
optional_library(SPANDSP USERS "/codec/lpc10.c$" FILES spandsp)
optional_library(PNG HEADER png.h USERS "/analysis/png.c$" FILES png16 USES z)
optional_library(SPEEXDSP HEADER speex/speex_preprocess.h USERS "/restore/speexdsp.c$"
  FILES speexdsp)
optional_library(LADSPA HEADER ladspa.h SOURCES "/plugin/ladspa_module.c$")
if(ONDA_DEVICES)
  optional_library(ALSA HEADER alsa/asoundlib.h SOURCES "/device/alsa.c$" FILES asound)
  optional_library(PULSE HEADER pulse/pulseaudio.h SOURCES "/device/pulse[a-z_]*.c$" FILES pulse)
endif()

if(unknown_names)
  message(FATAL_ERROR "ONDA_LINK names ${unknown_names}, which this build has no use for.")
endif()

# packaging/build-deb recommends the packages of these.
list(JOIN loaded_files "\n" loaded_files)
file(WRITE ${PROJECT_BINARY_DIR}/loaded-libraries.txt "${loaded_files}\n")
