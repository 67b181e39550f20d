x in [0, 1]; r in [0, 1] at each x; t in [0, 1]
p_t = (r^2*p_r)_r/r^2; p(x, r, 0) = 0
at r = 1: p_r = c - p
c_t = c_xx - 3*(c - p)
c(x, 0) = 1; c_x(0, t) = c_x(1, t) = 0
