gramatrix_component(motifs)
