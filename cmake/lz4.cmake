# LZ4's reference implementation, which compresses shards. scripts/cmake.js finds its source.
set(MINPLUS_LZ4_SOURCE "" CACHE PATH "The folder of lz4.c and lz4.h")

add_library(lz4 OBJECT ${MINPLUS_LZ4_SOURCE}/lz4.c)
# As C++, so that the build needs no second compiler.
set_source_files_properties(${MINPLUS_LZ4_SOURCE}/lz4.c PROPERTIES LANGUAGE CXX COMPILE_OPTIONS -w)
# Hidden, so that another copy of LZ4 in the process cannot take its place.
target_compile_definitions(lz4 PRIVATE LZ4LIB_VISIBILITY=)
set_source_files_properties(native/results/blosc.cpp PROPERTIES
  COMPILE_OPTIONS "-isystem;${MINPLUS_LZ4_SOURCE}" COMPILE_DEFINITIONS LZ4LIB_VISIBILITY=)
