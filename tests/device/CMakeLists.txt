# These start ondad and other programs of this machine.
if(CMAKE_CROSSCOMPILING OR NOT ONDA_SERVER)
  return()
endif()
add_library(device_servers STATIC servers.c)
target_link_libraries(device_servers PUBLIC test_support)
foreach(name promises backends client command pulse)
  add_cmocka_test(device_${name} test_${name}.c device_servers onda_static pthread)
  add_dependencies(device_${name} ondad onda_command)
endforeach()
set_tests_properties(device_pulse device_backends PROPERTIES COST 30) # They take longest, so go first.

# cards.bats reports this plug-in as missing if it is not built.
find_package(ALSA QUIET)
if(ALSA_FOUND)
  add_library(alsa_card MODULE alsa_card.c)
  target_link_libraries(alsa_card PRIVATE ALSA::ALSA)
  set_target_properties(alsa_card PROPERTIES
    PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
endif()
