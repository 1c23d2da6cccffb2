# The kernels need GNU C's vector extensions, with __builtin_shufflevector.
set(min_version_GNU 12)
set(min_version_Clang 14)
set(min_version_AppleClang 14)
if(NOT DEFINED min_version_${CMAKE_C_COMPILER_ID} OR MSVC
   OR CMAKE_C_COMPILER_VERSION VERSION_LESS min_version_${CMAKE_C_COMPILER_ID})
  message(FATAL_ERROR "Onda needs GCC ${min_version_GNU} or Clang ${min_version_Clang}, or later, "
    "but ${CMAKE_C_COMPILER} is ${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}. "
    "Choose another with -DCMAKE_C_COMPILER.")
endif()
if(WIN32 AND NOT CMAKE_SIZEOF_VOID_P EQUAL 8)
  message(FATAL_ERROR "On Windows, Onda needs a 64-bit compiler.")
endif()

# GCC aligns the stack to only 16 bytes on Windows, yet stores wider vectors there with instructions
# that need more. The assembler can turn those into their unaligned forms, which are as fast.
if(WIN32 AND CMAKE_C_COMPILER_ID STREQUAL GNU)
  include(CheckCCompilerFlag)
  check_c_compiler_flag(-Wa,-muse-unaligned-vector-move ONDA_HAS_UNALIGNED_MOVES)
  if(NOT ONDA_HAS_UNALIGNED_MOVES)
    message(FATAL_ERROR "With GCC on Windows, Onda needs binutils 2.38 or later.")
  endif()
  add_compile_options(-Wa,-muse-unaligned-vector-move)
endif()
