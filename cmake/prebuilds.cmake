# Links the same objects as addons for other machines, which need no more of their system than the C library.
foreach(name minplus minplus-cuda)
  if(NOT TARGET ${name})
    continue()
  endif()
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${MINPLUS_PREBUILDS} SKIP_BUILD_RPATH ON)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    # The addon has its own C++ library, and exports only its entry points, so that it never mixes with Node's.
    file(CONFIGURE OUTPUT exports.map CONTENT "{ global: napi_register_module_v*; node_api_module_*; local: *; };\n")
    target_link_options(${name} PRIVATE -static-libstdc++ "LINKER:--version-script=${PROJECT_BINARY_DIR}/exports.map")
    # Unused parts of that library would ask for a newer glibc. A symbol that the system lacks must fail the load, and
    # not a job.
    target_link_options(${name} PRIVATE "LINKER:--gc-sections,-z,now,--strip-all")
  endif()
endforeach()
