x in [0, 3]
f_xxx + f*f_xx = w_xxx + w*w_xx
let w = x - 1 + exp(-x)
f(0) = 0; f_x(0) = 0; f_x(3) = w_x
exact f = w
