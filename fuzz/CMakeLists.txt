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

# Builds NAME.c, which runs the decoder in src/codec/NAME beside a reference library, and
# NAME_seeds.c. The fuzzer has its own copies of the decoder's kernels, with all the sanitizers.
function(add_decoder_fuzzer name library headers)
  if(ONDA_FUZZ)
    add_executable(fuzz_${name} ${name}.c)
    target_compile_options(fuzz_${name} PRIVATE -fno-sanitize=all)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    file(GLOB kernels ../src/codec/${name}/*_kernel.c)
    get_property(targets DIRECTORY ../src PROPERTY BUILDSYSTEM_TARGETS)
    list(FILTER targets INCLUDE REGEX "_kernels_.*_own")
    foreach(target ${targets})
      get_target_property(options ${target} COMPILE_OPTIONS)
      list(FILTER options EXCLUDE REGEX "^-fno-sanitize=|^-O0")
      add_library(${name}_${target} OBJECT ${kernels})
      target_include_directories(${name}_${target} PRIVATE ../include ../src)
      target_compile_definitions(${name}_${target} PRIVATE
        $<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>)
      target_compile_options(${name}_${target} PRIVATE ${options})
      target_sources(fuzz_${name} PRIVATE $<TARGET_OBJECTS:${name}_${target}>)
    endforeach()
    file(GLOB sources ../src/codec/${name}/*.c)
    set_source_files_properties(${sources} TARGET_DIRECTORY onda_objects PROPERTIES
      COMPILE_OPTIONS -fno-sanitize-coverage=trace-cmp)
  elseif(headers)
    add_library(fuzz_${name} OBJECT ${name}.c)
  else()
    return()
  endif()
  add_executable(fuzz_${name}_seeds ${name}_seeds.c)
  foreach(target fuzz_${name} fuzz_${name}_seeds)
    target_include_directories(${target} PRIVATE ../src ../tests)
    target_link_libraries(${target} PRIVATE onda_static ${library} m)
  endforeach()
endfunction()

add_decoder_fuzzer(flac FLAC "${ONDA_FLAC_HEADERS}")
add_decoder_fuzzer(mp3 mpg123 "${ONDA_MPG123_HEADERS}")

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

# The command's parsers of manifests and cue sheets.
if(ONDA_FUZZ)
  file(GLOB list_sources CONFIGURE_DEPENDS ../tools/onda/lists/*.c ../tools/onda/common/*.c)
  add_executable(fuzz_lists lists.c ${list_sources})
  target_compile_options(fuzz_lists PRIVATE -fsanitize=fuzzer-no-link -fno-builtin)
  target_link_options(fuzz_lists PRIVATE -fsanitize=fuzzer)
else()
  add_library(fuzz_lists OBJECT lists.c)
endif()
target_include_directories(fuzz_lists PRIVATE ../tools/onda)
target_link_libraries(fuzz_lists PRIVATE onda_os_process)
