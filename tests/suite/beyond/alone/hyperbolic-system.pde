x in [0, 1]; t in [0, 1.3]
p_t + 4*v_x = 0
v_t + p_x = 0
p(x, 0) = cos(pi*x); v(x, 0) = 0
v(0, t) = v(1, t) = 0
exact p = cos(pi*x)*cos(2*pi*t)
exact v = sin(pi*x)*sin(2*pi*t)/2
