import datetime


def test_the_doctor_says_what_to_fix(served, labtem):
    due = {"instruments__analyser__calibration_due": datetime.date(2020, 1, 1)}
    simulator, bench = served("gtem", **due)
    well = labtem("doctor", "--bench", bench)
    assert well.code == 0 and "due on 2020-01-01" in well.out and not simulator.state()["rf_on"]
    simulator.twins["vna"].identity = "Acme,Toaster,1,1"
    simulator.twins["generator"].respond = lambda line: b""
    ill = labtem("doctor", "--bench", bench, "--json")
    found = {one["role"]: one for one in ill.json["instruments"]}
    assert ill.code == 3 and found["analyser"]["ok"]
    assert "Toaster" in found["vna"]["finding"] and "timeout" in found["generator"]["fix"]
