gramatrix_test(tables)
