"""The prose that makes an export describe itself. It is ASCII, for any editor and compiler."""

from bsatlas.state import State
from bsatlas.tables.systems import system_named

FRAME = (
    "Momenta are in GeV, in the rest frame P = (0, iM), with the Euclidean metric and Hermitian "
    "gamma matrices. p is the modulus of the relative three-momentum, n its direction, and p4 the "
    "relative energy; the Minkowski one is p0, with p4 = i p0. The vertex G is amputated, and the "
    "amplitude is S(k+) G S(k-). The norm is canonical: d/dM^2 of the integral of "
    "Tr[Gbar S G S] d^4k/(2 pi)^4, at fixed G, is 1 (-1 for a ghost). Errors are absolute."
)

SECTIONS = {
    "functions": (
        "The tables hold functions, each of which is the real part (imaginary = 0) or i times the "
        "imaginary part (1) of a component, counted from 0. A component without a function is "
        "zero. l is the orbital momentum, and odd is 1 for a function that is odd in p4."
    ),
    "fits": (
        "The harmonic j of a function, at the Euclidean square p2 = p^2 + p4^2, is near "
        "t^(degree/2)/(p2 + b^2) sum_l a_l f_l, with t = p2/(p2 + b^2) and l = 0, 1, ... "
        "The paper's fit has f_l = t^l, and the precise one f_l = T_l(2t - 1). It errs by at most "
        "max_error times peak for 0 <= p2 <= p_max^2, and by 1% for timelike_limit <= p2 <= 0."
    ),
    "euclidean": (
        "With r = sqrt(p^2 + p4^2), c = p4/r and s = p/r, a function is the sum over k and j of "
        "coefficients[panel][function][k][j] T_k(x) X_j, counted from 0. The panel has "
        "bounds[panel] < r <= bounds[panel + 1], and x maps u = asinh(r/scale) from its edges to "
        "(-1, 1). The hyperspherical harmonics are X_0 = first[function] s^l c^odd and "
        "X_(j+1) = A ((c^2 - B) X_j - C X_(j-1)), with (A, B, C) = steps[function][j]. At r = 0 "
        "the function is origin[function], and past the last bound it is 0. Its error is "
        "errors[panel][function], whose last row holds past the last bound."
    ),
    "minkowski": (
        "The cuts start at p0 = sqrt(p^2 + heavy^2) - half_mass and -p0 = sqrt(p^2 + "
        "other_heavy^2) - other_half_mass. T is half their distance, and x0 is p0 counted from "
        "their middle, which is 0 for equal masses. With sigma = sqrt(1 - x0^2/T^2) "
        "and s_n = sigmas[n], a function is F times the sum over k and n of "
        "coefficients[panel][function][k][n] T_k(x) 2 s_n/(sigma + s_n) "
        "prod_(i<n) (sigma - s_i)/(sigma + s_i). The panel and x are as in the Euclidean table, "
        "with p for r. F = tanh(u)^min(l, 2) (i x0/(T (1 + sigma)))^odd. The error is |F| times "
        "errors[cell in p][in |sigma|][in |arg sigma|][function]. A point is refused if "
        "p > p_max, |p0| > p0_max, |sigma| is below the first cell, |arg sigma| is above the last, "
        "or an error in its cell is not finite. An imaginary p0 takes the Euclidean table."
    ),
    "propagators": (
        "The amplitude's component `row` is the sum of factor p^a p4^b M^c G[column] over the "
        "numerator's terms (row, column, a, b, c, factor), where c + 3 in place of c marks a "
        "factor i, divided by (p^2 + (p4 + i s M)^2 + m1^2) "
        "(p^2 + (p4 - i (1 - s) M)^2 + m2^2). Here "
        "m1 is constituent, m2 is other_constituent, s = m1/(m1 + m2) and M is mass. The limits "
        "that guard against rounding near a pole are in units of mass_unit."
    ),
    "cut": (
        "This serves where the Minkowski table refuses a point, or has the larger sum of errors. "
        "Take z = |Re p0| + i |Im p0|, with Im z at least above_axis times the distance from Re z "
        "to the nearest edge, in units of growing_within/100 and "
        "clipped to [1e-7, 1]. An edge is a patch's v at u = 0. "
        "An even function is c + integral of rho [1/(v - z) + 1/(v + z)] dv, and "
        "an odd one is c z + integral of rho [1/(v - z) - 1/(v + z)] dv. Take the conjugate if Re "
        "p0 Im p0 < 0, and then multiply an odd one by i sign(Re p0). A real p0 thus means p0 (1 + "
        "i0). The panel and x are as in the Minkowski table. Each array with an index n is "
        "interpolated to x by the polynomial through its values at x = gauss[n]; c is "
        "constants[panel][n][function]. The integral is a sum over patches, each with a line "
        "(heavy, shift, side, singular, first_row) of geometry. On a patch v = sqrt(p^2 + heavy^2) "
        "+ shift + side u^2, and u runs between the two limits[panel][patch][n][end] as t runs "
        "from -1 to 1. There rho, or u rho if the patch is singular, is the polynomial in t that "
        "is density[panel][row][n][function] quanta[row][function] at t = lobatto[k], with row = "
        "first_row + k. The rule with these nodes and their weights serves unless v = z at |t| < "
        "near_within. Then the integral is done exactly, and to_powers[power][k] gives the "
        "polynomial's coefficients. With T the first patch's v at u = 0, the error is errors[cell "
        "in p][in |z| - T][in arg z][function] times sqrt(growing_within/d), if that exceeds 1. "
        "Here d is the least |z - sqrt(p^2 + heavy^2) - shift| among the lines (heavy, shift, "
        "width) of places. A point is refused if one of these distances is below its width, if p > "
        "p_max, or if |p0| > p0_max."
    ),
    "quarks": (
        "The amplitude's component `row` is the sum of factor L_a R_b G[column] over the "
        "numerator's terms (row, column, a, b, c, factor), times i if c is 3. L is (sigma_s, "
        "sigma_v k4, sigma_v p) of the quark at k4 = p4 + i share M, and R that of the antiquark "
        "at k4 = p4 - i (1 - share) M, where M is mass. Each has the stated number of strips. At "
        "k2 = p^2 + k4^2 take the first strip with |Im sqrt(k2)| <= height. The rows of its table "
        "are the real and imaginary parts of pole, v and s; sigma_v is the sum of v/(k2 - pole), "
        "and sigma_s that of s/(k2 - pole). Both sigma_v and sigma_s/scale err by `error` times "
        "the root of the sum of their squared moduli."
    ),
    "bases": (
        "In another basis, the component `row` of the vertex or the amplitude is the sum of factor "
        "p^a p4^b X[column]/E^c over the terms (row, column, a, b, c, factor) under that key, "
        "where c + 3 in place of c marks a factor i. X is the same in the Dirac basis, and "
        "E = sqrt(p^2 + constituent^2)."
    ),
    "nakanishi": (
        "At complex p and p0 a function is near p^l sum_n weight_n [D_n(p0)^-power + "
        "D_n(-p0)^-power], with D_n(p0) = gamma_n + p^2 - p0^2 - z_n mass p0. An odd one has i "
        "times the difference in the brackets. It errs by at most max_error times peak at real p "
        "and p4, and at real |p0| <= reach (threshold + sqrt(p^2 + heavy^2) - heavy) for p <= "
        "p_max. If heavy is unknown, that limit is reach times threshold."
    ),
}


def conventions(state: State) -> list[str]:
    """The frame, the norm, the propagators and the Dirac structures, a paragraph each."""
    return [FRAME, *system_named(state.system).conventions(state.record.spec), *state.notes()]
