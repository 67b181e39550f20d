x in [0, 1]; t in [0, 1]
let w = exp(-t)*cos(x)
u_t = u_xx
X_t = u(X, t)/w(X, t)/2
u(x, 0) = w; X(0) = 0.2; u(0, t) = w; u(1, t) = w
exact u = w; exact X = 0.2 + t/2
