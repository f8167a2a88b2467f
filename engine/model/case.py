"""One defect with every input as a random variable, and the cases that a project keeps."""

from dataclasses import dataclass, replace

from engine.model.errors import InputError
from engine.model.random_variable import RandomVariable
from engine.model.settings import METHOD_NAMES
from engine.model.units import Quantity

MAX_YEARS = 200
SAMPLER_NAMES = {
    "monte-carlo": "Monte Carlo",
    "latin-hypercube": "Latin hypercube",
    "form": "FORM",
    "importance": "Importance sampling",
    "subset": "Subset simulation",
    "directional": "Directional simulation",
    "line": "Line sampling",
    "kriging": "Kriging",
    "neural": "Neural network",
}
PROFILE_METHODS = ("effective-area", "dnv-complex")
API_METHODS = ("api579-p4", "api579-p5")
"""They take a profile if there is one, and else a box."""
INTERACTION_METHODS = ("dnv-interacting", "dnv-interacting-a")
MOST_DEFECTS = 40
_ZERO, _ONE = RandomVariable(0.0), RandomVariable(1.0)


@dataclass(frozen=True)
class Kind:
    label: str
    quantity: Quantity
    least: float
    most: float
    """With `least`, the bounds of the mean, which catch a wrong unit."""
    widest: float
    """The greatest standard deviation."""


VARIABLES = {
    "od_mm": Kind("Diameter", Quantity.LENGTH, 20, 5000, 500),
    "wall_mm": Kind("Wall", Quantity.WALL, 0.5, 200, 20),
    "yield_mpa": Kind("Yield strength", Quantity.STRESS, 100, 2000, 500),
    "uts_mpa": Kind("Tensile strength", Quantity.STRESS, 100, 2500, 500),
    "depth_mm": Kind("Depth", Quantity.WALL, 0, 200, 50),
    "length_mm": Kind("Length", Quantity.LENGTH, 0, 100_000, 50_000),
    "depth_rate_mm_yr": Kind("Depth rate", Quantity.RATE, 0, 20, 20),
    "length_rate_mm_yr": Kind("Length rate", Quantity.RATE, 0, 1000, 1000),
    "pressure_mpa": Kind("Pressure", Quantity.PRESSURE, 0.01, 200, 100),
    "model_error": Kind("Model error", Quantity.NUMBER, 0.1, 10, 5),
    "reading_error_mm": Kind("Reading error", Quantity.WALL, -5, 5, 5),
}


@dataclass(frozen=True)
class Correlation:
    """Pearson's, between two variables."""

    first: str
    second: str
    value: float


@dataclass(frozen=True)
class DepthProfile:
    """A river bottom. The case's depth moves all of it, and the case's length stretches it."""

    position_mm: tuple[float, ...]
    depth_mm: tuple[float, ...]


@dataclass(frozen=True)
class CaseDefect:
    """One of several boxes. With no width or no centre, it may lie anywhere round the pipe."""

    start_mm: float
    length_mm: float
    depth_mm: float
    width_mm: float | None = None
    centre_mm: float | None = None
    """As an arc round the outside of the pipe."""
    inside: bool = False


