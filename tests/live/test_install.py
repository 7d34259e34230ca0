"""An installed Parkett, run from a folder that has nothing of the checkout."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import httpx
import pytest

from tests.harness.forks import plain_environment
from tests.harness.servers import eventually, free_port

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(params=["wheel", "git"])
def source(request, tmp_path):
    if request.param == "wheel":
        build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
        subprocess.run(build, check=True, capture_output=True)
        return next(tmp_path.glob("*.whl"))
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


def test_the_installed_command_runs_the_demo_from_any_folder(source, tmp_path):
    target, elsewhere, port = tmp_path / "installed", tmp_path / "else where", free_port()
    offline = ["--no-deps", "--no-build-isolation", "--no-index", "--target", target]
    subprocess.run([sys.executable, "-m", "pip", "install", *offline, source], check=True, capture_output=True)
    elsewhere.mkdir()
    # -S skips the link to the checkout, while the path still has the dependencies.
    command = [sys.executable, "-S", target / "bin" / "parkett", "demo", "--port", str(port)]
    environment = plain_environment() | {"PYTHONPATH": os.pathsep.join([str(target), sysconfig.get_path("purelib")])}
    # No other program is needed, such as gettext's.
    environment["PATH"] = str(elsewhere)
    with (
        subprocess.Popen(command, cwd=elsewhere, env=environment, stdout=subprocess.PIPE, text=True) as demo,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=20, trust_env=False) as client,
    ):
        try:
            eventually(lambda: demo.poll() or client.get("/healthz").is_success, ignoring=[httpx.TransportError])
            assert "Deutsche Telekom" in client.get("/").text
            assert "Bekanntmachungen" in client.get("/", headers={"Accept-Language": "de"}).text
            assert client.get("/static/js/stream.js").is_success
            access = json.loads((elsewhere / "parkett-demo" / "demo-access.json").read_text())
            staff = next(user for user in access["users"] if user["role"] == "staff")
            token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', client.get("/sign-in/").text)[1]
            form = {"login": staff["email"], "password": staff["password"], "csrfmiddlewaretoken": token}
            client.post("/sign-in/", data=form)
            # The admin's frame extends its namesake, and must do so once.
            assert client.get("/admin/").text.count("css/admin.css") == 1
            eventually(lambda: client.get("/api/v1/instruments/SAP/trades/").json()["results"])
            demo.send_signal(signal.SIGINT)
            output = demo.communicate(timeout=60)[0]
        finally:
            demo.kill()
    assert demo.returncode == 0
    assert f"http://127.0.0.1:{port}" in output
    assert "trader@muster.example" in output
    assert (elsewhere / "parkett-demo" / "demo-access.json").stat().st_mode & 0o777 == 0o600
