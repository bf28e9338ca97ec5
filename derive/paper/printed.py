"""The formulas as Goldfarb and Burov print them. They are claims: no derivation imports them.

A derivative is a symbol, such as P_uw. Where a formula is an equation for the density, with terms
on both sides, it stands here as the left side less the right.
"""

from sympy import Abs, I, Max, Piecewise, S, erfc, exp, pi, sqrt, symbols
from sympy import ImmutableMatrix as Matrix

t, s, k, c = symbols("t s k c")
x_A, x_B, x_A0, x_B0, D_A, D_B, F_A, F_B = symbols("x_A x_B x_A0 x_B0 D_A D_B F_A F_B")
T_A, T_B, f_A, f_B, gamma_A, gamma_B = symbols("T_A T_B f_A f_B gamma_A gamma_B")

# Any tensor, in three dimensions.
D = Matrix(3, 3, symbols("D_11 D_12 D_13 D_12 D_22 D_23 D_13 D_23 D_33"))
b, n, tangent = (Matrix(symbols(f"{name}_1:4")) for name in "bnt")

P, P_xA, P_xB, P_xAxA, P_xBxB = symbols("P P_xA P_xB P_xAxA P_xBxB")
P_u, P_w, P_uu, P_uw, P_ww = symbols("P_u P_w P_uu P_uw P_ww")
H, H_u, H_w, H_uu, H_uw, H_ww = symbols("P_hat P_hat_u P_hat_w P_hat_uu P_hat_uw P_hat_ww")
Q, Q_w, Q_ww, jump = symbols("P_hat_tilde P_hat_tilde_w P_hat_tilde_ww jump_of_P_w")
delta_u, delta_w = symbols("delta_u delta_w")
x_A_trial, x_B_trial, u_trial, Delta_L, r_A, r_B = symbols(
    "x_A_trial x_B_trial u_trial Delta_L r_A r_B"
)

w, u_0, w_0 = (x_A - x_B) / sqrt(2), (x_A0 + x_B0) / sqrt(2), (x_A0 - x_B0) / sqrt(2)
F_u, F_w = (F_A + F_B) / sqrt(2), (F_A - F_B) / sqrt(2)
alpha = (D_A + D_B) / 2
beta = I * k * (D_A - D_B) - F_w
gamma = -(alpha * k**2 + s + I * k * F_u)
eta = -2 * F_w + I * k * (D_A - D_B)
r_plus, r_minus = (
    (-beta + sign * sqrt(beta**2 - 4 * alpha * gamma)) / (2 * alpha) for sign in (1, -1)
)
q = (2 * alpha * r_minus + eta) / (2 * alpha * r_plus + eta)
A = exp(-I * k * u_0) / (alpha * q * (r_minus - r_plus) * exp(r_plus * w_0))
root, front = sqrt(F_w**2 + 4 * alpha * s), w_0 - Abs(F_w) * t
D_dimer, n_dimer = Matrix([[D_A, 0], [0, D_B]]), Matrix([1, -1])

NOISE = Matrix([[sqrt(2 * D_A), 0], [0, sqrt(2 * D_B)]])  # The factors of dW in Eq. 10.

A4_AS_PRINTED = (
    s * H
    - delta_u * delta_w
    - (-F_w * H_w + (D_A + D_B) / 2 * (P_ww + H_uu) - F_u * H_u + (D_A - D_B) * H_uw)
)

