"""Whether the Markov chains of a model can be trusted."""

from collections.abc import Iterable
from dataclasses import dataclass

from omphale.errors import OmphaleError

CHAINS = 4
SAMPLES = 250  # kept from each chain, by default
HIGHEST_R_HAT = 1.05
LOWEST_SAMPLE_SIZE = 100
MOST_DIVERGENT = 0.01  # as a share of the samples


class ConvergenceError(OmphaleError):
    """The chains of a fit disagree, so that its draws would mean nothing."""


@dataclass(frozen=True)
class Diagnostic:
    """One sampled parameter of one model. `divergences` and `samples` count the whole model's."""

    model: str
    parameter: str
    mean: float
    sd: float
    r_hat: float
    ess: float
    divergences: int
    samples: int

    def fault(self) -> str | None:
        """What is wrong with its chains, if anything. A figure that is not a number is wrong."""
        if not self.r_hat < HIGHEST_R_HAT:
            return f"R-hat is {self.r_hat:.3f} for {self.parameter} (limit: {HIGHEST_R_HAT})"
        if not self.ess >= LOWEST_SAMPLE_SIZE:
            return (
                f"the effective sample size is {self.ess:.0f} for {self.parameter} "
                f"(at least {LOWEST_SAMPLE_SIZE} needed)"
            )
        if self.divergences > MOST_DIVERGENT * self.samples:
            return (
                f"{self.divergences} of {self.samples} transitions diverged "
                f"(limit: {MOST_DIVERGENT:.0%})"
            )
        return None


def require_convergence(diagnostics: Iterable[Diagnostic]) -> None:
    """Refuse a fit in which any parameter has a fault."""
    for row in diagnostics:
        if fault := row.fault():
            longer = max(SAMPLES, 4 * row.samples // CHAINS)
            raise ConvergenceError(
                f"The {row.model} model has not converged: {fault}. Nothing was stored.\n"
                f"Run longer chains (--samples {longer}), or fit on more years."
            )
