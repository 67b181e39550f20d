x in [0, 2*pi] periodic
p_xx + sin(x)*p_x + cos(x)*p = 0
integral(p) = 1
exact p = exp(cos(x))/7.954926521
