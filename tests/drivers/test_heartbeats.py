import os
import sys

import pytest

from labtem_drivers import DRIVERS, DriverError
from support import wait_for


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_whole_lines_come_once_whatever_ends_them_and_a_lost_port_is_a_fault():
    eut, port = os.openpty()
    device, heard = DRIVERS["serial-heartbeat"](f"ASRL{os.ttyname(port)}::INSTR"), []
    assert device.lines() == []
    os.write(eut, b"OK 1\r\nOK 2\r\xff\x00\nOK")
    wait_for(lambda: heard.extend(device.lines()) or len(heard) == 3)
    os.write(eut, b" 3\n")
    wait_for(lambda: heard.extend(device.lines()) or len(heard) == 4)
    assert heard == ["OK 1", "OK 2", "\xff", "OK 3"]
    os.close(eut), os.close(port)
    with pytest.raises(DriverError):
        device.lines()
    device.close()
