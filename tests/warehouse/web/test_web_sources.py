import gzip
import logging
import time
from email.utils import formatdate

import pytest

from oued.orchestration.pipeline.inputs import Inputs
from oued.warehouse.errors import OuedError
from oued.warehouse.loading.survey import RAW_TABLES
from oued.warehouse.web import fetching
from oued.warehouse.web.addresses import holds_secrets, public_name
from support.commands import published
from support.warehouses import built, dated, rain, write_project
from support.web import certified, drip, page, running_server

GOOD, LONGER = dated([1, 2]), dated([1, 2, 34])
LONG_AGO = formatdate(1e9, usegmt=True)


@pytest.fixture
def server(monkeypatch, tmp_path):
    monkeypatch.setattr(fetching, "FIRST_PAUSE_S", 0.001)
    with running_server(monkeypatch, tmp_path) as server:
        yield server


@pytest.fixture
def fetch(tmp_path):
    """Gives the text of the copy, or else the cause of the failure."""

    def run(address, limits=""):
        [(file, _)] = Inputs.of(
            write_project(tmp_path, {"path": address}, settings=f"[downloads]\n{limits}")
        ).files
        return file.problem.cause if file.problem else file.path.read_text()

    return run


@pytest.mark.parametrize(
    ("validator", "later", "condition"),
    [
        ({"ETag": '"1"'}, {"ETag": '"2"'}, "If-None-Match"),
        ({"Last_Modified": LONG_AGO}, {"Last_Modified": formatdate(1.1e9, usegmt=True)}, "If-Modified-Since"),
    ],
)
def test_a_file_is_fetched_again_only_once_it_has_changed(server, fetch, validator, later, condition):
    address = server.serve(page(GOOD, **validator), page("not sent", **validator), page(LONGER, **later))
    assert [fetch(address) for _ in range(3)] == [GOOD, GOOD, LONGER]
    assert [condition in request.headers for request in server.requests] == [False, True, True]


def test_a_date_that_is_not_yet_past_is_not_trusted(server, fetch):
    now = formatdate(time.time() + 60, usegmt=True)
    address = server.serve(page(GOOD, Last_Modified=now), page(LONGER, Last_Modified=now))
    assert [fetch(address), fetch(address)] == [GOOD, LONGER]


def test_a_passing_failure_is_retried_and_a_lasting_one_is_not(server, fetch):
    cut = page(GOOD[:-3], Content_Length=len(GOOD))
    assert fetch(server.serve(page(status=503), lambda handler: None, cut, page(GOOD))) == GOOD
    assert (
        fetch(server.serve(page(status=500)), "retries = 2")
        == "the server answered 500 Internal Server Error"
    )
    assert len(server.requests) == 3
    assert fetch(server.serve(page(status=404))) == "the server answered 404 Not Found"
    assert len(server.requests) == 1


def test_a_server_that_asks_for_a_pause_gets_it_or_is_left_alone(server, fetch):
    start = time.monotonic()
    assert fetch(server.serve(page(status=429, Retry_After="1"), page(GOOD))) == GOOD
    assert time.monotonic() - start >= 1
    for pause in ("3600", formatdate(time.time() + 3600, usegmt=True)):
        assert "429" in fetch(server.serve(page(status=429, Retry_After=pause), page(GOOD)))
        assert len(server.requests) == 1


