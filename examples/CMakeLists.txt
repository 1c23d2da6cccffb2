function(add_example name)
  add_executable(example_${name} ${name}.c)
  target_link_libraries(example_${name} PRIVATE ${ARGN})
  set_target_properties(example_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
endfunction()

foreach(name chord convert skeleton_codec skeleton_effect skeleton_format tone)
  add_example(${name} onda m)
endforeach()
if(TARGET compat_sox)
  add_example(old_style_effect compat_sox)
  add_example(old_style_format compat_sox)
endif()