@dataclass(frozen=True, kw_only=True)
class Case:
    """Depth and length grow linearly. Each variable is drawn once for the whole life."""

    method: str
    years: int
    od_mm: RandomVariable
    wall_mm: RandomVariable
    depth_mm: RandomVariable
    length_mm: RandomVariable
    pressure_mpa: RandomVariable
    yield_mpa: RandomVariable | None = None
    uts_mpa: RandomVariable | None = None
    depth_rate_mm_yr: RandomVariable = _ZERO
    length_rate_mm_yr: RandomVariable = _ZERO
    model_error: RandomVariable = _ONE
    reading_error_mm: RandomVariable = _ZERO
    """Of the profile's depths: it differs from place to place along the flaw."""
    correlations: tuple[Correlation, ...] = ()
    profile: DepthProfile | None = None
    defects: tuple[CaseDefect, ...] = ()
    """For the interaction methods. The case's depth and length move them as they do a profile."""
    assumed: tuple[str, ...] = ()
    """The variables whose distribution is a default, and not the user's."""

    @property
    def variables(self) -> dict[str, RandomVariable]:
        keys = (key for key in VARIABLES if key != "reading_error_mm" or self.profile)
        return {key: found for key in keys if (found := getattr(self, key))}

    @property
    def methods(self) -> tuple[str, ...]:
        """Those that it has the shape for."""
        shaped = PROFILE_METHODS * bool(self.profile) + INTERACTION_METHODS * bool(self.defects)
        return (*METHOD_NAMES, *API_METHODS, *shaped)

    @property
    def is_by_profile(self) -> bool:
        return bool(self.profile) and self.method in (*PROFILE_METHODS, *API_METHODS)

    @property
    def failure(self) -> str:
        """What it means, in words."""
        burst = ""
        if self.method == "api579-p4":
            burst = " It bursts at 2 t UTS / (D − t), where t is Part 4's lowest mean wall."
        elif self.method == "api579-p5":
            level = 2 if self.profile else 1
            burst = f" It bursts at Part 5's RSF at Level {level}, times 2 t UTS / (D − t)."
        elif self.method in INTERACTION_METHODS:
            burst = f" It bursts with the weakest run of its {len(self.defects)} defects."
        return (
            "It has failed when its depth reaches the wall, or when the pressure reaches model "
            f"error × burst pressure, with no safety factor.{burst}"
        )

    def with_variable(self, key: str, variable: RandomVariable) -> "Case":
        assumed = tuple(other for other in self.assumed if other != key)
        return replace(self, assumed=assumed, **{key: variable})  # type: ignore[arg-type]

    def checked(self) -> "Case":
        """Itself, unless it is impossible, or looks to be in other units than mm and MPa."""
        for key, variable in self.variables.items():
            kind = VARIABLES[key]
            if not kind.least <= variable.mean <= kind.most:
                raise InputError(
                    f"{key}: a mean of {variable.mean:g} is outside {kind.least:g} to "
                    f"{kind.most:g}. Check its unit."
                )
            if variable.sd > kind.widest:
                fault = f"an sd of {variable.sd:g} is past {kind.widest}"
                raise InputError(f"{key}: {fault}. Give cov as a fraction.")
            if key in ("od_mm", "wall_mm") and variable.cov > 0.25:
                fault = f"a CoV of {variable.cov:.2g} is past 0.25"
                raise InputError(f"{key}: {fault}. Give cov as a fraction.")
        if self.depth_mm.mean > self.wall_mm.mean:
            raise InputError(
                f"depth_mm, {self.depth_mm.mean:g}, is more than wall_mm, {self.wall_mm.mean:g}. "
                "Give both in mm."
            )
        for number, defect in enumerate(self.defects, 1):
            if defect.depth_mm > self.wall_mm.mean:
                fault = f"depth_mm, {defect.depth_mm:g}, is more than wall_mm"
                raise InputError(f"defect {number}: {fault}. Give both in mm.")
        if self.wall_mm.mean > self.od_mm.mean / 4:
            raise InputError("wall_mm is more than a quarter of od_mm. Give both in mm.")
        self._check_correlations()
        return self

    def _check_correlations(self) -> None:
        known, seen = [key for key in self.variables if key != "reading_error_mm"], set()
        for each in self.correlations:
            pair, name = frozenset((each.first, each.second)), f"{each.first} and {each.second}"
            if len(pair) < 2 or not pair <= set(known):
                raise InputError(f"{name} cannot be correlated. Name two of: {', '.join(known)}.")
            if pair in seen or not -1 <= each.value <= 1:
                raise InputError(f"{name}: give their correlation once, from -1 to 1.")
            seen.add(pair)


@dataclass(frozen=True, kw_only=True)
class KeptCase:
    """A case of the Reliability workspace, with all that repeats its results."""

    id: int
    name: str
    case: Case
    year: int = 0
    """The year in which the samplers are compared."""
    seed: int = 0
    cov: float = 0.03
    notes: tuple[str, ...] = ()
    """Where it came from, and what was changed on the way."""
    anomaly_id: int | None = None
    manual_id: int | None = None


@dataclass(frozen=True)
class Workbench:
    cases: tuple[KeptCase, ...] = ()

    def with_case(self, kept: KeptCase) -> "Workbench":
        """With one more, or with a new state of the one that has its id."""
        return Workbench(tuple(({old.id: old for old in self.cases} | {kept.id: kept}).values()))

    def without(self, case_id: int) -> "Workbench":
        return Workbench(tuple(kept for kept in self.cases if kept.id != case_id))

    @property
    def next_id(self) -> int:
        return max((kept.id for kept in self.cases), default=0) + 1
