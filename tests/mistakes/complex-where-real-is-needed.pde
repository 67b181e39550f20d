x in [0, 1]; t in [0, 1]
i*psi_t = -psi_xx
psi(x, 0) = sin(pi*x); psi(0, t) = psi(1, t) = 0
report top = maximum(psi)
report cut = max(psi, 0)
stop when psi(0.5, t) > 1
output t = i
