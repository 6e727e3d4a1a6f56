gramatrix_test(models)
