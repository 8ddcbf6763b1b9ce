"""The board's inputs, LEDs and limits, through the real threads and as a user sees them."""

from common import wait_for


def test_the_field_buses_are_silent_while_the_system_says_so(demo):
    def poll():
        return demo.run("mbpoll", "-m", "rtu", "-b", 9600, "-P", "none", "-0", "-1", "-r", 0, "-o", 2,
                        demo.env["BMS_RS485"]).returncode

    demo.set("board.comms", "off")
    began = demo.status_once(lambda status: not status["comms_enabled"])["uptime_s"]
    demo.status_once(lambda status: status["uptime_s"] > began)
    sent = demo.truth()["can_count"]
    assert poll() != 0
    assert demo.truth()["can_count"] == sent and demo.truth()["discharge_on"]

    demo.set("board.comms", "on")
    wait_for(lambda: demo.truth()["can_count"] > sent, "frames")
    assert poll() == 0


def test_the_button_lights_the_leds(start_demo):
    demo = start_demo("--headless", "--profile", "tida-00449")
    demo.set("board.button", "press")
    wait_for(lambda: demo.truth()["leds_lit"] == 3, "the LEDs")
    wait_for(lambda: demo.truth()["leds_lit"] == 0, "them to go out")
    assert "25.0 °C (FETs)" in demo.run("bmsctl", "status").stdout


def test_bmsctl_waits_for_the_load_to_be_brought_up(demo):
    demo.run("bmsctl", "discharge", "off")
    demo.set("load.microfarads", 2200)
    assert demo.run("bmsctl", "discharge", "on").returncode == 0
    assert demo.truth()["discharge_on"]


def test_an_inverter_follows_the_limit_and_status_names_its_cause(start_demo):
    demo = start_demo("--headless", "--profile", "lfp-15s")
    for key, value in [("inverter.delay_s", 0), ("inverter.obeys", "both"), ("current_ma", 90000),
                       ("cell.7.mv", 3440)]:
        demo.set(key, value)
    wait_for(lambda: 26000 < demo.truth()["current_ma"] < 28000, "the taper")

    def screen():
        return " ".join(demo.run("bmsctl", "status").stdout.split())

    wait_for(lambda: "Balancing bleeding cell 7" in screen(), "balancing")
    assert "A (cell 7 at 3.44 V), up to" in screen()
