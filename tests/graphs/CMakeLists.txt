gramatrix_test(graphs)
