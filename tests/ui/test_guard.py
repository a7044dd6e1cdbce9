import json
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import InvalidStatus

from support import SEQUENCES
from ui_support import Client, open_socket, request

PATHS = ["", "static/shell.js", "plotly.js", "files/a.html", "api/run/sequences", "api/stop"]


def test_every_request_and_socket_needs_the_token_the_host_and_the_origin(ui):
    url, _ = ui()
    own = urlsplit(url)
    assert own.hostname == "127.0.0.1"
    assert request(url, origin=f"http://{own.netloc}")[0] == 200
    assert request(url, host=f"localhost:{own.port}")[0] == 200
    open_socket(url, origin=f"http://{own.netloc}").close()

    tokenless = [f"http://{own.netloc}/", url[:-2] + "/", url[:-1] + "x/"]
    strangers = [{"host": f"other.invalid:{own.port}"}, {"origin": "null"}]
    strangers += [
        {"origin": "http://other.invalid"},
        {"origin": f"http://127.0.0.1:{own.port + 1}"},
    ]
    for base, headers in [*((one, {}) for one in tokenless), *((url, one) for one in strangers)]:
        for path in PATHS:
            status, text, _ = request(base + path, "POST" if "stop" in path else "GET", **headers)
            assert (status, own.path in text) == (403, False)
        with pytest.raises(InvalidStatus, match="403"):
            open_socket(base, **headers)


def test_only_the_page_s_own_scripts_may_run(ui, tmp_path):
    url, _ = ui()
    (tmp_path / "a.html").write_text("<script>1</script>")
    assert "script-src 'self';" in request(url)[2]["content-security-policy"]
    policy = request(url + "files/a.html")[2]["content-security-policy"]
    assert "default-src 'none'" in policy and "script-src" not in policy


def test_no_request_reaches_outside_the_working_folder(ui, tmp_path):
    work, outside = tmp_path / "work", tmp_path / "outside"
    (work / "run").mkdir(parents=True)
    outside.mkdir()
    sequence = (SEQUENCES / "iec-3.toml").read_text("utf-8")
    for name, text in {"a.html": "SECRET", "a.csv": "SECRET", "a.toml": sequence}.items():
        (outside / name).write_text(text, "utf-8")
    (work / "own.toml").write_text(sequence, "utf-8")
    (work / "limit.toml").write_text(sequence + '\n[limit]\nfile = "../outside/a.csv"', "utf-8")
    (work / "bench.toml").write_text(sequence + '\n[simulation]\nbench = "link/a.toml"', "utf-8")
    for link, target in {"link": "", "runs": "", "b.toml": "a.toml", "run/x": "a.csv"}.items():
        (work / link).symlink_to(outside / target)
    url, _ = ui(work)

    for name in ("../outside/a.html", "..%2Foutside%2Fa.html", "link/a.html", outside / "a.html"):
        for route in ("files", "static"):
            status, text, _ = request(f"{url}{route}/{name}")
            assert status == 400 and "SECRET" not in text
    listed = json.loads(request(url + "api/run/sequences")[1])["sequences"]
    assert [one["name"] for one in listed] == ["bench.toml", "limit.toml", "own.toml"]
    page = Client(url)
    sequences = ["../outside/a.toml", "b.toml", str(outside / "a.toml"), "limit.toml", "bench.toml"]
    refusals = [request(f"{url}api/run/plan?sequence={name}")[1] for name in sequences]
    refusals.append(page.post("run/start", sequence="own.toml"))  # its runs/ leads outside
    refusals += [
        page.post(f"run/{to}", run=run) for to in ("resume", "pdf") for run in ("..", "run")
    ]
    assert all("outside the working folder" in str(refusal) for refusal in refusals), refusals
    assert len(list(outside.iterdir())) == 3


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--bench", "b.toml", "--simulate"], "not both"),
        (["--time-scale", "1"], "only with --simulate"),
        (["--simulate", "--time-scale", "-1"], "from 0 to 100"),
        (["--bench", "none.toml"], "none.toml"),
    ],
)
def test_bad_flags_are_refused_before_anything_listens(labtem, flags, cause):
    ended = labtem("ui", "--no-browser", *flags)
    assert (ended.code, ended.out) == (2, "") and cause in ended.err
