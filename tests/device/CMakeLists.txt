# These start ondad and other programs of this machine.
if(CMAKE_CROSSCOMPILING)
  return()
endif()
foreach(name promises backends client command)
  add_cmocka_test(device_${name} test_${name}.c onda_static pthread)
  add_dependencies(device_${name} ondad onda_command)
endforeach()
