x in [0, 1]; r in [0, 1] at each x; t in [0, 1]
p_t = p_rr; p(x, 0) = 0
p(1, x, t) = c
c_t = c_xx
c(x, 0) = 1; c_x(0, t) = c_x(1, t) = 0
report total = integral(p)
report middle = c(r, t)
