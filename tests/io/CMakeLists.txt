gramatrix_test(io)
