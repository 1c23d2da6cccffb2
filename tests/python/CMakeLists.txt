# The pytest suite of the Python package. It runs the built programs, which a cross build cannot do.
if(TARGET onda_python)
  add_test(NAME python_package COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run ${PROJECT_BINARY_DIR})
  set_tests_properties(python_package PROPERTIES COST 30 TIMEOUT 900 SKIP_RETURN_CODE 77 ENVIRONMENT
    "PYTHON=${Python3_EXECUTABLE};ONDA_SANITIZE=${ONDA_SANITIZE};CC=${CMAKE_C_COMPILER}")
elseif(NOT CMAKE_CROSSCOMPILING)
  add_missing_test(python_package python3-dev)
endif()
