gramatrix_component(walks)
