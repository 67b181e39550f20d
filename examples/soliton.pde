# A Korteweg-de Vries soliton goes once round a periodic channel and keeps its shape.
param c = 4

x in [-20, 20] periodic
t in [0, 40/c]

u_t + 6*u*u_x + u_xxx = 0

u(x, 0) = c/2*sech(sqrt(c)/2*x)^2

report height = maximum(u)
report mass = integral(u)
