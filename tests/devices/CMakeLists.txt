# OpenCL runtimes keep their compilers' memory until the process ends.
gramatrix_test(devices PROPERTIES ENVIRONMENT LSAN_OPTIONS=detect_leaks=0)
