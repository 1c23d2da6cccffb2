foreach(name chord convert skeleton_codec skeleton_effect skeleton_format tone)
  add_executable(example_${name} ${name}.c)
  target_link_libraries(example_${name} PRIVATE onda m)
  set_target_properties(example_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
endforeach()
