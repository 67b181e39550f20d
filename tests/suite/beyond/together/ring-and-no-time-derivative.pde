x in [0, 2*pi] periodic; t in [0, 2]
m_t + u_x = 0
m = u - u_xx
m(x, 0) = 2*sin(x)
exact u = sin(x - t/2); exact m = 2*sin(x - t/2)
