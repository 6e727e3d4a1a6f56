gramatrix_test(grammar)
