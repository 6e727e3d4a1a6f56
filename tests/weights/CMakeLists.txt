gramatrix_test(weights)