@pytest.mark.parametrize(
    ("answer", "limits", "cause"),
    [
        (lambda handler: time.sleep(1), "timeout_s = 0.1", "silent for 0.1 s"),
        (drip(b"HTTP/1.1 200 OK\r\nX-Slow: "), "deadline_s = 0.3", "more than 0.3 s"),
        (drip(b"HTTP/1.1 200 OK\r\nContent-Length: 999\r\n\r\n"), "deadline_s = 0.3", "more than 0.3 s"),
        (page(LONGER[:-2], Content_Length=len(LONGER)), "", "cut short"),
        (page("5\r\ndate,\r\n", Content_Length=None, Transfer_Encoding="chunked"), "", "cut short"),
        (page(gzip.compress(LONGER.encode())[:-9], Content_Encoding="gzip"), "", "cut short"),
        (page(LONGER[:-2], Content_Length=None), "", "cut short"),
        (page(LONGER[:20], status=206), "", "206"),
        (page(status=304), "", "304"),
        (page(LONGER, Content_Encoding="br"), "", "not asked for"),
        (page(Content_Length=2 * 10**9), "", "larger than 1000 MB"),
        (page("1" * 2000, Content_Length=None), "max_mb = 0.001", "larger than 0.001 MB"),
        (page(gzip.compress(bytes(10**6)), Content_Encoding="gzip"), "max_mb = 0.1", "larger than 0.1 MB"),
        (page(status=302, Location="/gauge.csv"), "", "redirects more than 5 times"),
    ],
)
def test_a_download_that_goes_wrong_leaves_the_last_copy(server, fetch, tmp_path, answer, limits, cause):
    assert fetch(server.serve(page(GOOD))) == GOOD
    assert cause in fetch(server.serve(answer), f"retries = 0\n{limits}")
    assert [path.read_text() for path in tmp_path.glob(".oued/downloads/*/file/*")] == [GOOD]


def test_a_file_of_unstated_length_is_taken_once_it_came_twice_alike(server, fetch):
    cut, whole = (page(text, Content_Length=None) for text in (GOOD, LONGER))
    address = server.serve(cut, whole)
    assert "cut short" in fetch(address)
    assert fetch(address) == LONGER


def test_a_packed_answer_is_unpacked(server, fetch):
    assert fetch(server.serve(page(gzip.compress(GOOD.encode()), Content_Encoding="gzip"))) == GOOD


def test_redirects_stay_on_the_web_and_keep_a_password_at_home(server, fetch, monkeypatch, tmp_path):
    with running_server(monkeypatch, tmp_path) as other:
        home = server.serve(page(status=307, Location=other.serve(page(GOOD))), path="/moved")
        address = server.serve(page(status=301, Location=home, Content_Length=10**12))
        assert fetch(address.replace("//", "//me:hunter2@")) == GOOD
        assert ["Authorization" in request.headers for request in server.requests + other.requests] == [
            True,
            True,
            False,
        ]
    (tmp_path / "local.csv").write_text(GOOD)
    for target in ((tmp_path / "local.csv").as_uri(), f"ftp://{server.host}/gauge.csv"):
        assert "not http or https" in fetch(server.serve(page(status=302, Location=target)))
    assert "no secure connection" in fetch(f"https://{server.host}/gauge.csv", "retries = 0\ntimeout_s = 5")


def test_a_server_is_trusted_once_its_authority_is_named(server, fetch, monkeypatch, tmp_path):
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(name, raising=False)
    with running_server(monkeypatch, tmp_path, certified(tmp_path / "agency.pem")) as secure:
        address = secure.serve(page(GOOD), page(status=302, Location=server.serve(page(LONGER))))
        project = write_project(tmp_path, rain(None, path=address))
        with pytest.raises(OuedError, match=r"not signed by an authority .* set REQUESTS_CA_BUNDLE"):
            built(project, "raw.loads")
        assert (secure.connections, secure.requests) == (1, [])
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "misspelt.pem"))
        assert fetch(address) == "there is no file where REQUESTS_CA_BUNDLE points"
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "agency.pem"))
        with built(write_project(tmp_path, rain(None, path=address)), "raw.loads") as connection:
            assert connection.sql("select sum(value) from raw.readings").fetchall() == [(3,)]
        assert fetch(address) == "the server redirects from https to http"
        assert not server.requests


@pytest.mark.parametrize(
    ("fault", "cause"), [({"days": -1}, "out of date"), ({"address": "127.0.0.2"}, "for another name")]
)
def test_a_trusted_authority_does_not_excuse_a_wrong_certificate(fetch, monkeypatch, tmp_path, fault, cause):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "agency.pem"))
    with running_server(monkeypatch, tmp_path, certified(tmp_path / "agency.pem", **fault)) as secure:
        assert cause in fetch(secure.serve(page(GOOD)))


def test_a_server_that_is_down_is_not_asked_for_every_source(server, tmp_path):
    address = server.serve(lambda handler: None)
    sources = [{"path": f"{address}?site={number}"} for number in range(30)]
    files = Inputs.of(write_project(tmp_path, *sources, settings="[downloads]\nretries = 0")).files
    assert all(file.problem for file, _ in files)
    assert len(server.requests) < 15


