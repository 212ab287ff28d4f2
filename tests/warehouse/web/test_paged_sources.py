"""Synthetic services on the loopback interface, which page as Hub'Eau and OGC API servers do."""

import json
import time
from datetime import date, timedelta
from threading import Event
from urllib.parse import parse_qsl, urlsplit

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from oued.warehouse.errors import OuedError
from oued.warehouse.settings.downloads import Downloads
from oued.warehouse.web import fetching
from oued.warehouse.web.downloads import Download
from oued.warehouse.web.links import header_links, next_address
from support.agency_files import channel, read_path, values
from support.web import page, running_server

ITEMS = "/ogcapi/v0/collections/daily/items"
FIELDS = ("code_station", "date_obs_elab", "resultat_obs_elab", "grandeur_hydro_elab")
STYLES = ("hubeau-json", "hubeau-csv", "list", "geojson", "ogc-csv")


def records(flows):
    days = (str(date(2001, 1, 1) + timedelta(day)) for day in range(len(flows)))
    return [
        dict(zip(FIELDS, ("Y000001001", *row, "QmnJ"), strict=True)) for row in zip(days, flows, strict=True)
    ]


def as_csv(rows):
    return "\r\n".join(";".join(map(str, row)) for row in [FIELDS, *(row.values() for row in rows)])


def service(style, rows, size=2, faults=None):
    """`faults` maps the offset of a page to another answer. Each page's ETag follows its body alone."""

    def answer(handler):
        asked = dict(parse_qsl(urlsplit(handler.path).query))
        start = int(asked.get("cursor", 0))
        if faults and start in faults:
            return faults[start](handler)
        part, status, link = rows[start : start + size], 200, None
        following = f"?cursor={start + size}&limit={size}" if start + size < len(rows) else None
        if style == "hubeau-json":
            body, status = json.dumps({"count": len(rows), "next": following, "data": part}), 206
        elif style in ("hubeau-csv", "list"):
            body, status = (as_csv(part), 206) if style == "hubeau-csv" else (json.dumps(part), 200)
            link = '<?cursor=0>; rel="first"' + (f', <{following}>; rel="next"' if following else "")
        elif style == "ogc-csv" and asked.get("f") == "csv":
            body = as_csv(part)
        else:
            links = [{"rel": "self", "href": "?"}] + [{"rel": "next", "href": following}] * bool(following)
            body = json.dumps({"type": "FeatureCollection", "features": part, "links": links})
        return page(body, status, Link=link, ETag=f'"{hash(body)}"')(handler)

    return answer


@pytest.fixture
def server(monkeypatch, tmp_path):
    monkeypatch.setattr(fetching, "FIRST_PAUSE_S", 0.001)
    with running_server(monkeypatch, tmp_path) as server:
        yield server


@pytest.fixture
def download(tmp_path):
    def download(address, **limits):
        copy = Download(address, tmp_path)
        copy.update(Downloads(**{"retries": 0} | limits), Event())
        return copy.path

    return download


def serve(server, style, *arguments, **options):
    answer = service(style, *arguments, **options)
    return server.serve(answer, path=ITEMS) + "?f=csv" if style == "ogc-csv" else server.serve(answer)


def held(path, style):
    if "csv" in style:
        return path.read_text().splitlines()
    whole = json.loads(path.read_text())
    return whole if style == "list" else whole["features" if style == "geojson" else "data"]


def expected(rows, style):
    return as_csv(rows).splitlines() if "csv" in style else rows


@settings(max_examples=30, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(STYLES), st.lists(st.floats(0, 1e7), min_size=1, max_size=9), st.integers(1, 5))
def test_the_pages_give_what_one_answer_would(server, download, style, flows, size):
    rows = records(flows)
    assert held(download(serve(server, style, rows, size)), style) == expected(rows, style)


@pytest.mark.parametrize("style", ["hubeau-json", "hubeau-csv", "list"])
def test_joined_pages_are_read_as_an_ordinary_file(server, download, style):
    found = read_path(download(serve(server, style, records([10, 20, 30, 40, 50]))))
    assert (found.reader, list(values(channel(found)).values())) == ("hubeau", [10, 20, 30, 40, 50])
    assert not [note for note in found.notes if "page" in note]


@pytest.mark.parametrize("style", STYLES)
def test_a_later_page_that_appears_or_changes_is_seen(server, download, style):
    for flows in ([1, 2], [1, 2, 3], [1, 2, 99]):
        rows = records(flows)
        assert held(download(serve(server, style, rows)), style) == expected(rows, style)


def hubeau_page(rows, following):
    return page(json.dumps({"next": following, "data": rows}), 206)


ROWS = records([1, 2, 3, 4, 5])


