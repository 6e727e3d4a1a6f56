gramatrix_test(devices)
# OpenCL runtimes keep their compilers' memory until the process ends.
set_tests_properties(devices PROPERTIES ENVIRONMENT LSAN_OPTIONS=detect_leaks=0)
