# Makes man/NAME.1 from the template NAME.1.in and the program's own help, and installs it. A cross
# build has none, since it cannot run the program.
function(add_manual_page program template)
  if(CMAKE_CROSSCOMPILING)
    return()
  endif()
  get_filename_component(name ${template} NAME_WLE)
  set(page ${PROJECT_BINARY_DIR}/man/${name})
  set(script ${PROJECT_SOURCE_DIR}/scripts/manual-page)
  add_custom_command(OUTPUT ${page}
    COMMAND ${script} $<TARGET_FILE:${program}> ${CMAKE_CURRENT_SOURCE_DIR}/${template} ${page}
    DEPENDS ${program} ${template} ${script} VERBATIM)
  add_custom_target(${program}_manual ALL DEPENDS ${page})
  install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endfunction()
