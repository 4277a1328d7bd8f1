import http.client
import socket
import sys
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest

from browsing import serving

HOIST = Path(__file__).with_name("hoist.toml")
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


@pytest.fixture(scope="module")
def port():
    with serving(HOIST.name, cwd=HOIST.parent) as address:
        yield urlsplit(address).port


def get(port, path, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request("GET", path, headers=(UPGRADE if path == "/ws" else {}) | headers)
    answer = connection.getresponse()
    connection.close()
    return answer


def test_it_listens_on_the_loopback_address_only(port):
    sockets = [found for child in psutil.Process().children() for found in child.net_connections()]
    assert {found.laddr.ip for found in sockets if found.laddr.port == port} == {"127.0.0.1"}


@pytest.mark.parametrize(("path", "fine"), [("/", 200), ("/static/page.js", 200), ("/ws", 101)])
def test_other_hosts_and_origins_are_refused(port, path, fine):
    for host in (f"127.0.0.1:{port}", f"localhost:{port}"):
        assert get(port, path, Host=host, Origin=f"http://{host}").status == fine
    for host in (f"other.example:{port}", f"localhost.other.example:{port}", "127.0.0.1", f"127.0.0.1:{port + 1}"):
        assert get(port, path, Host=host).status == 403
        assert get(port, path, Host=host, Origin=f"http://{host}").status == 403
    for origin in ("http://other.example", f"http://127.0.0.1:{port + 1}", f"https://127.0.0.1:{port}", "null", ""):
        assert get(port, path, Origin=origin).status == 403


def test_it_serves_no_file_but_its_own(port):
    paths = ["/hoist.toml", "/static/hoist.toml", f"/static/{HOIST.as_posix()}", "/static/../server.py", "/static/"]
    for path in [*paths, "/static/%2e%2e%2fserver.py", "/static/bokeh.js"]:
        assert get(port, path).status == 404
    assert "default-src 'none'" in get(port, "/").headers["Content-Security-Policy"]


def test_a_bad_file_or_a_taken_port_is_refused_in_the_terminal(cli, tmp_path):
    (tmp_path / "bad.toml").write_text(HOIST.read_text("utf-8").replace('1500 kg"', '1500 m"'), "utf-8")
    assert 'bad.toml: element "load": mass' in cli("explore", "bad.toml", "--no-browser", status=2).err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        number = taken.getsockname()[1]
        assert f"--port {number}: " in cli("explore", HOIST, "--port", number, "--no-browser", status=2).err


def test_without_the_extra_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "bokeh", None)
    assert 'pip install "cranedyn[explore]"' in cli("explore", HOIST, status=2).err
