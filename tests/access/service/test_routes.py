import io
import json
import socket
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import numpy as np
import pytest
from serving import InProcess, serving

import bsatlas
from bsatlas.cli import main
from bsatlas.tables.reading import text

httpx = pytest.importorskip("httpx")
pytest.importorskip("fastapi")
pytest.importorskip("uvicorn")
pytest.importorskip("matplotlib")

from bsatlas.service.app import create_app  # noqa: E402
from bsatlas.service.guards import MOST_BODY_BYTES, MOST_POINTS  # noqa: E402

SCALAR = "scalar:mu=0.5,binding=0.1"
SINGLET = "1s0:mu=0.15,binding=0.1"
CUT = "scalar:mu=0.5,binding=0.5"
PNG = b"\x89PNG"


def connect(url):
    return httpx.Client(base_url=url, trust_env=False, timeout=120, verify=False)


@pytest.fixture(scope="module")
def url():
    with serving() as url:
        yield url


@pytest.fixture(scope="module")
def client(url):
    with connect(url) as client:
        yield client


@pytest.fixture(scope="module")
def atlas():
    return bsatlas.open()


def printed(capsys, command):
    assert main([*command.split(), "--format", "json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("request_", "command"),
    [
        (f"show?state={SINGLET}", f"show {SINGLET}"),
        (f"fit?state={SINGLET}", f"fit {SINGLET}"),
        (f"fit?state={CUT}&form=nakanishi&terms=8", f"fit {CUT} --form nakanishi --terms 8"),
        (f"domain?state={SINGLET}&p=0,1", f"domain {SINGLET} --p 0,1"),
        ("spectrum?state=scalar:mu=0.01,g2=100", "spectrum scalar:mu=0.01,g2=100"),
    ],
)
def test_reports_are_those_of_the_command_line(client, capsys, request_, command):
    assert client.get(f"api/{request_}").json() == printed(capsys, command)


@pytest.mark.parametrize(
    ("request_", "command"),
    [
        (f"vertex?state={SINGLET}&p=0:1:3&p4=0.1,0.2", f"{SINGLET} --p 0:1:3 --p4 0.1,0.2"),
        (f"vertex?state={SCALAR}&p=0.2&p0=0.1+0.05j", f"{SCALAR} --p 0.2 --p0 0.1+0.05j"),
        (
            f"vertex?state={SCALAR}&p=0.2&p0=0.1,9&outside=nan",
            f"{SCALAR} --p 0.2 --p0 0.1,9 --outside nan",
        ),
        (
            "amplitude?state=deuteron&p=0.2&p4=0.1&basis=spin-angular",
            "deuteron --p 0.2 --p4 0.1 --basis spin-angular --amplitude",
        ),
    ],
)
def test_lookups_are_those_of_the_command_line(client, capsys, request_, command):
    rows = printed(capsys, f"eval {command}")
    columns = client.get(f"api/{request_}").json()["columns"]
    assert columns == {name: [row[name] for row in rows] for name in rows[0]}


@pytest.mark.parametrize(
    ("request_", "command"),
    [
        ("vertex?p=0.2&p0=-1,1&cut=feynman", "eval --p 0.2 --p0 -1,1 --cut feynman"),
        ("residues?p=0.2,5&outside=nan", "residues --p 0.2,5 --outside nan"),
        ("light_front?x=0.3,0.5&k=0:1:3", "light-front --x 0.3,0.5 --k 0:1:3"),
    ],
)
def test_minkowski_lookups_are_those_of_the_command_line(client, capsys, request_, command):
    rows = printed(capsys, f"{command} {CUT}")
    columns = client.get(f"api/{request_}&state={CUT}").json()["columns"]
    assert columns == {name: [row[name] for row in rows] for name in rows[0]}


def test_the_cut_is_posted_drawn_and_listed(client, atlas):
    body = {"state": CUT, "p": [0.2], "p0": [0.9]}
    assert client.post("api/amplitude", json=body).status_code == 422
    columns = client.post("api/amplitude", json=body | {"cut": "feynman"}).json()["columns"]
    expected = atlas.state(CUT).amplitude(0.2, p0=0.9, cut="feynman")["g"]
    assert columns["g_im"] == [expected.value.imag]
    assert client.get(f"api/plot?state={CUT}&what=light_front&x=0:1:5&k=0,1").content[:4] == PNG
    for name, has in ((CUT, [True] * 4), (f"{CUT},l=1", [False, False, False, True])):
        expected = dict(zip(("cut", "residues", "light_front", "nakanishi"), has, strict=True))
        assert client.get(f"api/contents?state={name}").json()["has"] == expected


def test_ranges_name_the_states_of_a_family_at_any_mass(client):
    listed = client.get("api/ranges").json()
    assert len(listed) == len(client.get("api/families").json())
    [own] = client.get("api/ranges?state=scalar:mu=0.5,g2=400").json()
    assert own in listed
    assert (own["keys"], own["mu"]) == ("scalar:l=0,level=0", [0.05, 1])

    [light] = client.get("api/ranges?state=1s0:m1=0.3,mu=0.15,binding=0.03").json()
    assert (light["mu"], light["binding"]) == ([0.03, 0.3], [0.003, 0.3])
    names = [f"{light['keys']},mu={mu},binding=0.003" for mu in (0.03, 0.3, 0.301)]
    assert [client.get(f"api/show?state={name}").status_code for name in names] == [200, 200, 404]
    assert client.get("api/ranges?state=deuteron").json() == []


@pytest.mark.parametrize(
    ("request_", "status", "cause"),
    [
        (f"fit?state={CUT}&terms=3", 400, "terms is for form=nakanishi"),
        (f"fit?state={CUT}&form=nakanishi&j=1", 400, "for the rational fit"),
        (f"fit?state={CUT}&form=nakanishi&terms=99", 400, "from 1 to 32"),
        (f"plot?state={CUT}&cut=retarded", 400, "unknown cut"),
        (f"light_front?state={CUT}&x=0:1:200&k=0:1:200", 400, "at most 10,000 points"),
        (f"light_front?state={CUT}&x=2&k=0", 422, "0 <= x <= 1"),
        (f"residues?state={CUT}&p=5", 422, "past the table"),
    ],
)
def test_minkowski_refusals(client, request_, status, cause):
    answer = client.get(f"api/{request_}")
    assert answer.status_code == status
    assert cause in answer.json()["error"]


def test_posted_points_harmonics_and_curves_are_those_of_the_api(client, atlas):
    body = {"state": SCALAR, "p": [0, 0.5], "p0": [0.1, 0.2], "p0_im": [0.3]}
    answer = client.post("api/amplitude", json=body).json()
    expected = atlas.state(SCALAR).amplitude([0, 0.5], p0=[0.1 + 0.3j, 0.2 + 0.3j])["g"]
    assert answer["units"] == {"g": "GeV^-3"}
    assert answer["columns"]["g_im"] == expected.value.imag.tolist()
    assert answer["columns"]["g_error"] == expected.error.tolist()

    answer = client.get(f"api/harmonic?state={SINGLET}&component=g3&j=2&p=0.4").json()
    assert answer["columns"]["g3"] == [atlas.state(SINGLET).harmonic("g3", 2, 0.4).value]

    answer = client.get("api/curve?state=deuteron&name=pd_backward&at=1&wave=Paris").json()
    expected = atlas.state("deuteron").curve("pd_backward", 1, wave="paris")
    assert answer["columns"]["pd_backward"] == [expected.value]


def test_listing_pages_and_filters(client, atlas):
    names = [str(entry.spec) for entry in atlas.entries("scalar:mu=0.01")]
    page = client.get("api/states?system=scalar:mu=0.01&offset=2&limit=3").json()
    assert page["total"] == len(names)
    assert [state["name"] for state in page["states"]] == names[2:5]
    assert "location" not in client.get("api/store").json()


def test_a_short_name_with_its_own_kernel_is_served(client):
    assert client.get("api/show?state=deuteron-fitted").json()["parameters"]["fitted"] is True
    titles = {state["title"] for state in client.get("api/states?system=deuteron").json()["states"]}
    assert {"deuteron", "deuteron-fitted"} <= titles


def test_the_export_is_that_of_the_command_line(client, tmp_path):
    assert main(["export", SCALAR, "--to", str(tmp_path)]) == 0
    with zipfile.ZipFile(io.BytesIO(client.get(f"api/export?state={SCALAR}").content)) as archive:
        served = {name.partition("/")[2]: archive.read(name) for name in archive.namelist()}
    assert served == {path.name: path.read_bytes() for path in tmp_path.iterdir()}


@pytest.mark.parametrize(
    ("request_", "status", "cause"),
    [
        ("show", 400, "state: Field required"),
        ("show?state=deutron", 400, "did you mean 'deuteron'"),
        ("show?state=deuteron:cutoff=1.3", 404, "bsatlas solve"),
        ("show?state=deuteron&cutoff=1.3", 400, "cutoff: no such parameter"),
        ("states?limit=0", 400, "limit"),
        ("vertex?state=deuteron&p=nan&p4=0", 400, "p must be a number"),
        ("vertex?state=deuteron&p=-1&p4=0", 400, "negative"),
        ("vertex?state=deuteron&p=1&p4=0&p0=0", 400, "exactly one"),
        ("vertex?state=deuteron&p=1&p=2&p4=0", 400, "p is given twice"),
        ("vertex?state=deuteron&p=0:1:200&p4=0:1:200", 400, "at most 10,000 points"),
        ("vertex?state=deuteron&p=0:1:1e12&p4=0", 400, "at most"),
        ("vertex?state=deuteron&p=0.1&p0=5", 422, "p0"),
        ("harmonic?state=deuteron&component=x&j=1&p=1", 400, "unknown component"),
        (f"fit?state={SCALAR}&j=999", 422, "j = 1 to"),
        ("curve?state=deuteron&name=u_r&at=1e6", 422, "tabulated for"),
        ("plot?state=deuteron&what=u&p4=1", 400, "p4 does not apply"),
        ("nothing", 404, "Not Found"),
        ("show?state=" + "x" * 9000, 414, "at most 8192 bytes"),
    ],
    ids=lambda value: str(value)[:44],
)
def test_a_bad_request_gets_its_cause(client, request_, status, cause):
    answer = client.get(f"api/{request_}")
    assert (answer.status_code, list(answer.json())) == (status, ["error"])
    assert cause in answer.json()["error"]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ('"p": [1', "JSON"),
        ('"p": [NaN], "p4": [0]', "finite"),
        ('"p": [true], "p4": [0]', "p.0"),
        ('"p": [1, 2], "p4": [1, 2, 3]', "do not broadcast"),
        ('"p": [1], "p4": [1], "p0_im": [1]', "exactly one"),
        (f'"p": {[0] * (MOST_POINTS + 1)}, "p4": [0]', "at most 10000"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_body_gets_its_cause(client, fields, cause):
    body, kind = f'{{"state": "deuteron", {fields}}}', {"content-type": "application/json"}
    answer = client.post("api/vertex", content=body, headers=kind)
    assert answer.status_code == 400
    assert cause in answer.json()["error"]


def test_a_large_body_is_refused_with_or_without_a_stated_length(client):
    large = b" " * (MOST_BODY_BYTES + 1)
    for content in (large, iter([large[:1000], large[1000:]])):
        assert client.post("api/vertex", content=content).status_code == 413


def test_no_path_in_a_request_is_opened(atlas, tmp_path, monkeypatch):
    opened = []
    path = tmp_path / "kernel.toml"
    path.write_text(atlas.state("deuteron").kernel_file())
    monkeypatch.setattr(text, "_read_bytes", lambda name, _: opened.append(name) or b"")
    with pytest.raises(bsatlas.InputError):
        atlas.state(f"deuteron:kernel={path}")
    assert opened.pop()

    client = InProcess(create_app(atlas))
    answers = []
    for key in ("kernel", " KERNEL ", "binding=0.002,\tKernel", "\N{KELVIN SIGN}ernel"):
        name = f"Deuteron:{key}={path}"
        answers += [
            client.get(f"/api/{route}", params={"state": name})
            for route in ("show", "contents", "ranges", "fit", "plot", "export", "spectrum")
        ]
        answers += [
            client.get("/api/states", params={"system": name}),
            client.post("/api/vertex", json={"state": name, "p": [0], "p4": [0]}),
        ]
    wave = {"state": "deuteron", "wave": str(path), "at": "1,2"}
    answers += [
        client.get("/api/curve", params={**wave, "name": "pd_backward"}),
        client.get("/api/plot", params={**wave, "what": "pd_backward"}),
    ]
    assert {answer.status_code for answer in answers} == {400}
    assert all("opens" in answer.json()["error"] for answer in answers)
    assert opened == []


def test_the_service_loads_no_solver():
    script = f"""
import sys, bsatlas
sys.path.append({str(Path(__file__).parents[2] / "support")!r})
from serving import InProcess
from bsatlas.service.app import create_app
client = InProcess(create_app(bsatlas.open()))
print(client.get("/api/show?state=deuteron:cutoff=1.3").status_code)
print(client.get("/api/fit?state={SCALAR}&j=5").status_code)
print(client.get("/api/export?state={SCALAR}").status_code)
print(any(name.startswith(("bsatlas.builder", "scipy")) for name in sys.modules))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["404", "200", "200", "False"]


def test_the_description_is_complete_and_nothing_else_is_served(client):
    paths = client.get("openapi.json").json()["paths"]
    assert {"/api/vertex", "/api/curve", "/api/plot", "/api/export"} <= set(paths)
    for operations in paths.values():
        for operation in operations.values():
            assert operation["description"]
            assert set(operation["responses"]) == {"200", "4XX"}
    assert [client.get(page).status_code for page in ("docs", "redoc", "app.py")] == [404] * 3
    assert client.delete("api/show?state=deuteron").status_code == 405


@pytest.mark.slow
def test_32_clients_at_once_each_get_their_own_answers(url, atlas):
    names = [str(entry.spec) for entry in atlas.entries("scalar")][:32]
    together = Barrier(32)

    def visit(number):
        name, p = names[number % len(names)], np.linspace(0, 1 + number, 100)
        with connect(url) as client:
            together.wait()
            for _ in range(4):
                body = {"state": name, "p": p.tolist(), "p4": [0.1]}
                found = client.post("api/vertex", json=body).raise_for_status().json()
                assert client.get("api/show", params={"state": name}).json()["name"] == name
            if number % 8 == 0:
                assert client.get("api/plot", params={"state": name}).content.startswith(PNG)
        assert found["columns"]["g"] == atlas.state(name).vertex(p, 0.1)["g"].value.tolist()

    with ThreadPoolExecutor(32) as pool:
        list(pool.map(visit, range(32)))


def test_a_port_in_use_and_a_missing_extra_are_one_line_each(capsys, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 1
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert main(["serve"]) == 1
    in_use, missing = capsys.readouterr().err.splitlines()
    assert "cannot listen" in in_use
    assert "[serve]" in missing
