# Release 0.1.0 wrote sweep.csv: escarp sweep sweep.pde --vary eps=-1,0.1,0.03,0.01,0.003 --times 0.5,1 --out sweep.csv
param eps = 0.1
param A = 1

x in [0, 1]; t in [0, 1]
u_t + (u^2/2)_x = eps*u_xx
u(x, 0) = A*sin(2*pi*x); u(0, t) = u(1, t) = 0

report peak = maximum(u)
report steepest = minimum(u_x)
report mass = integral(u)  # zero, by symmetry
report never = position(u = 5)
