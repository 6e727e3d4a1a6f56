gramatrix_component(plan)
