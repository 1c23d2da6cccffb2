# The drop-ins. Each holds its own copy of libonda and exports only the symbols of its peer.
if(NOT CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
  message(STATUS "Skipping the drop-in libraries: they replace ELF libraries")
  return()
endif()

set(tree ${PROJECT_BINARY_DIR}/compat)
set(destination lib/onda/compat)

add_library(compat_queue OBJECT queue.c)
target_link_libraries(compat_queue PRIVATE onda_static)

# Builds libNAME from the folder NAME, or else FOLDER, which holds exports.map and the HEADERS.
function(add_drop_in name)
  cmake_parse_arguments(arg "" "FOLDER;VERSION;SOVERSION;PACKAGE;RELEASE;REQUIRES" "HEADERS" ${ARGN})
  set(target compat_${name})
  if(NOT arg_FOLDER)
    set(arg_FOLDER ${name})
  endif()
  set(exports ${CMAKE_CURRENT_SOURCE_DIR}/${arg_FOLDER}/exports.map)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${arg_FOLDER}/*.c)
  add_library(${target} SHARED ${sources} $<TARGET_OBJECTS:compat_queue>)
  target_include_directories(${target} PRIVATE . PUBLIC ${arg_FOLDER})
  target_link_libraries(${target} PRIVATE onda_os)
  target_link_options(${target} PRIVATE LINKER:--version-script=${exports} LINKER:-Bsymbolic)
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name} VERSION ${arg_VERSION} SOVERSION ${arg_SOVERSION}
    C_VISIBILITY_PRESET default LINK_DEPENDS ${exports} LIBRARY_OUTPUT_DIRECTORY ${tree}/lib)
  install(TARGETS ${target} LIBRARY DESTINATION ${destination}/lib)

  foreach(header ${arg_HEADERS})
    configure_file(${arg_FOLDER}/${header} ${tree}/include/${header} COPYONLY)
    get_filename_component(folder ${header} DIRECTORY)
    install(FILES ${arg_FOLDER}/${header} DESTINATION ${destination}/include/${folder})
  endforeach()
  if(arg_RELEASE) # The package's version, where it is not the library's.
    set(arg_VERSION ${arg_RELEASE})
  endif()
  configure_file(drop-in.pc.in ${tree}/lib/pkgconfig/${arg_PACKAGE}.pc @ONLY)
  install(FILES ${tree}/lib/pkgconfig/${arg_PACKAGE}.pc DESTINATION ${destination}/lib/pkgconfig)
endfunction()

add_drop_in(sox VERSION 3.0.0 SOVERSION 3 PACKAGE sox RELEASE 14.4.2 HEADERS sox.h)

# sox_ng's own releases differ in layout, so this must not have the soname of any of them.
add_drop_in(sox_ng FOLDER sox VERSION 0.1.0 SOVERSION 0 PACKAGE sox_ng RELEASE 14.4.2
  HEADERS sox_ng.h sox_i.h)
target_compile_definitions(compat_sox_ng PRIVATE FOR_SOX_NG)

add_drop_in(soxr VERSION 0.1.3 SOVERSION 0 PACKAGE soxr HEADERS soxr.h)

# Programs ask for it as libsndio.so.7 or as libsndio.so.7.0.
if(ONDA_DEVICES)
  add_drop_in(sndio VERSION 7.0 SOVERSION 7 PACKAGE sndio RELEASE 1.9.0 HEADERS sndio.h)
  target_link_libraries(compat_sndio PRIVATE onda_wire)
endif()

find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND AND NOT CMAKE_CROSSCOMPILING)
  pkg_check_modules(AVUTIL QUIET IMPORTED_TARGET GLOBAL libavutil>=57.24)
endif()
if(AVUTIL_FOUND)
  add_drop_in(avresample VERSION 4.0.0 SOVERSION 4 PACKAGE libavresample REQUIRES libavutil
    HEADERS libavresample/avresample.h libavresample/version.h)
  target_link_libraries(compat_avresample PUBLIC PkgConfig::AVUTIL)
  # Its callers keep a frame's layout in the field that libavutil has since deprecated.
  target_compile_options(compat_avresample PUBLIC -Wno-deprecated-declarations)
else()
  message(STATUS "Skipping the libavresample drop-in: it needs libavutil-dev and pkg-config")
endif()
