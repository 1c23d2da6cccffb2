# The C programs in the manual are built as build/examples/page_NAME.
foreach(name converter library)
  set(page ${PROJECT_SOURCE_DIR}/docs/${name}.md)
  add_custom_command(OUTPUT ${name}.c DEPENDS ${page} VERBATIM
    COMMAND sed -n "/^```c/,/^```/{/^```/!p}" ${page} > ${name}.c)
  add_executable(page_${name} ${name}.c)
  target_link_libraries(page_${name} PRIVATE onda)
  set_target_properties(page_${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
endforeach()
