gramatrix_component(models)
