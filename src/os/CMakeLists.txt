# Chooses the forms for this system. A file named events* is built only with devices, and one named
# process* only into the command.
if(WIN32)
  set(forms windows)
  set(system_libraries ntdll PARENT_SCOPE)
else()
  set(forms posix posix/plain)
  if(ONDA_LINUX)
    set(forms posix posix/linux)
    target_compile_definitions(onda_objects PRIVATE ONDA_LINUX)
  endif()
  set(system_libraries m pthread ${CMAKE_DL_LIBS} PARENT_SCOPE)
endif()

list(TRANSFORM forms APPEND /*.c)
file(GLOB sources CONFIGURE_DEPENDS *.c ${forms})
if(NOT ONDA_DEVICES)
  list(FILTER sources EXCLUDE REGEX "/events[^/]*$")
endif()
set(process_sources ${sources})
list(FILTER process_sources INCLUDE REGEX "/process[^/]*$")
list(REMOVE_ITEM sources ${process_sources})
target_sources(onda_objects PRIVATE ${sources})

# glibc's own x86_cpu_active shifts a 1 into the sign bit.
set_source_files_properties(cpu.c TARGET_DIRECTORY onda_objects
  PROPERTIES COMPILE_OPTIONS -fno-sanitize=shift)

# The programs and drop-ins use this folder too, from the static library. Neither target is installed.
add_library(onda_os INTERFACE)
target_include_directories(onda_os INTERFACE ..)
target_link_libraries(onda_os INTERFACE onda_static m)
add_library(onda_os_process STATIC EXCLUDE_FROM_ALL ${process_sources})
target_link_libraries(onda_os_process PUBLIC onda_os)
