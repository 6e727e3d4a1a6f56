gramatrix_component(tuples)
