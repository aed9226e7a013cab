cmake_minimum_required(VERSION 3.20)
project(minplus CXX)

set(MINPLUS_CUDA_ARCHITECTURES "" CACHE STRING "GPU architectures of the CUDA addon, as 80;90. Empty builds none")
option(MINPLUS_WERROR "Treat compiler warnings as errors" OFF)
set(MINPLUS_NODE_HEADERS "" CACHE STRING "The folders of node_api.h and napi.h")
set(MINPLUS_PREBUILDS "" CACHE PATH "A folder for addons that other machines can load. Empty builds for this machine")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/Release)
find_package(Threads REQUIRED)

include_directories(${PROJECT_SOURCE_DIR})
include_directories(SYSTEM ${MINPLUS_NODE_HEADERS})
add_compile_definitions(NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS)
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wno-psabi>")
if(MINPLUS_WERROR)
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-Werror>")
endif()

# One formula must round alike on every agent's processor, so no compiler may fuse a product with a sum. On x86-64 only
# AVX-512 brings that instruction.
set(unfused -ffp-contract=off)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(instruction_sets portable avx2 avx512)
else()
  set(instruction_sets portable)
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${unfused};-fsigned-char>")
endif()
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
  set_source_files_properties(native/results/crc32c.cpp PROPERTIES COMPILE_OPTIONS -march=armv8-a+crc)
endif()

file(GLOB_RECURSE host_sources CONFIGURE_DEPENDS native/*.cpp kernels/*.cpp)
list(FILTER host_sources EXCLUDE REGEX "/(native|kernels)/cuda/")
set(simd_sources ${host_sources})
list(FILTER simd_sources INCLUDE REGEX "\\.simd\\.cpp$")
list(FILTER host_sources EXCLUDE REGEX "\\.simd\\.cpp$")
add_library(host OBJECT ${host_sources})
include(cmake/lz4.cmake)
set(host_objects $<TARGET_OBJECTS:host> $<TARGET_OBJECTS:lz4>)

# Each *.simd.cpp is built once for each instruction set. The linker keeps the first copy of an inline function that
# several objects share, so the sets are listed from the plainest up: no processor meets an instruction it lacks.
set(portable_flags "")
set(avx2_flags -mavx2 -mbmi -mbmi2 -mpopcnt -msse4.2)
set(avx512_flags ${avx2_flags} -mavx512f -mavx512bw -mavx512dq -mavx512vl ${unfused})
# The sums of folds need only agree to 1e-12, and fusing nearly halves their time.
set_source_files_properties(kernels/cpu/fold_sums.simd.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
if(simd_sources)
  foreach(isa ${instruction_sets})
    add_library(simd-${isa} OBJECT ${simd_sources})
    target_compile_options(simd-${isa} PRIVATE ${${isa}_flags})
    target_compile_definitions(simd-${isa} PRIVATE MINPLUS_ISA=${isa})
    list(APPEND host_objects $<TARGET_OBJECTS:simd-${isa}>)
  endforeach()
endif()

# An addon is the host objects plus one definition of native/gpus.hpp, given as further sources.
function(add_addon name)
  add_library(${name} SHARED ${host_objects} ${ARGN})
  set_target_properties(${name} PROPERTIES PREFIX "" SUFFIX ".node" LINKER_LANGUAGE CXX)
  target_link_libraries(${name} PRIVATE Threads::Threads)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    # Pool threads outlive the worker thread that loaded the addon, so its code must stay mapped.
    target_link_options(${name} PRIVATE "LINKER:-z,nodelete")
    if(CMAKE_CXX_FLAGS MATCHES "-stdlib=libc[+][+]")
      # Node has loaded libstdc++, which would take over half of a shared libc++'s exception handling, and abort.
      target_link_options(${name} PRIVATE -static-libstdc++ "LINKER:--exclude-libs,ALL")
    endif()
  elseif(APPLE)
    # Node-API's functions are in the program that loads the addon.
    target_link_options(${name} PRIVATE "LINKER:-undefined,dynamic_lookup")
  endif()
endfunction()

add_addon(minplus native/cuda/absent.cpp)
if(MINPLUS_CUDA_ARCHITECTURES)
  include(cmake/cuda.cmake)
endif()
if(MINPLUS_PREBUILDS)
  include(cmake/prebuilds.cmake)
endif()
include(bench/cuda/counted-cpu.cmake OPTIONAL)
include(test/emulator/emulator.cmake OPTIONAL)
