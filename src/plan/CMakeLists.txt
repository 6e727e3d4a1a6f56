gramatrix_component(plan)
gramatrix_cold(gramatrix_plan)
