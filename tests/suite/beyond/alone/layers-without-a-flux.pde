# With the coefficient outside, it is the slope that is continuous.
let k = if(x < 0.5, 1, 4)
let w = exp(-t)*if(x < 0.5, sin(x - 0.5), 2*sin((x - 0.5)/2))
x in [0, 1]; t in [0, 1]
u_t = k*u_xx
u(x, 0) = w; u(0, t) = w; u(1, t) = w
exact u = w
