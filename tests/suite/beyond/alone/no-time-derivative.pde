x in [0, 1]; t in [0, 0.2]
rho_t = rho_xx - phi
phi_xx = -rho
let w = exp(-(pi^2 + 1/pi^2)*t)*sin(pi*x)
rho(x, 0) = w
rho(0, t) = rho(1, t) = 0
phi(0, t) = phi(1, t) = 0
exact rho = w; exact phi = w/pi^2
