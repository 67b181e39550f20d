# A population ages, and its births are an integral over all ages: a non-local condition.
# Years.
param mortality = 0.1

let fertility = 0.5625*a*exp(-a/2)

a in [0, 30]
t in [0, 60]

n_t + n_a = -mortality*n

n(a, 0) = exp(-a/4)
n(0, t) = integral(fertility*n)

report total = integral(n)
report growth = integral(n_t)/integral(n)
