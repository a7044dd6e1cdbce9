"""AR amplifiers that answer STATE?."""

import re
from contextlib import suppress
from dataclasses import replace
from enum import IntFlag

from labtem_drivers.amplifiers.base import PolledAmplifier
from labtem_drivers.roles import DriverError, SetupError, Stock

_LEAST_WATTS_WITH_STANDBY = 350  # of the models whose manuals were seen
_INTERLOCK = 3  # on the 5000A225C
# A name such as 350A400 or 30S1G6 has the watts, the series, and the top in MHz or GHz.
_MODEL = re.compile(r"\b(\d+)(?:[AWU](\d+)|[ST]\d+G(\d+))")


class _State(IntFlag):
    """The four hexadecimal digits of STATE?. Bits that a model does not use may read as 1."""

    REMOTE = 0x8000
    POWER = 0x0100
    STANDBY = 0x0200
    OPERATE = 0x0400
    FAULT = 0x0800
    INTERNAL_ALC = 0x0004
    EXTERNAL_ALC = 0x0008


def _shows_standby(state: _State) -> bool:
    return _State.STANDBY in state and _State.OPERATE not in state


class ArAmplifier(PolledAmplifier):
    """Small models have no standby, and RF:OFF is unconfirmed.

    So the power is turned off instead, unless this very unit has been seen to obey RF:ON.
    """

    identity_pattern = r"\bAR\b|Amplifier.?Research"
    _obeys_rf_switch = False

    def _register(self, name: str) -> int:
        reply = str(self.ask(f"{name}?"))
        if reply in ("RF:ON", "RF:OFF"):  # a command that it does not know may be echoed
            reply = self.read()
        if not (match := re.fullmatch(rf"{name}= *([0-9A-F]{{4}})", reply, re.IGNORECASE)):
            raise DriverError(f"expected {name}= and four digits, but got {reply[:60]!r}")
        return int(match[1], 16)

    def _state(self) -> _State:
        return _State(self._register("STATE"))

    def _has_standby(self) -> bool:
        if self._obeys_rf_switch:
            return True
        model = _MODEL.search(self._nameplate)
        return model is not None and int(model[1]) >= _LEAST_WATTS_WITH_STANDBY

    def _is_idle(self, state: _State) -> bool:
        return _State.POWER not in state or (_shows_standby(state) and self._has_standby())

    def _usable_state(self) -> _State:
        state = self._state()
        if _State.FAULT in state:
            raise SetupError(f"it reports {self._fault()}; mend that, and reset it by hand")
        if _State.REMOTE not in state:
            raise SetupError("it is in local mode, or inhibited; turn its switch to REMOTE")
        if state & (_State.INTERNAL_ALC | _State.EXTERNAL_ALC) and self._has_standby():
            raise SetupError("its ALC is on, and would fight the levelling; set its mode to manual")
        return state

    def _fault(self) -> str:
        with suppress(DriverError):  # the fault stands, with or without its code
            code = self._register("FSTA")
            meaning = "an open interlock" if code == _INTERLOCK else "a fault"
            return f"{meaning} (FSTA {code:04X}; its display and manual have this model's meaning)"
        return "a fault or an open interlock"

    def _is_operating(self) -> bool:
        state = self._usable_state()
        return _State.POWER in state and (_State.OPERATE in state or not self._has_standby())

    def take_stock(self) -> Stock:
        stock = Stock({"state": f"{self._usable_state():04X}"})
        if model := _MODEL.search(self._nameplate):
            _, top_mhz, top_ghz = model.groups()
            top_hz = 1e6 * int(top_mhz) if top_mhz else 1e9 * int(top_ghz)
            stock.capabilities = replace(self.capabilities, frequency_hz=(0.0, top_hz))
        return stock

    def round_trip(self) -> str:
        self._usable_state()
        return "it is in remote mode, with no fault"

    def standby(self) -> None:
        self.write("RF:OFF" if self._obeys_rf_switch else "POWER:OFF")

    def confirm_standby(self) -> None:
        def is_idle() -> bool:
            state = self._state()
            if self._is_idle(state):
                return True
            if _State.REMOTE not in state:
                raise SetupError("it is operating in local mode, where it takes no command")
            return False

        if self._obeys_rf_switch and not self._comes_true(is_idle, self.stop_s):
            self.write("POWER:OFF")
        if not self._comes_true(is_idle, self.timeout_s + self.stop_s):
            raise SetupError("it does not go to standby")

    def operate(self, frequency_hz: float) -> None:
        allowed_s = self.timeout_s + self.start_s
        if _State.POWER not in self._usable_state():
            self.write("POWER:ON")
            if not self._comes_true(self._has_started, allowed_s):
                raise SetupError("it does not turn on")
        if _shows_standby(self._usable_state()):
            self.write("RF:ON")
            self._obeys_rf_switch = self._comes_true(
                lambda: _State.OPERATE in self._usable_state(),
                allowed_s if self._has_standby() else self.stop_s,
            )
            if not self._obeys_rf_switch and self._has_standby():
                raise SetupError("it stays in standby after RF:ON")
        self.confirm_operating()

    def _has_started(self) -> bool:
        state = self._usable_state()
        is_ready = bool(state & (_State.STANDBY | _State.OPERATE)) or not self._has_standby()
        return _State.POWER in state and is_ready

    def confirm_operating(self) -> None:
        if not self._is_operating():
            raise SetupError("it has dropped to standby, or been turned off")
