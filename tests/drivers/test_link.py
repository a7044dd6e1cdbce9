"""SCPI replies as the makers' manuals give them, with no twin involved."""

import numpy as np
import pytest
from pymeasure.test import expected_protocol

from labtem_drivers import DRIVERS, DriverError

NO_ERROR = ("SYST:ERR?", '0,"No error"')


def test_a_binary_block_may_hold_line_feeds():
    values = np.frombuffer(b"\n\n\n\xc2" * 2, "<f4")
    with expected_protocol(
        DRIVERS["keysight-x"], [("TRAC? TRACE1", b"#18" + values.tobytes() + b"\n")]
    ) as analyser:
        assert (analyser.read_block("TRAC? TRACE1", "<f4", 2) == values).all()


def test_the_error_queue_is_read_until_it_is_empty():
    exchange = [("SYST:ERR?", '-113,"Undefined header"'), NO_ERROR]
    with (
        expected_protocol(DRIVERS["rs-fsv"], exchange) as analyser,
        pytest.raises(DriverError, match="-113"),
    ):
        analyser.raise_errors()
