gramatrix_test(kernels)
