# The Python package, as an importable folder python/onda/ in the build.
set(package ${PROJECT_BINARY_DIR}/python/onda)

file(GLOB sources CONFIGURE_DEPENDS extension/*.c)
Python3_add_library(onda_python MODULE ${sources})
target_link_libraries(onda_python PRIVATE onda_static)
# The stable ABI of Python 3.11, so that one build serves every later version.
target_compile_definitions(onda_python PRIVATE Py_LIMITED_API=0x030b0000 PY_SSIZE_T_CLEAN)
set_target_properties(onda_python PROPERTIES OUTPUT_NAME _onda LIBRARY_OUTPUT_DIRECTORY ${package})
if(NOT WIN32)
  set_target_properties(onda_python PROPERTIES SUFFIX .abi3.so)
endif()

# The copy of libonda inside is not exported, so it cannot be mixed with another in the process.
include(CheckLinkerFlag)
check_linker_flag(C LINKER:--exclude-libs,ALL ONDA_EXCLUDES_LIBRARIES)
if(ONDA_EXCLUDES_LIBRARIES)
  target_link_options(onda_python PRIVATE LINKER:--exclude-libs,ALL)
endif()

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/onda
  onda/*.py onda/*.pyi onda/py.typed)
foreach(module ${modules})
  add_custom_command(OUTPUT ${package}/${module} DEPENDS onda/${module} VERBATIM
    COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/onda/${module} ${package})
endforeach()
list(TRANSFORM modules PREPEND ${package}/)
add_custom_target(onda_python_modules DEPENDS ${modules})
add_dependencies(onda_python onda_python_modules)
