# How everything in the project is compiled, and where it goes.
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)
if(WIN32)
  # These give C99's printf and the functions of Windows 7, and leave no DLL of GCC's to ship.
  add_compile_definitions(__USE_MINGW_ANSI_STDIO=1 _WIN32_WINNT=0x0601)
  add_link_options(-static-libgcc)
endif()

# The two maths flags give up only errno and exception flags; every result stays as IEEE 754 has it.
add_compile_options(
  -fno-math-errno -fno-trapping-math
  -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wdouble-promotion -Wformat=2 -Wundef -Wvla
  -Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings)
if(MINGW) # Its isnan and isfinite have a branch that converts a double to float.
  add_compile_options(-Wno-float-conversion)
endif()
if(ONDA_WERROR)
  add_compile_options(-Werror)
endif()
if(ONDA_SANITIZE)
  add_compile_definitions(ONDA_SANITIZED)
  add_compile_options(-fsanitize=${ONDA_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${ONDA_SANITIZE})
endif()
