# Names in many alphabets, all of which `show --latex` must set.
param Δp = 1; param ℓ = 2; param μ₀ = 1; param ṁ = 0.1; param θ̄ = 1; param Wärme_ä = 1; param Α = 1
param ħ = 1; param ρc_ϑ = 1; param Ж = 1; param 温度 = 1; param ß = 1; param Δ_Ω2 = 1; param 𝑘 = 1
let Ṫ = table("air_temperature.csv", "Δt (µs)", "ϑ °C")

ξ in [0, ℓ]; t in [0, 1]
ρc_ϑ*Φ_t = μ₀*Φ_ξξ + Δp*θ̄*Wärme_ä*Α*ħ*Ж*温度*ß*Δ_Ω2*𝑘*δn*integral(Φ)
δn_t = δn_ξξ - ṁ*Φ*δn
Φ(ξ, 0) = 0; Φ(0, t) = Ṫ(t); Φ(ℓ, t) = 0
δn(ξ, 0) = 1; δn_ξ(0, t) = δn_ξ(ℓ, t) = 0
