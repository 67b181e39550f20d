x in [0, 1]; t in [0, 1]
r in [0, 1 + x] at each x
p_t = (r^2*p_r)_r/r^2; p(x, r, 0) = 0