EQUATIONS = {
    "1": tangent.dot(D * n),
    "6": D * n / n.dot(D * n),
    "8": Matrix([tangent.dot(b), tangent.dot(D * n)]),  # The two integrands, without their P.
    "9": tangent.dot(b) + tangent.dot(D * n),
    "11": -F_A * P_xA - F_B * P_xB + D_A * P_xAxA + D_B * P_xBxB,
    "12": D_dimer,
    "13": (F_A + F_B) / 2 + (D_A - D_B) / (2 * sqrt(2)) * c,
    "14": ((F_A + F_B) / 2 + (D_A - D_B) / 2 * (F_B - F_A) / (D_A + D_B)) * t,
    "15": (T_A * f_B + T_B * f_A) / (T_A * gamma_B + T_B * gamma_A) * t,
    "A1": -F_A * P_xA - F_B * P_xB + D_A * P_xAxA + D_B * P_xBxB,
    "A2": -F_A * P + D_A * P_xA + F_B * P - D_B * P_xB,
    "A3": -F_w * P_w + (D_A + D_B) / 2 * (P_ww + P_uu) - F_u * P_u + (D_A - D_B) * P_uw,
    "A4": A4_AS_PRINTED.subs(P_ww, H_ww),  # With the hat that the paper leaves out.
    "A5": alpha * Q_ww + beta * Q_w + gamma * Q + delta_w * exp(-I * k * u_0),
    "A6": Matrix([alpha, beta, gamma]),
    "A7": S.Zero,
    "A8": 2 * alpha * Q_w + eta * Q,
    "A9": alpha * jump + exp(-I * k * u_0),
    "A10": Piecewise(
        (A * exp(r_minus * w) * (1 - q * exp((r_plus - r_minus) * w)), w <= w_0),
        (A * exp(r_minus * w) * (1 - q * exp((r_plus - r_minus) * w_0)), True),
    ),
    "A11": A,
    "A13": 2 * exp(-(F_w + root) / (2 * alpha) * w_0) / (F_w + root),
    "A14": exp(-(front**2) / (4 * alpha * t)) / sqrt(pi * alpha * t)
    + Abs(F_w) / (2 * alpha) * erfc(front / (2 * sqrt(alpha * t)), evaluate=False),
    "A15": S.Zero,
    "A16": 2 * Abs(F_w) / (D_A + D_B),
    "B2": x_A_trial - x_B_trial,
    "B3": D_dimer * n_dimer / n_dimer.dot(D_dimer * n_dimer),
    "B4": u_trial + n_dimer.dot([r_A, r_B]) * Delta_L,
    "B5": Max(0, -u_trial),
    "B6": Matrix([x_A_trial + r_A * Delta_L, x_B_trial + r_B * Delta_L]),
    "B7": Matrix([D_A / (D_A + D_B), -D_B / (D_A + D_B)]),
}

DEFINITIONS = {
    "2": r"d𝐗_t = 𝐛(𝐗_t)\,dt + \sigma\,d𝐖_t",
    "3": r"\partial_t P = -\nabla\cdot(𝐛P) + \nabla\cdot(𝐃\nabla P)",
    "4": r"𝐧^\top 𝐉 = 0, \quad 𝐉 = 𝐛P - 𝐃\nabla P",
    "5": r"d𝐗_t = 𝐛(𝐗_t)\,dt + \sigma\,d𝐖_t + 𝐫(𝐗_t)\,dL_t",
    "7": r"L_t = \lim_{\epsilon\to 0}\frac{1}{\epsilon}\int_0^t I(0<\phi<\epsilon)\,𝐧^\top 𝐃𝐧\,ds",
    "10": r"dx_i = F_i\,dt + \sqrt{2D_i}\,dW_i",
    "A12": r"c(t) = \int_{\partial\Omega} P\,dS",
    "B1": r"x_i' = x_i + F_i\,\Delta t + \sqrt{2D_i\,\Delta t}\,\xi_i",
}

# From the running text.
SHORT_TIME_VELOCITY = (F_A + F_B) / 2 * t
ONE_TEMPERATURE = (f_A + f_B) / (gamma_A + gamma_B)
NEGATIVE_MOBILITY = Abs(F_A + F_B) < Abs((D_A - D_B) * (F_B - F_A)) / (D_A + D_B)

# Figure 1: its pairs (D_A, D_B), its forces, and the time step and the paths of its simulations.
CURVES = ((0.5, 0.25), (0.013, 0.0075), (0.5, 0.5), (0.01, 0.013), (0.25, 0.5))
FORCES = {"F_A": -1, "F_B": 0.6}
STEP, PATHS = 1e-3, 10**5