def test_addresses_that_differ_in_their_query_are_different_files(server, tmp_path):
    address = server.serve(lambda handler: page(handler.path)(handler))
    queries = ["site=1", "site=2", "key=one", "key=two", "site=1"]
    files = Inputs.of(write_project(tmp_path, *({"path": f"{address}?{query}"} for query in queries))).files
    assert [(file.name.partition("?")[2], file.path.stem) for file, _ in files[:4]] == [
        ("site=1", "gauge_site=1"),
        ("site=2", "gauge_site=2"),
        ("key=***", "gauge"),
        ("key=*** (2)", "gauge"),
    ]
    assert [file.path.read_text().partition("?")[2] for file, _ in files] == queries
    assert len(server.requests) == 4
    Inputs.of(write_project(tmp_path))
    assert not list(tmp_path.glob(".oued/downloads/*"))


@pytest.mark.parametrize(
    ("path", "name", "is_secret"),
    [
        ("https://me:pw@h.example/a.csv", "https://h.example/a.csv", True),
        ("https://me:p/w?@h.example/a.csv", "https://h.example/a.csv", True),
        ("https://me:$PW@h.example:8080/a@b.csv", "https://h.example:8080/a@b.csv", False),
        (
            "https://h.example/a?site=1&apiKey=k&X-Amz-Signature=s",
            "https://h.example/a?site=1&apiKey=***&X-Amz-Signature=***",
            True,
        ),
        ("https://h.example/${KEY:-k}/a?token=$T", "https://h.example/${KEY}/a?token=***", False),
    ],
)
def test_an_address_is_shown_without_its_secrets(path, name, is_secret):
    assert (public_name(path), holds_secrets(path)) == (name, is_secret)


def test_good_readings_outlive_an_error_page_and_no_secret_is_kept(server, tmp_path, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("GAUGE_ID", "s3cret-id")
    echo = "date,value\n" + "2001-01-01,1\n2001-01-02,2\n" + "2001-01-03,s3cret-key s3cret-id\n2001-01-04,5\n"
    echo += "s3cret-key s3cret-id,\n" * 4
    address = server.serve(page(GOOD), page("<html><body>Closed</body></html>"), page(echo), page(status=403))
    address = address.replace("//", "//me:s3cret-word@") + "?token=s3cret-key&id=$GAUGE_ID"
    project, connection, causes = write_project(tmp_path, rain(None, path=address)), None, []
    for run_id in (1, 2, 3, 4):
        connection = built(project, "raw.loads", connection=connection, run_id=run_id, may_fail=True)
        assert connection.sql("select sum(value) from raw.readings").fetchall() == [(3,)]
        causes += connection.sql("select cause from raw.failed_sources").fetchall()
        assert "s3cret" not in str([connection.sql(f"from {table}").fetchall() for table in RAW_TABLES])
    assert all(word in cause for word, (cause,) in zip(("web page", "***", "403"), causes, strict=True))
    assert server.requests[0].path.endswith("?token=s3cret-key&id=s3cret-id")
    assert "s3cret" not in caplog.text + str(list(tmp_path.rglob("*")))


def test_an_address_is_ingested_then_refreshed(server, oued, tmp_path):
    error_page = page("<html>Closed</html>", Last_Modified=LONG_AGO)
    address = server.serve(page(status=404), page(GOOD), error_page, page(LONGER, Last_Modified=LONG_AGO))
    ingest = ("-C", tmp_path, "ingest", f"{address}?key=s3cret", "--variable", "rain", "--unit", "mm")
    refused = oued(*ingest)
    assert (refused.code, list(tmp_path.iterdir())) == (1, [])
    assert "?key=***: the server answered 404" in refused.err
    done = oued(*ingest)
    assert done.code == 0, done.err
    assert "s3cret" not in done.out + done.err
    assert published(tmp_path, "select station_id, sum(value) from series.daily group by 1") == [("gauge", 3)]
    assert "failed" not in oued("-C", tmp_path, "status").out
    assert len(server.requests) == 2
    for code, total in ((3, 3), (0, 37)):
        assert oued("-C", tmp_path, "refresh", "--only", "raw").code == code
        assert published(tmp_path, "select sum(value) from raw.readings") == [(total,)]
