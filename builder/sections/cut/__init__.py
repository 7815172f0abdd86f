"""The vertex on its cuts, from the equation for its spectral function.

With g = ∫dν ρ(ν, p) [1/(ν − p0) ± 1/(ν + p0)], and σ likewise for the amplitude, the ladder is

    ρ(ν, p) = 1/(8π²p) ∫k dk ∫dω K σ(ν − ω, k),   √((p − k)² + μ²) < ω < √((p + k)² + μ²).

σ is ρ between the two propagators, and a δ at each of their poles a∓ = E ∓ M/2. Energies are
counted from the nearer pole, x = ν − a₋(k). Each x then decays into a constituent and a boson.
"""
