a in [0, 2]; t in [0, 2]
n_t + n_a = -n/2
n(a, 0) = exp(-a)
n(0, t) = integral(n)/(1 - exp(-2))
exact n = exp(t/2 - a)
