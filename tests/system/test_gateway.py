"""bms-gateway's routes and limits, and a real Prometheus."""

import contextlib
import http.client
import json
import os
import re
import signal
import socket
from concurrent.futures import ThreadPoolExecutor, as_completed
from urllib.parse import quote

import pytest

from common import fault_names, installed, profile_with, program, run, wait_for
from servers import reserved_port, unpacked, wait_for_listener

ALERTS = installed("asan") / "usr/share/bmsd/prometheus/alerts.yml"
HOSTILE = "=a\\n'<script>/}"


def get(port, path, method="GET", **options):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request(method, path, **options)
        answer = connection.getresponse()
        return answer.status, answer.read().decode()


def wait_for_pack(demo):
    wait_for(lambda: 'state="idle"} 1' in get(demo.http_port, "/metrics")[1], "the pack")


def test_prometheus_scrapes_a_rack_and_raises_the_shipped_alerts(start_demo, tmp_path):
    (tmp_path / "rack.conf").write_text(profile_with("rack", pack__name=HOSTILE, member_2__name=HOSTILE))
    demo = start_demo("--headless", "--config", tmp_path / "rack.conf")
    demo.run("bms-sim", "--pack", "shelf-3", "set", "temp.1.c", "open")
    demo.set("cell.2.mv", 3333)
    wait_for(lambda: "bms_faults{" in get(demo.http_port, "/metrics")[1], "the fault")
    done = run(*unpacked("promtool"), "check", "metrics", input=get(demo.http_port, "/metrics")[1])
    assert done.returncode == 0, done.stderr + done.stdout
    assert run(*unpacked("promtool"), "check", "rules", "--lint-fatal", ALERTS).returncode == 0
    assert f",\"'{HOSTILE}\"," in demo.run("bmsctl", "list", "--csv").stdout

    (tmp_path / "prometheus.yml").write_text(json.dumps({
        "global": {"scrape_interval": "2s", "evaluation_interval": "1s"}, "rule_files": [str(ALERTS)],
        "scrape_configs": [{"job_name": "bms",
                            "static_configs": [{"targets": [f"127.0.0.1:{demo.http_port}"]}]}]}))
    with reserved_port() as port, demo.background(
            *unpacked("prometheus"), f"--config.file={tmp_path}/prometheus.yml",
            f"--storage.tsdb.path={tmp_path}/db", f"--web.listen-address=127.0.0.1:{port}",
            output=tmp_path / "prometheus.out"):
        def ask(query):
            def probe():
                code, body = get(port, f"/api/v1/query?query={quote(query)}")
                return code == 200 and json.loads(body)["data"]["result"]

            return [(each["metric"], float(each["value"][1])) for each in wait_for(probe, query)]

        wait_for_listener(port)
        assert ask('bms_cell_volts{pack="shelf-1",cell="2"}')[0][1] == pytest.approx(3.333, abs=0.002)
        assert ask('bms_full_coulombs{pack="shelf-4"} / 3600')[0][1] == pytest.approx(300, abs=1)
        assert ask('bms_pack_info{pack="default"}')[0][0]["name"] == HOSTILE
        assert HOSTILE in [labels["member"] for labels, _ in ask("bms_member_soc_ratio > 0.3 < 0.8")]
        (labels, _), = ask('ALERTS{alertname="BmsFault",alertstate="firing"}')
        assert (labels["pack"], labels["name"]) == ("shelf-3", "temperature-sensor")
        assert ask('ALERTS{alertname="BmsMemberOut"}')[0][0]["member"] == "shelf-3"

        demo.end_bmsd()
        assert ask('ALERTS{alertname="BmsDown"}')[0][0]["pack"] == "default"
        ask('absent(bms_pack_volts{pack="default"})')
        group, = json.loads(get(port, "/api/v1/rules")[1])["data"]["groups"]
        assert {rule["health"] for rule in group["rules"]} == {"ok"}


FIRING = {
    "BmsGatewayDown": ['up{job="bms"} 0x1500'], "BmsStalled": ['bms_state{state="stalled"} 1x1500'],
    "BmsDown": ['bms_up{pack="dead"} 1x1490 stale', "bms_packs 1x1500"], "BmsFault": ["bms_faults 1x1500"],
    "BmsNeedsClear": ["bms_needs_clear 1x1500"], "BmsWarning": ['bms_warnings{name="cell-weak"} 1x1500'],
    "BmsMemberOut": ["bms_member_discharge_in_service 0x1500"], "BmsHeld": ["bms_charge_held 1x1500"],
    "BmsOnBattery": ["bms_on_battery 1x1500", 'bms_mains_source{mains_source="input"} 1x1500'],
    "BmsBatteryLow": ["bms_on_battery 1x1500", "bms_battery_low 1x1500"],
    "BmsWorn": ["bms_health_ratio 0.7x1500"],
}


