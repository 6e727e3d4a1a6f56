gramatrix_component(graphs)
# The unions of rows are plain loops that need the vectoriser.
target_compile_options(gramatrix_graphs PRIVATE
                       $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU>>:-fvect-cost-model=dynamic>)
