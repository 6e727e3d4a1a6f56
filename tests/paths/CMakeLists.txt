gramatrix_test(paths)
