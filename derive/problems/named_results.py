"""Each result as a documented property, so that `help` and editors can list them."""

from abc import ABC, abstractmethod

from derive.results.result import Result


class NamedResults(ABC):
    """A property for each result. One that the problem lacks raises, and says what it needs."""

    @abstractmethod
    def result(self, name: str) -> Result: ...

    @property
    def reflection(self) -> Result:
        """The direction r in which a wall pushes, scaled so that r·n = 1.

        Returns
        -------
        Result
            A vector; with several walls, a column for each.

        Examples
        --------
        >>> floor = derive.load_problem("tilted_floor")
        >>> floor.reflection.expr.T
        Matrix([[D_12/D_2, 1]])
        """
        return self.result("reflection")

    @property
    def wall_drift(self) -> Result:
        """The part of αr that lies along the wall, where α = nᵀDn. For a conormal push, αr is Dn.

        Returns
        -------
        Result
            A vector with the units of D; with several walls, a column for each.

        Examples
        --------
        >>> floor = derive.load_problem("tilted_floor")
        >>> floor.wall_drift.expr.T
        Matrix([[D_12, 0]])
        """
        return self.result("wall_drift")

    @property
    def v_B(self) -> Result:
        """The boundary-induced drift along the problem's tangent t: tᵀDn, for a conormal push.

        Returns
        -------
        Result
            A scalar with the units of D; with several walls, an entry for each.

        Examples
        --------
        >>> derive.Dimer().v_B.expr
        (D_A - D_B)/2
        """
        return self.result("v_B")

    @property
    def wall_density_laplace(self) -> Result:
        """The Laplace transform of `wall_density`.

        Returns
        -------
        Result
            A function of s; with two walls, an entry for each.

        Examples
        --------
        >>> round(float(numerics.evaluate(derive.Dimer().wall_density_laplace, s=1)), 6)
        2.251346
        """
        return self.result("wall_density_laplace")

    @property
    def wall_density(self) -> Result:
        """The density c(t) of the distance from a flat wall, at the wall.

        Returns
        -------
        Result
            A function of t; with two walls, an entry for each.

        Examples
        --------
        >>> round(float(numerics.evaluate(derive.Dimer().wall_density, t=2)), 6)
        2.999999
        """
        return self.result("wall_density")

    @property
    def local_time(self) -> Result:
        """The mean local time, which is how far a wall has pushed along its normal.

        Returns
        -------
        Result
            A function of t; with two walls, an entry for each.

        Examples
        --------
        >>> floor = derive.load_problem("tilted_floor")
        >>> round(float(numerics.evaluate(floor.local_time, t=2)), 6)
        2.341712
        """
        return self.result("local_time")

    @property
    def mean(self) -> Result:
        """The mean position.

        Returns
        -------
        Result
            A vector of functions of t.

        Examples
        --------
        >>> floor = derive.load_problem("tilted_floor")
        >>> [round(float(x), 6) for x in numerics.evaluate(floor.mean, t=2)]
        [2.810055, 0.341712]
        """
        return self.result("mean")

    @property
    def covariance(self) -> Result:
        """The covariance of the position.

        Returns
        -------
        Result
            A matrix of functions of t.

        Examples
        --------
        >>> floor = derive.load_problem("tilted_floor")
        >>> round(float(numerics.evaluate(floor.covariance, t=2)[0][0]), 6)
        5.294574
        """
        return self.result("covariance")

    @property
    def density(self) -> Result:
        """The probability density of the position.

        Returns
        -------
        Result
            A function of the coordinates and t.

        Examples
        --------
        >>> floor = derive.load_problem("tilted_floor")
        >>> round(float(numerics.evaluate(floor.density, t=1, x=0, y=0.5)), 6)
        0.125289
        """
        return self.result("density")

    @property
    def survival(self) -> Result:
        """The probability that the wall has not been met by time t.

        Returns
        -------
        Result
            A function of t.

        Examples
        --------
        >>> round(float(numerics.evaluate(derive.Dimer().survival, t=1)), 6)
        0.169573
        """
        return self.result("survival")

    @property
    def local_time_density(self) -> Result:
        """The density of the local time at l > 0. Together with `survival` it has mass 1.

        Returns
        -------
        Result
            A function of l and t.

        Examples
        --------
        >>> round(float(numerics.evaluate(derive.Dimer().local_time_density, t=1, l=0.5)), 6)
        0.518928
        """
        return self.result("local_time_density")

    @property
    def steady_density(self) -> Result:
        """The density at long times, normalised over the directions in which motion is confined.

        Returns
        -------
        Result
            A function of the coordinates.

        Examples
        --------
        >>> floor = derive.load_problem("tilted_floor")
        >>> round(float(numerics.evaluate(floor.steady_density, y=0)), 6)
        3.0
        """
        return self.result("steady_density")

    @property
    def gap_rates(self) -> Result:
        """The rates of the steady exponential gaps between flat walls. A gap that opens has 0.

        Returns
        -------
        Result
            A vector with an entry for each wall.

        Examples
        --------
        >>> derive.load_problem("single_file").gap_rates.expr.T
        Matrix([[7/3, 4, 10/3]])
        """
        return self.result("gap_rates")

    @property
    def velocity(self) -> Result:
        """The mean velocity at long times.

        Returns
        -------
        Result
            A vector, which is zero in a confined direction.

        Examples
        --------
        >>> floor = derive.load_problem("tilted_floor")
        >>> floor.numeric().velocity.expr.T
        Matrix([[9/5, 0]])
        """
        return self.result("velocity")

    @property
    def effective_diffusion(self) -> Result:
        """Half the rate at which the covariance grows at long times.

        Returns
        -------
        Result
            A matrix, which is zero in a confined direction.

        Examples
        --------
        >>> floor = derive.load_problem("tilted_floor")
        >>> floor.numeric().effective_diffusion.expr[0, 0]
        32/25
        """
        return self.result("effective_diffusion")

    @property
    def cm_mean(self) -> Result:
        """The mean of the dimer's centre of mass, (x_A + x_B)/2.

        Returns
        -------
        Result
            A function of t.

        Examples
        --------
        >>> round(float(numerics.evaluate(derive.Dimer().cm_mean, t=2)), 6)
        0.04577
        """
        return self.result("cm_mean")

    @property
    def cm_variance(self) -> Result:
        """The variance of the dimer's centre of mass.

        Returns
        -------
        Result
            A function of t.

        Examples
        --------
        >>> round(float(numerics.evaluate(derive.Dimer().cm_variance, t=2)), 6)
        0.672989
        """
        return self.result("cm_variance")

    @property
    def gap_mean(self) -> Result:
        """The mean of the dimer's gap, x_A - x_B.

        Returns
        -------
        Result
            A function of t.

        Examples
        --------
        >>> round(float(numerics.evaluate(derive.Dimer().gap_mean, t=2)), 6)
        0.47462
        """
        return self.result("gap_mean")

    @property
    def cm_diffusion(self) -> Result:
        """The diffusivity of the dimer's centre of mass at long times.

        Returns
        -------
        Result
            A scalar, with a case for each sign of F_A - F_B.

        Examples
        --------
        >>> round(float(numerics.evaluate(derive.Dimer().cm_diffusion)), 6)
        0.166667
        """
        return self.result("cm_diffusion")

    @property
    def cm_velocity(self) -> Result:
        """The velocity of the dimer's centre of mass at long times.

        Returns
        -------
        Result
            A scalar, with a case for each sign of F_A - F_B.

        Examples
        --------
        >>> round(float(numerics.evaluate(derive.Dimer().cm_velocity)), 6)
        0.066667
        """
        return self.result("cm_velocity")

    @property
    def cm_velocity_two_temperatures(self) -> Result:
        """The bound dimer's velocity in temperatures, forces and frictions (Eq. 15).

        Returns
        -------
        Result
            A scalar in T_A, T_B, f_A, f_B, gamma_A and gamma_B.

        Examples
        --------
        >>> derive.Dimer().cm_velocity_two_temperatures.expr
        (T_A*f_B + T_B*f_A)/(T_A*gamma_B + T_B*gamma_A)
        """
        return self.result("cm_velocity_two_temperatures")
