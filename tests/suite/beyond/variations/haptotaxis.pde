x in [0, 1]; t in [0, 1]
let N = 1 + 0.5*exp(-t)*cos(pi*x); let A = exp(-t - 0.5*(1 - exp(-t))*cos(pi*x))
n_t = (n_x - n*a_x)_x + N_t - (N_x - N*A_x)_x
a_t = -n*a
n(x, 0) = N; a(x, 0) = 1
at x = 0: n_x - n*a_x = 0
at x = 1: n_x - n*a_x = 0
exact n = N; exact a = A
