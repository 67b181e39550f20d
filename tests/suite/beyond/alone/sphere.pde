r in [0, 1]; t in [0, 0.1]
u_t = (r^2*u_r)_r/r^2
let w = exp(-pi^2*t)*if(r > 0, sin(pi*r)/r, pi)
u(r, 0) = w; u(1, t) = 0
exact u = w
