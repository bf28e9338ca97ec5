"""The prose of the long times, which differs for single files and for oblique pushes."""

from derive.derivations.wedge.regime import is_single_file, regime_of
from derive.model.predicates import has_one_wall, is_conormal
from derive.model.system import System

_GAPS = (
    "Let $𝐳$ hold the gaps, each as its inequality writes it, and let the columns of $𝐍$ be "
    "their gradients. "
)
_OPENING = r"A gap that the drift does not keep closed grows without bound, and has $\lambda_i=0$."
_CLUSTERS = (
    r"A cluster of particles that stay together has the weight $\bar m=\sum_i m_i$, and moves at "
    r"$\bar v=\sum_i m_ib_i/\bar m$. The particles on one side of a closed gap owe all of $\sum_i "
    r"m_i(\bar v-b_i)$ to its wall. "
)


def on_gaps(system: System) -> str:
    if is_single_file(system):
        return _GAPS + (
            "Each gap lies between two particles. Its wall moves particle $i$ in proportion to "
            r"$1/m_i$, so collisions leave $\sum_i m_iX_i$ unchanged. The weights are"
        )
    return _GAPS + (
        r"The gaps have the tensor $𝐆=𝐍^\top 𝐃𝐍$ and the drift $\boldsymbol\mu=𝐍^\top 𝐛$:"
    )


def on_rates(system: System) -> str:
    if is_single_file(system) and is_conormal(system):
        flux = (
            r"This sum gives the $\boldsymbol\lambda$ for which $𝐯=𝐛+𝐃𝐍\boldsymbol\lambda$. The "
            r"density $P\propto\exp(-\boldsymbol\lambda^\top 𝐳)$ then carries the current $𝐯P$, "
            "which crosses no wall: the gaps are independent and exponential. "
        )
        return _CLUSTERS + flux + _OPENING
    if is_single_file(system):
        pushes = (
            r"This sum gives the rates $\boldsymbol\lambda$ for which $𝐯=𝐛+𝐑\boldsymbol\lambda$. "
            r"The columns of $𝐑$ are the pushes, scaled so that $𝐍^\top 𝐑$ has the diagonal of "
            r"$𝐍^\top 𝐃𝐍$. "
        )
        return _CLUSTERS + pushes + _OPENING
    if is_conormal(system):
        return (
            r"A density $P\propto\exp(-\boldsymbol\lambda^\top 𝐳)$ carries the current "
            r"$(𝐛+𝐃𝐍\boldsymbol\lambda)P$. None of it crosses a wall if "
            r"$\boldsymbol\mu+𝐆\boldsymbol\lambda=0$, and then $P$ is steady too. So the gaps are "
            r"independent and exponential, provided that every $\lambda_i>0$. "
        ) + _OPENING
    return (
        r"Let $\boldsymbol\lambda$ hold the long-time densities of the gaps at zero. By the "
        r"balance law the gaps then grow at the speeds $\boldsymbol\mu+𝐍^\top "
        r"𝐑\boldsymbol\lambda$. No speed and no $\lambda_i$ is negative, and a gap that grows has "
        r"$\lambda_i=0$. For these pushes that leaves one solution:"
    )


def on_skew_symmetry(system: System, has_conditions: bool) -> str:
    if has_one_wall(system):
        return (
            "A single gap does not feel the direction of the push. While it stays closed it is "
            r"exponential, with the rate $\lambda$."
        )
    return (
        r"A density $P\propto\exp(-\boldsymbol\lambda^\top 𝐳)$ in the closed gaps obeys the "
        "balance law exactly when their pushes meet the skew-symmetry condition of Harrison and "
        r"Williams, $𝐍^\top 𝐑+𝐑^\top 𝐍=2𝐍^\top 𝐃𝐍$. These do, so the gaps are independent and "
        r"exponential, with the rates $\boldsymbol\lambda$"
    ) + (", provided that" if has_conditions else ".")


def on_velocity(system: System) -> str:
    if is_single_file(system):
        return "Each particle moves with its cluster:"
    if is_conormal(system):
        return (
            r"The current over the density is the same everywhere, so $𝐯=𝐛+𝐃𝐍\boldsymbol\lambda$ "
            "is the velocity:"
        )
    return r"The drift and the pushes add up to the velocity $𝐯=𝐛+𝐑\boldsymbol\lambda$:"


def on_diffusion(system: System) -> str:
    if is_single_file(system):
        text = (
            r"The centre $\sum_i m_iX_i/\bar m$ of a cluster moves freely, and its particles stay "
            r"near it. They all diffuse, as one, with $\bar D=\sum_i m_i^2D_{ii}/\bar m^2$. "
        )
    else:
        along = "𝐃𝐍𝐆^{-1}" if is_conormal(system) else r"𝐑(𝐍^\top 𝐑)^{-1}"
        tensor = r"=𝐃-𝐃𝐍𝐆^{-1}𝐍^\top 𝐃" if is_conormal(system) else ""
        text = (
            rf"The projection $\Pi=𝐈-{along}𝐍^\top$, over the closed gaps, removes each wall's "
            r"push. Then $\Pi 𝐗$ moves freely, and $𝐗-\Pi 𝐗$ depends on those gaps alone and "
            rf"stays bounded. The covariance grows at twice $\Pi 𝐃\Pi^\top{tensor}$. "
        )
    if has_one_wall(system) or regime_of(system).marginal:
        text += r"A gap without any drift keeps the share $1-2/\pi$ of its free variance. "
        if not is_conormal(system):
            text += (
                "Its local time has the same variance, and minus half of the free variance as "
                "its covariance with the gap's noise. "
            )
    return text + "So the effective diffusion is"
