gramatrix_test(strings)
