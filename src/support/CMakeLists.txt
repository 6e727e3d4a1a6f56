gramatrix_component(support LINK TBB::tbb)
