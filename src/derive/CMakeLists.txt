gramatrix_component(derive)