def test_each_alert_can_fire_and_does_so_alone(resting_demo, tmp_path):
    wait_for_pack(resting_demo)
    assert sorted(FIRING) == sorted(re.findall(r"alert: (\w+)", ALERTS.read_text()))
    served = set(re.findall(r"^bms_\w+", get(resting_demo.http_port, "/metrics")[1], re.M))
    assert {name for name in re.findall(r"bms_\w+", ALERTS.read_text()) if "member" not in name} - served == {
        "bms_faults", "bms_warnings"}

    (tmp_path / "cases.yml").write_text(json.dumps({"rule_files": [str(ALERTS)], "tests": [{
        "interval": "1m",
        "input_series": [dict(zip(["series", "values"], line.split(" ", 1))) for line in lines],
        "promql_expr_test": [{"expr": 'sum by (alertname) (ALERTS{alertstate="firing"})',
                              "eval_time": "1499m",
                              "exp_samples": [{"labels": f'{{alertname="{name}"}}', "value": 1}]}],
    } for name, lines in FIRING.items()]}))
    done = run(*unpacked("promtool"), "test", "rules", tmp_path / "cases.yml")
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_api_gives_what_bmsctl_does(resting_demo):
    wait_for_pack(resting_demo)
    answer = json.loads(get(resting_demo.http_port, "/api/packs/default")[1])
    assert answer["fresh"] and answer["status"].keys() == resting_demo.status().keys()
    assert json.loads(get(resting_demo.http_port, "/api/packs/default/events")[1])[0]["kind"] == "start"


@pytest.mark.parametrize("code, path, options", [
    (405, "/api/packs/default", {"method": "POST"}),
    (413, "/", {"headers": {"Content-Length": "1000000000"}}),
    (431, "/", {"headers": {"X-Long": "x" * 33000}}),
    (414, "/" + "x" * 33000, {}),
    (404, "/../profiles/rack.conf", {}),
    (404, "/api/packs/nope", {}),
    (404, "/api/packs/default/recordings/7", {}),
    (400, "/api/packs/default/history?span_s=-1", {}),
], ids=lambda value: str(value)[:12])
def test_wrong_requests_are_refused(resting_demo, code, path, options):
    wait_for_pack(resting_demo)
    assert get(resting_demo.http_port, path, **options)[0] == code


def test_too_many_clients_are_turned_away_and_a_kill_changes_nothing_in_bmsd(demo):
    def is_turned_away():
        with contextlib.suppress(ConnectionError):
            return not get(demo.http_port, "/metrics")
        return True

    wait_for_pack(demo)
    with contextlib.ExitStack() as stack:
        for _ in range(64):
            stack.enter_context(socket.create_connection(("127.0.0.1", demo.http_port)))
        assert is_turned_away()
    wait_for(lambda: not is_turned_away(), "room")

    os.kill(int(demo.env["BMSD_PID"]), signal.SIGSTOP)
    with ThreadPoolExecutor(5) as pool:
        answers = as_completed(
            [pool.submit(get, demo.http_port, "/api/packs/default/events") for _ in range(5)])
        assert next(answers).result()[0] == 429 and get(demo.http_port, "/metrics")[0] == 200
        os.kill(int(demo.env["BMS_GATEWAY_PID"]), signal.SIGKILL)
    os.kill(int(demo.env["BMSD_PID"]), signal.SIGCONT)
    demo.set("cell.3.mv", 4260)
    assert demo.status_once(lambda status: fault_names(status) == ["cell-overvoltage"])["discharge_on"]


@pytest.mark.parametrize("words, cure", [
    ("--listen localhost", "IP addresses"), ("--port 99999", "0 to 65535"), ("--port 0", "nothing to do"),
    ("--mqtt-user a", "needs --mqtt"), ("--mqtt h:1883", "goes in --mqtt-port"), ("stray", "--help"),
    ("--mqtt h --mqtt-prefix a/#", "no +, #"), ("--mqtt h --mqtt-node a/b", "letters, digits"),
    ("--mqtt h --mqtt-ca /none", "cannot be read"),
    ("--mqtt h --mqtt-password-file /dev/null", "needs --mqtt-user"),
])
def test_wrong_options_are_refused(words, cure):
    done = run(program("bms-gateway"), *words.split())
    assert done.returncode == 2 and cure in done.stderr
