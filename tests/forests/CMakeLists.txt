gramatrix_test(forests)
