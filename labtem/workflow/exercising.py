"""Tries each command of a connected driver through its role's protocol, with RF off."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from labtem.runner.live_bench import LiveBench
from labtem.units import hertz
from labtem_drivers import Capabilities, RatioSweep, Sweep
from labtem_drivers.multimeters.scpi_multimeter import UnsoundReading

_FREQUENCY_HZ = 100e6
_FILTERS_HZ = (200.0, 9e3, 120e3, 1e6, 100e3)  # CISPR's four, and an ordinary one
_DWELL_S = 1.0
_NUDGE_DEG = 5.0
_NEEDS_RF = "it would turn RF on"


@dataclass(frozen=True)
class Trial:
    """With no `step` it cannot be tried, for the `reason` given."""

    name: str
    step: Callable[[], object] | None = None
    reason: str = ""


def exercise(
    live: LiveBench, role: str, no_motion: str, sources_reached: bool
) -> list[dict[str, Any]]:
    """Each trial's name, outcome and detail. After a failure it goes on over a fresh link.

    `no_motion` says why no axis may move, or is empty.
    """
    results = []
    obstacle = ""
    for trial in _trials(live, role, no_motion, sources_reached):
        outcome, detail = "ok", None
        if obstacle or not trial.step:
            outcome, detail = "not tried", trial.reason or obstacle
        else:
            try:
                trial.step()
                live.rf_off([role])
            except Exception as error:  # on hardware, even a driver's own defect is a finding
                outcome, detail = "failed", str(error) or repr(error)
                obstacle = _recover(live, role)
        results.append({"name": trial.name, "outcome": outcome, "detail": detail})
    return results


def _recover(live: LiveBench, role: str) -> str:
    """Returns what bars the instrument's other trials, if anything does."""
    try:
        _reconnect(live, role)
    except Exception:
        return "it could not be reached again after a failure"
    with suppress(Exception):  # its own trial tells of that
        live[role].prepare()
    return ""


def _rf_is_off(live: LiveBench) -> bool:
    try:
        live.rf_off()
    except Exception:
        return False
    return True


def _trials(live: LiveBench, role: str, no_motion: str, sources_reached: bool) -> Iterator[Trial]:
    device = live[role]
    yield Trial("prepare", device.prepare)
    model = live.preflight.capabilities(role)
    match role.rstrip("23"):
        case "analyser":
            yield from _analyser(device, model)
        case "vna":
            used = [path.parameter for path in live.bench.paths if path.parameter]
            yield from _vna(device, model, used)
        case "generator":
            yield from _generator(device, model, live.bench.roles[role].max_level)
        case "amplifier":
            yield Trial("standby", partial(live.rf_off, [role]))
            yield Trial("operate, and change of band", reason="the amplifier stays in standby")
        case "switch" if sources_reached and _rf_is_off(live):
            yield from _switch(live, model)
        case "switch":
            yield Trial("poles", reason="a source is not confirmed off")
        case "positioner":
            yield from _positioner(live, role, no_motion)
        case "meter":
            for channel in model.channels:
                reading = partial(device.power_dbm, _frequency_hz(model), channel)
                yield Trial(f"channel {channel}", reading)
        case "probe":
            if hasattr(device, "set_frequency"):
                yield Trial("frequency", partial(device.set_frequency, _frequency_hz(model)))
            yield Trial("field", device.field_v_m)
        case "monitor" if not hasattr(device, "value"):
            yield Trial("lines", device.lines)
        case "voltmeter" | "monitor":
            for function in model.channels:
                yield Trial(function, partial(_read_multimeter, device, function))
    yield Trial("a fresh link", partial(_reconnect, live, role))


def _reconnect(live: LiveBench, role: str) -> None:
    live.open(role)
    live.identify(role)


def _frequency_hz(model: Capabilities) -> float:
    low_hz, high_hz = model.frequency_hz
    return min(max(_FREQUENCY_HZ, low_hz), 0.5 * (low_hz + high_hz))


def _sweep(model: Capabilities, rbw_hz: float) -> Sweep:
    """A few bandwidths wide, so that it is quick and shows little of what is at the input."""
    fewest_points, most_points = model.points
    points = min(max(101, fewest_points), most_points)
    start_hz = _frequency_hz(model)
    if rbw_hz >= 1e6 and model.frequency_hz[1] > 1.2e9:
        start_hz = max(start_hz, 1.1e9)  # CISPR's 1 MHz filter belongs above 1 GHz
    return Sweep(start_hz, start_hz + 10 * rbw_hz, points, rbw_hz)


