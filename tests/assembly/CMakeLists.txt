gramatrix_test(assembly)
