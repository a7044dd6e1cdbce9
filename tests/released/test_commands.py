"""The released commands end with the same exit codes, and print and write the same keys."""

import json
import shutil
import subprocess

import pytest

from released.outputs import RELEASED, assert_files_kept, assert_keys_kept, recorded
from support import DATA, LABTEM, SEQUENCES

COMMANDS = recorded("commands.json")


@pytest.mark.parametrize("name", COMMANDS["sessions"])
def test_a_script_gets_what_it_got(labtem, name):
    shutil.copytree(SEQUENCES, "sequences")
    shutil.copytree(DATA / "wire", "wire")
    shutil.copytree(RELEASED / "sequences", "small")
    for released in COMMANDS["sessions"][name]:
        ended = labtem(*released["command"].split())
        assert ended.code == released["exit_code"], released["command"]
        if "keys" in released:
            assert_keys_kept(released["keys"], ended.json)
        assert_files_kept(released.get("files", {}), "out")


def test_the_simulator_prints_its_addresses():
    with subprocess.Popen([*LABTEM, "sim", "--json"], stdout=subprocess.PIPE) as serving:
        try:
            printed = json.loads(serving.stdout.readline())
        finally:
            serving.terminate()
    assert_keys_kept(COMMANDS["sim"], printed)
