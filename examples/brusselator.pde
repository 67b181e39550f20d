# The Brusselator: as B rises, its uniform state gives way to a Turing pattern, and then to oscillations.
#
#   escarp stability brusselator.pde --set B=4
#   escarp branch brusselator.pde --vary B=2:6 --switch 1
param A = 2; param B = 3.5
param Du = 1; param Dv = 8; param L = 4

x in [0, L]
t in [0, 60]

u_t = Du*u_xx + A - (B + 1)*u + u^2*v
v_t = Dv*v_xx + B*u - u^2*v

u(x, 0) = A + 0.01*cos(pi*x/L)
v(x, 0) = B/A
u_x(0, t) = u_x(L, t) = 0
v_x(0, t) = v_x(L, t) = 0

report left = u(0, t)
