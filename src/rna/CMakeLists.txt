gramatrix_component(rna)
