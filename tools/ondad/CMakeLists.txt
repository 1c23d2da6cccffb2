# All but main() is a library, for the tests and the fuzzer.
file(GLOB sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/main.c$")
add_library(ondad_server STATIC ${sources})
target_include_directories(ondad_server PUBLIC .)
target_link_libraries(ondad_server PUBLIC onda_wire)

add_executable(ondad main.c)
target_link_libraries(ondad PRIVATE ondad_server)
install(TARGETS ondad DESTINATION bin)
install(FILES share/ondad.service DESTINATION share/systemd/user)
add_manual_page(ondad share/ondad.1.in)
