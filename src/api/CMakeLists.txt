gramatrix_component(api LINK TBB::tbb)

file(GLOB bundled CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/grammars/*.*)
gramatrix_embed(gramatrix_api grammars ${bundled})
gramatrix_cold(gramatrix_api)
