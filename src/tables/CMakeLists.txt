gramatrix_component(tables)
