"""A real mosquitto, with TLS and passwords."""

import getpass
import json
import signal

import jinja2
import pytest

from common import fault_names, run, wait_for
from servers import reserved_port, unpacked, wait_for_listener

HOSTILE = "=a/#+'<script>"
PASSWORD = " pa#ss; word"


class Broker:
    def __init__(self, demo, port):
        self.demo, self.port, self.folder = demo, port, demo.folder
        for name in ["broker", "stranger"]:
            run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                "-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", f"{name}.key",
                "-out", f"{name}.pem", cwd=self.folder)
        run(*unpacked("mosquitto_passwd"), "-b", "-c", self.folder / "passwords", "bms", PASSWORD)
        (self.folder / "broker.conf").write_text(
            f"user {getpass.getuser()}\nlistener {port} 127.0.0.1\npassword_file {self.folder}/passwords\n"
            f"certfile {self.folder}/broker.pem\nkeyfile {self.folder}/broker.key\n")

    def running(self):
        return self.demo.background(*unpacked("mosquitto"), "-c", self.folder / "broker.conf",
                                    output=self.folder / "broker.out")

    def gateway(self, password=PASSWORD, authority="broker"):
        """The password as Notepad saves it."""
        (self.folder / "password").write_bytes(f"\ufeff{password}\r\n".encode())
        return self.demo.background(
            "bms-gateway", "--port", 0, "--mqtt", "127.0.0.1", "--mqtt-port", self.port, "--mqtt-node=board",
            "--mqtt-ca", self.folder / f"{authority}.pem", "--mqtt-user", "bms", "--mqtt-period", 1,
            "--mqtt-password-file", self.folder / "password", output=self.folder / "mqtt.log")

    def log(self):
        return (self.folder / "mqtt.log").read_text()

    def hear(self, topic, count=1, *more):
        wait_for_listener(self.port)
        done = run("mosquitto_sub", "-h", "127.0.0.1", "-p", self.port, "-u", "bms", "-P", PASSWORD,
                   "--cafile", self.folder / "broker.pem", "-v", "-t", topic, *more, "-C", count, "-W", 60)
        assert done.returncode == 0, done.stderr + self.log()
        return dict(line.split(" ", 1) for line in done.stdout.splitlines())

    def wait_for(self, topic, condition):
        return wait_for(lambda: condition(text := self.hear(topic)[topic]) and text, topic)


@pytest.fixture
def broker(demo_with):
    with reserved_port() as port:
        yield Broker(demo_with("tida-010030", pack__name=HOSTILE), port)


def test_status_discovery_and_the_last_will(broker):
    with broker.running(), broker.gateway() as gateway:
        broker.demo.set("cell.3.mv", 4230)
        status = json.loads(
            broker.wait_for("bms/board/default/status", lambda text: json.loads(text)["faults"]))
        assert status["name"] == HOSTILE and fault_names(status) == ["cell-overvoltage"]

        entities = {topic.split("/")[3]: json.loads(text) for topic, text in broker.hear(
            "homeassistant/+/bms_board_default/+/config", 20).items()}
        templates = {key: jinja2.Template(each["value_template"], undefined=jinja2.StrictUndefined)
                     for key, each in entities.items()}
        shown = {key: template.render(value_json=status) for key, template in templates.items()}
        assert shown.items() >= {"voltage": str(status["pack_mv"] / 1000), "runtime": "None", "fault": "ON",
                                 "charge_on": "OFF", "problems": "cell-overvoltage", "power": "0.0"}.items()
        assert templates["power"].render(value_json={**status, "pack_mv": None}) == "None"
        assert len({each["unique_id"] for each in entities.values()}) == 20
        assert entities["soc"]["device"]["name"] == HOSTILE
        assert entities["soc"]["state_topic"] == "bms/board/default/status"
        own, of_pack = (each["topic"] for each in entities["soc"]["availability"])
        assert broker.hear(own) == {own: "online"} and broker.hear(of_pack) == {of_pack: "online"}

        broker.demo.end_bmsd()
        broker.wait_for(of_pack, "offline".__eq__)
        gateway.send_signal(signal.SIGKILL)
        broker.wait_for(own, "offline".__eq__)
        assert broker.hear(of_pack, 1, "-t", "bms/board/+") == {own: "offline"}


def test_a_dead_broker_changes_nothing_and_is_found_again(broker):
    with broker.gateway() as gateway:
        wait_for(lambda: "Not connected" in broker.log(), "the complaint")
        for _ in range(2):
            with broker.running() as mosquitto:
                broker.hear("bms/board/default/status")
                broker.hear("homeassistant/#")
                mosquitto.kill()
    assert gateway.returncode == 0
    assert broker.demo.status()["warnings"] == [] and broker.demo.truth()["discharge_closings"] == 1


@pytest.mark.parametrize("wrong, words", [
    ({"password": "guess"}, "not authori"), ({"authority": "stranger"}, "certificate verify failed")])
def test_a_wrong_password_or_certificate_is_named(broker, wrong, words):
    with broker.running(), broker.gateway(**wrong):
        wait_for(lambda: words in broker.log(), "the complaint")
    assert "Connected" not in broker.log() and PASSWORD not in broker.log() and "guess" not in broker.log()