def _analyser(device: Any, model: Capabilities) -> Iterator[Trial]:
    def trial(name: str, sweep: Sweep) -> Trial:
        return Trial(name, partial(device.measure, sweep))

    def nearest_hz(rbw_hz: float) -> float:
        return min(model.rbw_hz or (rbw_hz,), key=lambda one_hz: abs(one_hz - rbw_hz))

    for rbw_hz in dict.fromkeys(map(nearest_hz, _FILTERS_HZ)):
        yield trial(f"{hertz(rbw_hz)} filter", _sweep(model, rbw_hz))
    usual = _sweep(model, nearest_hz(120e3))
    for detector in type(device).capabilities.detectors:
        if detector in model.detectors:
            spot = replace(usual, stop_hz=usual.start_hz, detector=detector, time_s=_DWELL_S)
            yield trial(f"{detector} detector", spot)
        else:
            yield Trial(f"{detector} detector", reason="this model or its options lack it")
    most_attenuated = replace(usual, attenuation_db=model.attenuation_db, sweeps=2)
    yield trial("most attenuation, and max-hold", most_attenuated)
    if model.preamplifier:
        yield trial("preamplifier", replace(usual, preamplifier=True))
    yield trial("peak again", usual)
    yield trial("another span", replace(usual, stop_hz=usual.stop_hz + usual.rbw_hz))


def _vna(device: Any, model: Capabilities, used: list[str]) -> Iterator[Trial]:
    if getattr(device, "sweeps_only_with_rf", False):
        yield Trial("every sweep", reason=_NEEDS_RF)
        return
    start_hz = _frequency_hz(model)
    known = [one for one in ("S21", "A/R1") if re.fullmatch(model.parameters, one)]
    for parameter in dict.fromkeys([*used, *known]):
        swept = RatioSweep(parameter, start_hz, 1.1 * start_hz, 11, 1e3, source_dbm=None)
        yield Trial(f"{parameter} swept", partial(device.measure_ratio, swept))
        fixed = replace(swept, stop_hz=start_hz)
        yield Trial(f"{parameter} at one frequency", partial(device.measure_ratio, fixed))
    yield Trial("source level and RF on", reason=_NEEDS_RF)


def _generator(device: Any, model: Capabilities, max_level_dbm: float) -> Iterator[Trial]:
    lowest_dbm, _ = model.level_dbm
    level_dbm = min(max(lowest_dbm, -100.0), max_level_dbm)
    for frequency_hz in (1.1 * _frequency_hz(model), _frequency_hz(model)):
        yield Trial(f"tune to {hertz(frequency_hz)}", partial(device.tune, frequency_hz, level_dbm))
    yield Trial("AM on", partial(device.modulate, 0.8, 1e3))
    yield Trial("AM off", partial(device.modulate, 0))
    if model.pulse_modulation:
        yield Trial("pulse on", partial(device.pulse_on, 577e-6, 4600e-6))
        yield Trial("pulse off", device.pulse_off)
    if model.phase_offset:
        for phase_deg in (90, 0):
            yield Trial(f"phase {phase_deg}°", partial(device.shift_phase, phase_deg))
    else:
        yield Trial("phase", reason="this model has no phase offset")
    yield Trial("RF on", reason=_NEEDS_RF)


def _switch(live: LiveBench, model: Capabilities) -> Iterator[Trial]:
    """A family has more poles than most of its models."""
    used = sorted({pole for path in live.bench.paths for pole in path.switch})
    for pole in model.channels if "switch" in live.preflight.models else used:
        for state in (1, 0):
            yield Trial(f"pole {pole} to {state}", partial(live.route, {pole: state}))


def _positioner(live: LiveBench, role: str, no_motion: str) -> Iterator[Trial]:
    device = live[role]
    axes = {name: axis for name, axis in live.bench.motors.items() if axis.instrument == role}
    move = not no_motion
    if device.loses_position:
        yield Trial("find zero", partial(live.axes.find_zero, role) if move else None, no_motion)
    for name, axis in axes.items():
        if move or not device.loses_position:
            yield Trial(f"{name}: angle", partial(device.angle, axis.axis))
        yield Trial(f"{name}: move", partial(_nudge, live, name) if move else None, no_motion)
    for name, axis in axes.items():
        yield Trial(f"{name}: stop", partial(device.stop, axis.axis))


def _nudge(live: LiveBench, name: str) -> None:
    """Toward the middle of its travel, and back."""
    axis = live.preflight.motor(name)
    live.axes.find_zero(axis.instrument)
    device = live[axis.instrument]
    start_deg = device.angle(axis.axis)
    is_outside = not axis.min - axis.tolerance <= start_deg <= axis.max + axis.tolerance
    if is_outside and getattr(device, "modulo_360", False):
        start_deg += 360 if start_deg < axis.min else -360
    start_deg = min(max(start_deg, axis.min), axis.max)
    middle_deg = (axis.min + axis.max) / 2
    away_deg = start_deg + (_NUDGE_DEG if start_deg <= middle_deg else -_NUDGE_DEG)
    for target_deg in (min(max(away_deg, axis.min), axis.max), start_deg):
        device.move(axis.axis, target_deg, axis.speed, axis.tolerance)


def _read_multimeter(device: Any, function: str) -> None:
    try:
        device.value(function)
    except UnsoundReading as error:
        if "over its range" not in str(error):  # as open leads are, in ohms
            raise
