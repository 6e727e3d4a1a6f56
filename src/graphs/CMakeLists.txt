gramatrix_component(graphs)
