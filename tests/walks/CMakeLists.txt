gramatrix_test(walks)
