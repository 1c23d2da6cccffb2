# Each FOLDER/test_NAME.c is a cmocka program, and each FOLDER/NAME.bats a bats file. Either is the
# test FOLDER_NAME.
find_library(CMOCKA cmocka REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC . ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(test_support PUBLIC
  BUILD_FOLDER="${PROJECT_BINARY_DIR}" SOURCE_FOLDER="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC ${CMOCKA} m)
target_link_options(test_support INTERFACE
  LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc,--wrap=strdup
  LINKER:--undefined=__wrap_malloc)

function(add_cmocka_test name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support ${ARGN})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77)
endfunction()

# Registers a test that reports `what` as missing: it is skipped, or in CI fails.
function(add_missing_test name what)
  add_test(NAME ${name} COMMAND ${PROJECT_SOURCE_DIR}/tests/support/report-missing ${what})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
endfunction()

# The bats tests run the built programs directly, which a cross build cannot do.
if(NOT CMAKE_CROSSCOMPILING)
  find_program(BATS bats)
  file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.bats)
  foreach(script ${scripts})
    string(REGEX REPLACE "/(.*)\\.bats" "_\\1" name ${script})
    if(NOT BATS)
      add_missing_test(${name} bats)
      continue()
    endif()
    add_test(NAME ${name}
      COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/support/run-bats ${CMAKE_CURRENT_SOURCE_DIR}/${script})
    set_tests_properties(${name} PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77 ENVIRONMENT
      "ONDA_BUILD=${PROJECT_BINARY_DIR};ONDA_SANITIZE=${ONDA_SANITIZE};CC=${CMAKE_C_COMPILER}")
  endforeach()
endif()

# A folder with a CMakeLists.txt of its own lists its cmocka programs there.
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.c)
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
