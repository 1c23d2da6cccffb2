file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_executable(onda_command ${sources})
set_target_properties(onda_command PROPERTIES OUTPUT_NAME onda)
target_include_directories(onda_command PRIVATE .)
target_link_libraries(onda_command PRIVATE onda_os_process)

# Converting a short clip is mostly process start-up, so these options avoid some page faults. At a
# fixed address, the 20 pages of the effects' and formats' tables need no relocation.
if(ONDA_LINUX)
  target_link_options(onda_command PRIVATE $<$<NOT:$<BOOL:${ONDA_PIE}>>:-no-pie>)
  include(CheckLinkerFlag)
  check_linker_flag(C LINKER:--fatal-warnings,-z,pack-relative-relocs ONDA_PACKS_RELOCATIONS)
  # Only glibc is known to apply packed relocations, and only it refuses a program if it cannot.
  include(CheckSymbolExists)
  check_symbol_exists(__GLIBC__ stdio.h ONDA_HAS_GLIBC)
  target_link_options(onda_command PRIVATE LINKER:-z,now)
  if(ONDA_PACKS_RELOCATIONS AND ONDA_HAS_GLIBC)
    target_link_options(onda_command PRIVATE LINKER:-z,pack-relative-relocs)
  endif()
endif()

install(TARGETS onda_command DESTINATION bin)

# The same program under SoX's names, in a folder that is not on the PATH unless asked for. On
# Windows these are copies, since making a link there needs a privilege.
set(sox_names sox soxi)
if(ONDA_DEVICES)
  list(APPEND sox_names play rec)
endif()
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/compat/bin ${CMAKE_CURRENT_BINARY_DIR}/links)
foreach(name ${sox_names})
  if(WIN32)
    add_custom_command(TARGET onda_command POST_BUILD COMMAND ${CMAKE_COMMAND} -E copy
      $<TARGET_FILE:onda_command> ${PROJECT_BINARY_DIR}/compat/bin/${name}.exe)
    install(PROGRAMS ${PROJECT_BINARY_DIR}/compat/bin/${name}.exe DESTINATION lib/onda/compat/bin)
  else()
    file(CREATE_LINK ../../bin/onda ${PROJECT_BINARY_DIR}/compat/bin/${name} SYMBOLIC)
    file(CREATE_LINK ../../../../bin/onda ${CMAKE_CURRENT_BINARY_DIR}/links/${name} SYMBOLIC)
  endif()
endforeach()
install(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/links/ DESTINATION lib/onda/compat/bin)

install(FILES share/onda.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME onda)
install(FILES share/_onda DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/site-functions)

add_manual_page(onda_command share/onda.1.in)
