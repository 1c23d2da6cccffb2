# Somebody else's project, which fetches Onda if ONDA_URL is given and else finds it installed.
cmake_minimum_required(VERSION 3.18)
project(outside LANGUAGES C)

if(ONDA_URL)
  include(FetchContent)
  FetchContent_Declare(onda GIT_REPOSITORY ${ONDA_URL} GIT_TAG main)
  FetchContent_MakeAvailable(onda)
else()
  find_package(onda ${ONDA_WANTED} REQUIRED)
endif()

add_executable(with_shared convert.c)
target_link_libraries(with_shared PRIVATE onda::onda)
add_executable(with_static convert.c)
target_link_libraries(with_static PRIVATE onda::onda_static)
