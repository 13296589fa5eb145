"""What the questions return. An array has a value for each of `bins` unless it says otherwise."""

from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from partongrid._types import Flags, Floats, Ids

Part = TypeVar("Part")


@dataclass(frozen=True, kw_only=True, eq=False)
class ScaleBand:
    """A prediction under a variation of its scales.

    `minus` and `plus` reach to the smallest and the largest choice, and are not negative.
    `symmetric` is the error by the covariance method. `values` is by choice, then bin, and each of
    `scale_factors` is (ξR, ξF, ξA).
    """

    bins: Ids
    value: Floats
    minus: Floats
    plus: Floats
    symmetric: Floats
    scale_factors: list[tuple[float, float, float]]
    values: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Uncertainties:
    """The prediction of the member named (`value`), and the sets' `central` value and errors.

    The errors are absolute and not negative. `member_values` is by member, then bin, and each of
    `members` is a set's name and a number. `covariance` and `correlation` are there if asked for,
    and include the scales.
    """

    bins: Ids
    value: Floats
    central: Floats
    pdf_minus: Floats
    pdf_plus: Floats
    members: list[tuple[str, int]]
    member_values: Floats
    covariance: Floats | None
    correlation: Floats | None
    scale_band: ScaleBand


@dataclass(frozen=True, kw_only=True, eq=False)
class Breakdown(Generic[Part]):
    """A prediction split into `parts`: names of orders, or ids of channels.

    `values` is by bin, then part. `breakdown[part]` is one part's column.
    """

    bins: Ids
    parts: list[Part]
    values: Floats
    total: Floats

    def __getitem__(self, part: Part) -> Floats:
        if part not in self.parts:
            raise KeyError(f"{part!r} is not one of {self.parts}")
        return self.values[:, self.parts.index(part)]


@dataclass(frozen=True, kw_only=True, eq=False)
class Pulls:
    """The `second` prediction minus the `first`, over their `error`.

    For each bin, `channels` has the pull of each channel id, the largest first.
    """

    bins: Ids
    first: Floats
    second: Floats
    error: Floats
    pull: Floats
    channels: list[dict[int, float]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Closure:
    """The grid's `value` against its generator's `reference` and `error`."""

    bins: Ids
    value: Floats
    reference: Floats
    error: Floats
    pull: Floats
    agree: Flags


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison:
    """The `data` against the theory's `value`, with χ² for so many `points`."""

    bins: Ids
    data: Floats
    data_error: Floats
    value: Floats
    error: Floats
    pull: Floats
    covariance: Floats
    chi2: float
    points: int


@dataclass(frozen=True, kw_only=True)
class Difference:
    """One place in which two grids differ. A text is None if that grid has nothing there."""

    aspect: str
    place: str
    first: str | None
    second: str | None


@dataclass(frozen=True, kw_only=True, eq=False)
class PredictionDiff:
    """The predictions of two grids, with a row for each bin, order and scale choice."""

    bins: Ids
    orders: list[str | None]
    scale_factors: list[tuple[float, float, float]]
    first: Floats
    second: Floats
    relative: Floats
    agree: Flags


@dataclass(frozen=True, kw_only=True, eq=False)
class Subgrid:
    """Dense `weights`, with an axis for each of the nodes in `q2` and then in `x`."""

    q2: list[Floats]
    x: list[Floats]
    weights: Floats


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A broken rule of the specification, or something that hurts an archive."""

    rule: str
    severity: Literal["error", "warning"]
    table: str | None
    row: int | None
    message: str


@dataclass(frozen=True, kw_only=True)
class Report:
    """What is wrong with a stored grid. It is true if the grid is valid."""

    findings: list[Finding]

    @property
    def valid(self) -> bool:
        """Whether no finding is an error."""
        return all(finding.severity != "error" for finding in self.findings)

    def __bool__(self) -> bool:
        return self.valid
