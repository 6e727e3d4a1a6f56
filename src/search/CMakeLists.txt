gramatrix_component(search LINK TBB::tbb)
