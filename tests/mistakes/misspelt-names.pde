param diffusivity = 0.1
x in [0, 1]
t in [0, 1]
u_t = diffusivty*u_xx + sinn(u)
u(x, 0) = amplitude*x
u(0, t) = 0
u(1, t) = 0
