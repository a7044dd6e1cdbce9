"""Commands and replies as the makers' manuals give them, with no twin involved."""

import numpy as np
import pytest
from pymeasure.test import expected_protocol

from labtem_drivers import DRIVERS, DriverError

NO_ERROR = ("SYST:ERR?", '0,"No error"')


def test_the_smb_drops_its_level_before_a_new_frequency():
    exchange = [
        ("SOUR:FREQ:CW?", "1E9"), ("SOUR:POW:POW -120", None), ("SOUR:FREQ:CW 123456789", None),
        ("SOUR:POW:POW -10", None), ("*OPC?", "1"), NO_ERROR,
        ("SOUR:FREQ:CW?", "123456789"), ("SOUR:POW:POW?", "-10.00"),
    ]  # fmt: skip
    with expected_protocol(DRIVERS["rs-smb"], exchange) as generator:
        assert generator.tune(123456789, -10)["level_dbm"] == -10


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


def test_the_pna_ratio_names_its_source_port():
    exchange = [
        ("CALC1:PAR:CAT:EXT?", '"CH1_S11_1,S11"'),
        ("CALC1:PAR:DEF:EXT 'labtem','A/R1,1'", None),
        ("CALC1:PAR:SEL 'labtem'", None),
    ]
    with expected_protocol(DRIVERS["keysight-pna"], exchange) as vna:
        vna.define("A/R1")


def test_grbl_is_not_there_until_it_is_idle():
    exchange = [
        (b"?", "<Idle|MPos:0.000,0.000,0.000|FS:0,0>"), ("G21 G90 G53 G1 X90.000 F600.0", "ok"),
        (b"?", "<Run|MPos:89.900,0.000,0.000|FS:600,0>"),
        (b"?", "<Idle|MPos:90.000,0.000,0.000|FS:0,0>"), ("G4 P0.01", "ok"),
    ]  # fmt: skip
    with expected_protocol(DRIVERS["grbl"], exchange) as table:
        assert table.move("X", 90, 10, 0.5) == 90


def test_the_nrp_answers_in_watts():
    exchange = [
        ("SENS:FREQ 100000000", None), ("INIT:IMM", None), ("STAT:OPER:COND?", "16"),
        ("STAT:OPER:COND?", "0"), ("FETCH?", "1.0E-04"), NO_ERROR,
    ]  # fmt: skip
    with expected_protocol(DRIVERS["rs-nrp"], exchange) as meter:
        assert meter.power_dbm(1e8, "1") == pytest.approx(-10)
