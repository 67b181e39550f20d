x in [0, 2*pi] periodic; t in [0, 1]
let w = 0.3*sin(x - t)
let L(v) = v_t - v_xxt + 3*v*v_x - 2*v_x*v_xx - v*v_xxx
L(u) = L(w)
u(x, 0) = w
exact u = w
