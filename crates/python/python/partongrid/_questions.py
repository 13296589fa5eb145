from collections.abc import Iterable, Sequence
from typing import Literal, Unpack

from partongrid import _core
from partongrid._choices import Choices, Resolved
from partongrid._contents import Contents
from partongrid._errors import ArgumentError, warn
from partongrid._figures import Figures
from partongrid._functions import Alphas, Bundle, Pdf, Sets, as_sets
from partongrid._results import Breakdown, Closure, Comparison, Pulls, ScaleBand, Uncertainties
from partongrid._types import Floats, Path, index, texts


class Questions(Contents):
    """What a `Grid` predicts. Each method takes the keywords of `Choices`."""

    def convolve(
        self, pdf: Pdf, *, alphas: Alphas | None = None, **choices: Unpack[Choices]
    ) -> Floats:
        """Return the prediction of each selected bin, in the order of their ids.

        `pdf` is a set's name, `Sets`, a `Function`, an object with LHAPDF's `xfxQ2` and `alphasQ2`,
        or a vectorised `xfx(pid, x, q2)`; or a sequence with one of these for each convolution. αs
        is that of the first, unless `alphas(q2)` is given. Functions are called on this thread.
        """
        return self.convolve_many([pdf], alphas=alphas, **choices)[0, 0, :]

    def convolve_many(
        self,
        pdfs: Iterable[Pdf],
        *,
        scale_factors: Iterable[Sequence[float]] | None = None,
        alphas: Alphas | None = None,
        **choices: Unpack[Choices],
    ) -> Floats:
        """Return predictions by PDF, scale choice and bin, far sooner than a loop would.

        Each of `scale_factors` is (ξR, ξF) or (ξR, ξF, ξA). Without them there is one choice.
        """
        if isinstance(pdfs, str):
            raise TypeError("pdfs is a list with one PDF for each prediction")
        resolved = Resolved(choices, scale_factors=scale_factors)
        return _core.convolve(self._inner, Bundle(pdfs, alphas), resolved)[1]

    def scale_band(
        self, pdf: Pdf, *, scales: int = 7, alphas: Alphas | None = None, **choices: Unpack[Choices]
    ) -> ScaleBand:
        """Vary the scales by 2 and ½, in 3, 7, 9, 17 or 27 choices."""
        return ScaleBand(
            **_core.band(self._inner, Bundle([pdf], alphas), Resolved(choices, scales))
        )

    def uncertainties(
        self,
        sets: Path | Sets,
        *,
        cl: float | None = None,
        scales: int = 1,
        covariance: bool = False,
        **choices: Unpack[Choices],
    ) -> Uncertainties:
        """Convolve every member with its own αs, and combine them as the set says.

        `cl` is the confidence level in per cent; by default one standard deviation.
        """
        if covariance and scales > 1 and cl is not None:
            raise ArgumentError(
                "the scales have no confidence level, so they cannot be added at cl"
            )
        found = _core.uncertainties(
            self._inner, as_sets(sets), cl, covariance, Resolved(choices, scales)
        )
        found["scale_band"] = ScaleBand(**found["scale_band"])
        return Uncertainties(**found)

    def by_order(
        self, pdf: Pdf, *, alphas: Alphas | None = None, **choices: Unpack[Choices]
    ) -> Breakdown[str]:
        """Split each bin into its orders, each with its scale logarithms."""
        if choices.get("asymmetry"):
            raise ArgumentError(
                "an asymmetry is no sum of orders; convolve it with `orders` instead"
            )
        return Breakdown(
            **_core.breakdown(self._inner, True, Bundle([pdf], alphas), Resolved(choices))
        )

    def by_channel(
        self, pdf: Pdf, *, alphas: Alphas | None = None, **choices: Unpack[Choices]
    ) -> Breakdown[int]:
        """Split each bin into its channels."""
        found = _core.breakdown(self._inner, False, Bundle([pdf], alphas), Resolved(choices))
        found["parts"] = [int(part) for part in found["parts"]]
        return Breakdown(**found)

    def pulls(
        self,
        first: Path | Sets,
        second: Path | Sets,
        *,
        cl: float | None = None,
        **choices: Unpack[Choices],
    ) -> Pulls:
        """Measure how far apart two sets are, and in which channels."""
        found = _core.pulls(self._inner, as_sets(first), as_sets(second), cl, Resolved(choices))
        found["channels"] = [dict(own) for own in found["channels"]]
        return Pulls(**found)

    def closure(
        self,
        sets: Path | Sets,
        *,
        max_pull: float = 3.0,
        tolerance: float | None = None,
        same_events: bool = False,
        **choices: Unpack[Choices],
    ) -> Closure:
        """Compare with the generator's own results.

        A bin agrees within `max_pull` of its errors, or within the relative `tolerance` (1e-6).

        If the results are from the events in the grid, their Monte Carlo errors excuse nothing. Say
        `same_events=True` to test the interpolation: each bin must then be within the `tolerance`
        (1e-3). Otherwise a bin that agrees only by its error draws a warning.
        """
        return Closure(
            **_core.closure(
                self._inner, as_sets(sets), (same_events, max_pull, tolerance), Resolved(choices)
            )
        )

    def compare(
        self,
        sets: Path | Sets,
        *,
        correlated: str | Iterable[str] = (),
        ignore: str | Iterable[str] = (),
        pdf_errors: bool = False,
        scales: int = 1,
        **choices: Unpack[Choices],
    ) -> Comparison:
        """Compare with the attached data, and work out χ².

        `correlated` and `ignore` name sources of error; * at the end stands for anything.
        `pdf_errors` and `scales` add the covariance of the theory.
        """
        resolved = Resolved(choices, scales)
        return Comparison(
            **_core.compare(
                self._inner, as_sets(sets), texts(correlated), texts(ignore), pdf_errors, resolved
            )
        )

    def plot(
        self,
        *sets: Path | Sets,
        kind: Literal["distribution", "channels", "sensitivity"] = "distribution",
        panels: str | Iterable[str] | None = None,
        scales: int | None = None,
        data: bool = True,
        title: str | None = None,
        x_label: str | None = None,
        y_label: str | None = None,
        labels: str | Iterable[str] = (),
        along: int | None = None,
        x_axis: Literal["linear", "log"] | None = None,
        y_axis: Literal["linear", "log"] | None = None,
        limit: int | None = None,
        cl: float | None = None,
        **choices: Unpack[Choices],
    ) -> Figures:
        """Draw the figures of `gridtool plot`, whose options these are."""
        if not sets:
            raise ArgumentError("a plot needs at least one set")
        if scales is not None and kind != "distribution":
            warn(f"scales has no effect on a plot of the kind {kind!r}")
        names = [own.strip() for text in texts(panels or ()) for own in text.split(",")]
        settings = {
            "kind": kind,
            "panels": None if panels is None else [own for own in names if own != "none"],
            "data": data,
            "title": title,
            "x_label": x_label,
            "y_label": y_label,
            "labels": texts(labels),
            "along": None if along is None else index(along),
            "axes": [x_axis, y_axis],
            "limit": limit,
            "cl": cl,
        }
        if scales is None:
            scales = _core.Figures.usual_scales(self._inner)
        resolved = Resolved(choices, scales if kind == "distribution" else 1)
        return Figures(_core.plot(self._inner, [as_sets(own) for own in sets], settings, resolved))
