# scripts/fuzz builds these with Clang and runs them. In a build of the tests they only compile.
add_executable(fuzz_seeds seeds.c)
target_link_libraries(fuzz_seeds PRIVATE onda_static m)

if(ONDA_FUZZ)
  # Comparisons must stay calls, for libFuzzer to learn magic numbers from them.
  target_compile_options(onda_objects PRIVATE -fsanitize=fuzzer-no-link -fno-builtin-memcmp
    -fno-builtin-strcmp)
  # Tracing the codecs' comparisons of samples would find nothing, and take most of the time.
  file(GLOB codecs ${PROJECT_SOURCE_DIR}/src/codec/*.c)
  set_source_files_properties(${codecs} TARGET_DIRECTORY onda_objects PROPERTIES
    COMPILE_OPTIONS -fno-sanitize-coverage=trace-cmp)
  # A fuzzer cannot compute the checksums of Ogg pages, so this lets half of them pass.
  set_source_files_properties(${PROJECT_SOURCE_DIR}/src/format/ogg/pages.c
    TARGET_DIRECTORY onda_objects PROPERTIES COMPILE_DEFINITIONS ONDA_FUZZING)
  # AddressSanitizer would map and unmap a buffer of the usual size for every input.
  target_compile_definitions(onda_objects PRIVATE "ONDA_STREAM_WINDOW=((size_t)96 * 1024)")
  # Sanitizing kernels takes minutes. Only the baseline ones are run, and a bad file can only make
  # them use a wrong address, so they need only AddressSanitizer.
  get_property(targets DIRECTORY ../src PROPERTY BUILDSYSTEM_TARGETS)
  list(FILTER targets INCLUDE REGEX "_kernels_")
  set_property(TARGET ${targets} APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=undefined)
  list(FILTER targets INCLUDE REGEX "_avx")
  set_property(TARGET ${targets} APPEND PROPERTY COMPILE_OPTIONS -O0 -fno-sanitize=all)
  add_executable(fuzz_reader reader.c)
  target_link_options(fuzz_reader PRIVATE -fsanitize=fuzzer LINKER:--wrap=dlopen)
else()
  add_library(fuzz_reader OBJECT reader.c)
endif()
target_link_libraries(fuzz_reader PRIVATE onda_static)

# The FLAC decoder beside libFLAC. It has its own copies of the kernels, with all the sanitizers.
if(ONDA_FUZZ)
  add_executable(fuzz_flac flac.c)
  target_compile_options(fuzz_flac PRIVATE -fno-sanitize=all)
  target_link_options(fuzz_flac PRIVATE -fsanitize=fuzzer)
  get_property(targets DIRECTORY ../src PROPERTY BUILDSYSTEM_TARGETS)
  list(FILTER targets INCLUDE REGEX "_kernels_.*_own")
  foreach(target ${targets})
    get_target_property(options ${target} COMPILE_OPTIONS)
    list(FILTER options EXCLUDE REGEX "^-fno-sanitize=|^-O0")
    add_library(flac_${target} OBJECT ../src/codec/flac/flac_kernel.c)
    target_include_directories(flac_${target} PRIVATE ../include ../src)
    target_compile_definitions(flac_${target} PRIVATE
      $<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>)
    target_compile_options(flac_${target} PRIVATE ${options})
    target_sources(fuzz_flac PRIVATE $<TARGET_OBJECTS:flac_${target}>)
  endforeach()
  file(GLOB flac_sources ../src/codec/flac/*.c)
  set_source_files_properties(${flac_sources} TARGET_DIRECTORY onda_objects PROPERTIES
    COMPILE_OPTIONS -fno-sanitize-coverage=trace-cmp)
elseif(ONDA_FLAC_HEADERS AND NOT CMAKE_CROSSCOMPILING)
  add_library(fuzz_flac OBJECT flac.c)
endif()
if(TARGET fuzz_flac)
  target_include_directories(fuzz_flac PRIVATE ../src)
  target_link_libraries(fuzz_flac PRIVATE onda_static FLAC)
  add_executable(fuzz_flac_seeds flac_seeds.c)
  target_link_libraries(fuzz_flac_seeds PRIVATE FLAC m)
endif()

# Both sides of sndio's protocol.
file(GLOB drop_in_sources CONFIGURE_DEPENDS ../compat/sndio/*.c)
if(ONDA_FUZZ)
  add_executable(fuzz_server server.c)
  add_executable(fuzz_client client.c ${drop_in_sources})
  foreach(target ondad_server fuzz_client)
    target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
  endforeach()
  target_link_options(fuzz_server PRIVATE -fsanitize=fuzzer)
  target_link_options(fuzz_client PRIVATE -fsanitize=fuzzer LINKER:--wrap=connect)
else()
  add_library(fuzz_server OBJECT server.c)
  add_library(fuzz_client OBJECT client.c)
endif()
target_link_libraries(fuzz_server PRIVATE ondad_server)
target_link_libraries(fuzz_client PRIVATE onda_wire)
target_include_directories(fuzz_client PRIVATE ../compat/sndio)
