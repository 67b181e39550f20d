x in [0, 1]
J_x = 0
J = -p_x - p
J(0) = 0
J(1) = 0
integral(p) = 1
exact p = exp(-x)/(1-exp(-1))
