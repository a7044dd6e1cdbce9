"""SCPI replies as the makers' manuals give them, with no twin involved."""

import numpy as np
import pytest
from pymeasure.test import expected_protocol

from labtem_drivers import DRIVERS, DriverError

NO_ERROR = ("SYST:ERR?", '0,"No error"')
pytestmark = pytest.mark.filterwarnings("ignore:Breaking on termination character")


@pytest.mark.parametrize("ending", [b"", b"\n", b"\r\n"])
def test_a_binary_block_may_hold_line_feeds(ending):
    values = np.frombuffer(b"\n\n\n\xc2" * 2, "<f4")
    with expected_protocol(
        DRIVERS["keysight-x"], [("TRAC? TRACE1", b"#18" + values.tobytes() + ending)]
    ) as analyser:
        assert (analyser.read_block("TRAC? TRACE1", "<f4", 2) == values).all()


def test_the_error_queue_is_read_until_it_is_empty():
    exchange = [("SYST:ERR?", '-113,"Undefined header"'), NO_ERROR]
    with (
        expected_protocol(DRIVERS["rs-fsv"], exchange) as analyser,
        pytest.raises(DriverError, match="-113"),
    ):
        analyser.raise_errors()


def test_a_block_may_be_of_the_wider_type():
    exchange = [("TRAC?", b"#216" + np.array([-1.5, 2], "<f8").tobytes())]
    with expected_protocol(DRIVERS["rs-fsv"], exchange) as analyser:
        assert list(analyser.read_block("TRAC?", "<f4", 2, wide="<f8")) == [-1.5, 2]


@pytest.mark.parametrize("reply", ["-1.5,2", "-1.5e0, 2.0,", "#9000000007 -1.5,2"])
def test_a_list_may_have_a_header_or_a_last_comma(reply):
    with expected_protocol(DRIVERS["rs-fsv"], [("TRAC?", reply)] * 2) as analyser:
        assert list(analyser.read_list("TRAC?", 2)) == [-1.5, 2]
        with pytest.raises(DriverError, match="expected 3 values"):
            analyser.read_list("TRAC?", 3)


def test_an_error_names_the_commands_since_the_queue_was_last_empty():
    exchange = [
        *[("OLD 1", None), NO_ERROR],
        *[("FREQ:STAR 1", None), ("FREQ:STAR?", "1"), ("BAND:TYPE DB6", None)],
        *[("SYST:ERR?", '-113,"Undefined header"'), NO_ERROR],
    ]
    with expected_protocol(DRIVERS["rs-fsv"], exchange) as analyser:
        analyser.write("OLD 1")
        analyser.raise_errors()
        analyser.write("FREQ:STAR 1")
        analyser.ask("FREQ:STAR?")
        analyser.write("BAND:TYPE DB6")
        with pytest.raises(DriverError, match=r'header" after FREQ:STAR 1 \| BAND:TYPE DB6$'):
            analyser.raise_errors()
