x in [0, 1]; r in [0, 1] at each x; t in [0, 1]
s in [0, 2] at each x
p_t = (r^2*p_r)_r/r^2; p(x, r, 0) = 0
at r = 1: p = 1
