find_package(BZip2 REQUIRED)
find_package(LibLZMA REQUIRED)
find_library(ISAL_LIBRARY isal REQUIRED)
find_library(ZSTD_LIBRARY zstd REQUIRED)
# Only the headers: these libraries are loaded on first use.
find_path(HTSLIB_INCLUDE_DIR htslib/sam.h REQUIRED)
find_path(RAPTOR_INCLUDE_DIR raptor2/raptor2.h REQUIRED)

gramatrix_component(io LINK BZip2::BZip2 LibLZMA::LibLZMA ${ISAL_LIBRARY} ${ZSTD_LIBRARY})
target_include_directories(gramatrix_io SYSTEM PRIVATE ${HTSLIB_INCLUDE_DIR} ${RAPTOR_INCLUDE_DIR})

file(GLOB page CONFIGURE_DEPENDS report/*.html report/*.css report/*.js)
gramatrix_embed(gramatrix_io report ${page})