@pytest.mark.parametrize(
    ("style", "fault", "limits", "cause"),
    [
        ("hubeau-json", page(status=500), {}, "on page 2, the server answered 500"),
        ("hubeau-json", page('{"next": null, "data": [{"a"'), {}, "on page 2, the JSON is damaged"),
        ("hubeau-json", page('{"error": "busy"}'), {}, "on page 2, .* no table or list"),
        ("hubeau-json", hubeau_page(ROWS[2:4], None), {}, "announced 5 records, and sent 4"),
        ("hubeau-json", hubeau_page(ROWS[2:4], "?cursor=2&limit=2"), {}, "lead back"),
        ("hubeau-json", hubeau_page(ROWS[:2], "?cursor=4"), {}, "repeats an earlier page"),
        ("hubeau-json", hubeau_page(ROWS[2:4], "file:///gauge.csv"), {}, "not http or https"),
        ("hubeau-json", hubeau_page(ROWS[2:4], "http://[bad"), {}, "not valid"),
        ("hubeau-json", None, {"max_pages": 2}, "^the answer has more than 2 pages"),
        ("hubeau-csv", None, {"max_pages": 2}, "on page 3, the answer has more than 2 pages"),
        ("hubeau-csv", None, {"max_mb": 0.0002}, "on page 2, the file is larger"),
        ("hubeau-csv", lambda handler: time.sleep(1), {"deadline_s": 0.3}, "more than 0.3 s"),
        ("hubeau-csv", page("<html>Closed</html>"), {}, "no table or list"),
        ("hubeau-csv", page("Closed until 2031-01-01"), {}, "differ from those of the first"),
        ("hubeau-csv", page(as_csv(ROWS[2:]).replace("resultat", "other")), {}, "differ from those"),
        ("hubeau-csv", page(as_csv(ROWS[2:]), 206, Content_Range="bytes 0-99/500"), {}, "206"),
        ("hubeau-csv", page(as_csv(ROWS[2:]), Content_Length=999), {}, "cut short"),
        ("ogc-csv", page(as_csv(ROWS[2:4])), {}, "does not say what follows"),
    ],
)
def test_an_answer_that_is_not_whole_leaves_the_last_copy(server, download, style, fault, limits, cause):
    path = download(serve(server, style, ROWS[:3]))
    with pytest.raises(OuedError, match=cause):
        download(serve(server, style, ROWS, faults=fault and {2: fault}), **limits)
    assert held(path, style) == expected(ROWS[:3], style)


def test_a_page_is_retried_and_links_past_the_end_are_left(server, download):
    def past_the_end(handler):
        hubeau_page([], f"?cursor={len(server.requests)}")(handler)

    answers = (
        hubeau_page(ROWS[:2], "?a"),
        page(status=503),
        hubeau_page([], "?b"),
        hubeau_page(ROWS[2:], "?c"),
    )
    assert held(download(server.serve(*answers, past_the_end), retries=1), "hubeau-json") == ROWS


def test_a_header_that_is_sent_once_is_enough(server, download):
    first = page("\ufeff# one\ndate,mm\n2001-01-01,1", Link="<?p=2>; rel=next")
    second = page("2001-01-02,2\n", Link="<?p=3>; rel=next")
    path = download(server.serve(first, second, page("\ufeff# three\ndate,mm\n2001-01-03,3\n")))
    assert path.read_text() == "# one\ndate,mm\n2001-01-01,1\n2001-01-02,2\n2001-01-03,3\n"


def test_credentials_go_to_their_own_server_alone(server, download, monkeypatch, tmp_path):
    with running_server(monkeypatch, tmp_path) as other:
        last = server.serve(hubeau_page(ROWS[4:], None), path="/last")
        away = other.serve(hubeau_page(ROWS[2:4], last)).replace("//", "//me:hunter2@")
        address = server.serve(hubeau_page(ROWS[:2], f"{away}?api_key=s3cret&pageToken=2"))
        path = download(address.replace("//", "//me:hunter2@") + "?api_key=s3cret")
        assert held(path, "hubeau-json") == ROWS
        assert "s3cret" not in path.read_text()
        seen = [(each.path, "Authorization" in each.headers) for each in server.requests + other.requests]
        assert seen == [
            ("/gauge.csv?api_key=s3cret", True),
            ("/last?api_key=s3cret", True),
            ("/gauge.csv?pageToken=2", False),
        ]
        monkeypatch.setenv("AGENCY_KEY", "s3cret")
        with pytest.raises(OuedError, match="on another server"):
            download(server.serve(hubeau_page(ROWS[:2], f"{away}?k=s3cret")) + "?k=$AGENCY_KEY")
        assert len(other.requests) == 1


def test_a_link_never_leaves_https():
    home = "https://h.example/a"
    assert next_address(home, home, "http://h.example/a?c=A%3D+b") == "https://h.example/a?c=A%3D+b"
    with pytest.raises(OuedError, match="from https to http"):
        next_address(home, home, "http://other.example/a")


def test_a_link_header_may_hold_commas_and_several_relations():
    header = '</a?ids=1,2;x>; title="p, <2>"; REL="Next last", </b>;rel=prev, <>; rel=first'
    assert header_links(header) == {"next": "/a?ids=1,2;x", "last": "/a?ids=1,2;x", "prev": "/b"}
