x in [0, 1]; r in [0, 1] at each x; t in [0, 1]
p_t = (r^2*p_r)_r/r^2; p(x, r, 0) = 0
at r = 1: p = 1
p(0, r, t) = 0
stop when p(1, r, t) > 0.5
