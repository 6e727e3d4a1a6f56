gramatrix_test(tuples)
