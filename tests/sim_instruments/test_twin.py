"""What all SCPI twins share."""


def test_an_unknown_command_goes_to_the_error_queue(analyser):
    link = analyser()
    link.write("NO:SUCH 1")
    assert link.query("SYSTem:ERRor?").startswith("-113")
    assert link.query("SYST:ERR?").startswith("+0")
