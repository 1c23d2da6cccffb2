# Each FOLDER/test_NAME.c is a cmocka program, and each FOLDER/NAME.bats a bats file. Either is the
# test FOLDER_NAME.
find_library(CMOCKA cmocka REQUIRED)
find_path(CMOCKA_HEADERS cmocka.h REQUIRED)

# What this build lacks. A bats test with one of these tags is left out.
set(lacking "")
if(CMAKE_CROSSCOMPILING)
  list(APPEND lacking libraries native)
endif()
if(WIN32)
  list(APPEND lacking unix)
  set(system windows)
else()
  list(APPEND lacking windows)
  set(system unix)
endif()
if(NOT ONDA_SERVER)
  list(APPEND lacking devices)
endif()
if(NOT FLAC IN_LIST ONDA_LINK)
  list(APPEND lacking linked)
endif()
list(JOIN lacking "," lacking)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c support/${system}/*.c)
if(NOT ONDA_SERVER)
  list(FILTER support_sources EXCLUDE REGEX "/(rig|hardware).c$")
endif()
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support SYSTEM PUBLIC ${CMOCKA_HEADERS})
target_include_directories(test_support PUBLIC . ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(test_support PUBLIC
  BUILD_FOLDER="${PROJECT_BINARY_DIR}" SOURCE_FOLDER="${PROJECT_SOURCE_DIR}"
  HAS_LINUX=$<BOOL:${ONDA_LINUX}> HAS_LIBRARIES=$<NOT:$<BOOL:${CMAKE_CROSSCOMPILING}>>)
target_link_libraries(test_support PUBLIC ${CMOCKA} m)
target_link_options(test_support INTERFACE
  LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=strdup
  $<$<BOOL:${UNIX}>:LINKER:--wrap=aligned_alloc,--undefined=__wrap_aligned_alloc,--wrap=main>
  LINKER:--undefined=__wrap_malloc)

function(add_cmocka_test name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support ${ARGN})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77)
endfunction()

# Registers a test that reports `what` as missing: it is skipped, or in CI fails.
function(add_missing_test name what)
  add_test(NAME ${name} COMMAND ${PROJECT_SOURCE_DIR}/tests/support/report-missing ${what})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
endfunction()

# Under an emulator, the bats tests find scripts that start it in place of the programs.
set(programs ${PROJECT_BINARY_DIR})
if(CMAKE_CROSSCOMPILING_EMULATOR)
  set(programs ${PROJECT_BINARY_DIR}/emulated)
  list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
  foreach(program bin/onda compat/bin/sox compat/bin/soxi)
    configure_file(support/emulate.in ${programs}/${program} @ONLY)
  endforeach()
endif()
target_compile_definitions(test_support PUBLIC PROGRAMS_FOLDER="${programs}")

find_program(BATS bats)
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.bats)
foreach(script ${scripts})
  string(REGEX REPLACE "/(.*)\\.bats" "_\\1" name ${script})
  file(STRINGS ${script} tags REGEX "^# bats file_tags=")
  string(REPLACE "," "|" any_lacking ${lacking})
  if(tags MATCHES "[=,](${any_lacking})(,|$)")
    continue()
  elseif(NOT BATS)
    add_missing_test(${name} bats)
    continue()
  endif()
  add_test(NAME ${name}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/support/run-bats ${CMAKE_CURRENT_SOURCE_DIR}/${script})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77 ENVIRONMENT
    "ONDA_BUILD=${programs};ONDA_LACKS=${lacking};ONDA_SANITIZE=${ONDA_SANITIZE};CC=${CMAKE_C_COMPILER}")
endforeach()

# A folder with a CMakeLists.txt of its own lists its cmocka programs there.
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.c)
if(CMAKE_CROSSCOMPILING) # These are all about optional libraries, which only this machine has.
  list(FILTER sources EXCLUDE REGEX "test_(libav_.*|ogg|opus_threads|side_files).c$")
endif()
if(WIN32)
  list(FILTER sources EXCLUDE REGEX "test_terminal.c$")
else()
  list(FILTER sources EXCLUDE REGEX "test_windows.c$")
endif()
foreach(source ${sources})
  get_filename_component(folder ${source} DIRECTORY)
  if(NOT EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    string(REGEX REPLACE "/test_(.*)\\.c" "_\\1" name ${source})
    add_cmocka_test(${name} ${source} onda_static)
  endif()
endforeach()

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list ${lists})
  get_filename_component(folder ${list} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
