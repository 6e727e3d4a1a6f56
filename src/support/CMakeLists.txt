gramatrix_component(support LINK TBB::tbb ${CMAKE_DL_LIBS})
