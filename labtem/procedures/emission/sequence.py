"""The emission sequence."""

from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from labtem.analysis.limits import DETECTORS
from labtem.analysis.schemes import HYBRID, SCHEME_NAMES, Scheme, get_scheme
from labtem.analysis.site import Site
from labtem.config.document import Document
from labtem.config.fields import (
    Angle,
    Duration,
    Length,
    Level,
    Model,
    Tolerance,
    choice,
)
from labtem.config.limit import NamedLimit
from labtem.config.overrides import table_at
from labtem.config.sequence import MOST_POINTS, Positions, Receiver, Sequence


class LimitChoice(NamedLimit):
    field: Annotated[str, choice("standard", "moments", "predicted")] = "standard"


class SiteChoice(Model):
    distance: Length | None = None
    ground_plane: bool = True
    eut_height: Length = 0.8
    antenna_heights: tuple[Length, Length] = (1.0, 4.0)
    large_eut: bool = False


class Final(Model):
    detector: Annotated[str, choice(*DETECTORS)] | None = None
    margin: Tolerance = 6.0
    peaks: Annotated[int, Field(ge=1, le=1000)] = 10
    dwell: Duration = 1.0
    listen: Duration = 15.0


class EmissionSequence(Sequence):
    scheme: Annotated[str, choice(*SCHEME_NAMES)] | None = None
    positions: Positions = ()
    two_port: bool = False
    tilt: Angle = 45.0
    phase: bool = False
    drive: Level | None = None
    ambient: bool | None = None
    accept_ambients: bool = False
    repeat_first: bool | None = None
    receiver: Receiver = Receiver()
    site: SiteChoice = SiteChoice()
    limit: LimitChoice | None = None
    final: Final | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_what_is_judged()
        swept = self.swept
        points = sum(2 * (stop - start) / rbw for start, stop, rbw in swept)
        for wrong, cause in (
            (self.two_port and not self.positions, "`two_port` is for positions of your own"),
            (self.vna_only and swept, "with phase, give each band a `step`"),
            (
                self.rides and swept and not len(self.listed_hz),
                "phase is read at listed lines only; give them as `frequencies`",
            ),
            (
                self.rides and self.judged_field == "moments" and (swept or self.final),
                "sweeps and final readings have no phase, so they give no verdict from the moments",
            ),
            (
                self.rides and self.repeat_first is False,
                "phase from a self-running EUT needs position 1 again; take out `repeat_first`",
            ),
            (self.drive is not None and swept, "a driven EUT needs a `step` in each band"),
            (self.vna_only and self.ambient, "a VNA cannot make an ambient scan"),
            (
                self.final and (self.vna_only or not self.limit),
                "[final] needs a [limit], and no phase with `drive`",
            ),
            (self.final and self.receiver.detector != "peak", "[final] follows a peak prescan"),
            (self.site.large_eut and not self.eut.size, "site.large_eut needs eut.size"),
            (
                points > MOST_POINTS,
                f"the bands need {points:,.0f} points, half an RBW apart, which is over the limit "
                f"of {MOST_POINTS:,}; check the units of start, stop and rbw",
            ),
        ):
            if wrong:
                raise ValueError(cause)
        if self.phase and self.the_scheme.phase == "none":
            raise ValueError(
                f"{self.scheme} takes no phase; take out `phase`, or use gtem-12 with a VNA"
            )
        return self

    def _check_what_is_judged(self) -> None:
        if self.limit and self.limit.limit.at_port:
            raise ValueError(
                f"{self.limit.limit.name} is a limit in dBµV at the port, and this test gives a "
                'field. Leave out the scheme, and in a sequence set procedure = "port-emission"'
            )
        if bool(self.scheme) == bool(self.positions):
            raise ValueError("give a `scheme`, or [[positions]] of your own")
        _ = self.the_site

    @property
    def rides(self) -> bool:
        """Whether the EUT runs by itself, and its phase is read against a reference antenna."""
        return self.phase and self.drive is None

    @property
    def vna_only(self) -> bool:
        """Whether the VNA gives the levels as well as the phases."""
        return self.phase and self.drive is not None

    @property
    def swept(self) -> list[tuple[float, float, float]]:
        parts = (part for band in self.bands for part in band.swept(self.receiver.rbw))
        return list(dict.fromkeys(parts))

    @property
    def judged_field(self) -> str:
        return self.limit.field if self.limit else "standard"

    @property
    def scans_ambient(self) -> bool:
        return bool(self.limit and not self.vna_only) if self.ambient is None else self.ambient

    @property
    def repeats_first(self) -> bool:
        return bool(self.limit or self.rides) if self.repeat_first is None else self.repeat_first

    @property
    def the_scheme(self) -> Scheme:
        if self.scheme:
            return get_scheme(self.scheme, self.tilt)
        rotations = np.array([position.rotation() for position in self.positions])
        if self.two_port:
            return Scheme("the sequence's own positions", rotations, HYBRID, "position")
        return Scheme("the sequence's own positions", rotations)

    @property
    def the_site(self) -> Site:
        distance = self.site.distance or (self.limit.limit.distance_m if self.limit else 10.0)
        return Site(distance, self.site.eut_height, self.site.antenna_heights)


def with_choices(
    document: Document, limit: str | Path | None, distance_m: float | None
) -> dict[str, Any]:
    """A limit is a file if it looks like one, and else a shipped limit's name."""
    data = document.data()
    if limit is not None:
        kept = {key: value for key, value in table_at(data, "limit").items() if key == "field"}
        path = Path(limit)
        if path.suffix or len(path.parts) > 1:
            document.attachments.pop(str(path), None)
            data["limit"] = kept | {"file": document.attachment(str(path), path).name}
        else:
            data["limit"] = kept | {"name": str(limit)}
    if distance_m is not None:
        data["site"] = table_at(data, "site") | {"distance": f"{distance_m:.9e} m"}
    return data
