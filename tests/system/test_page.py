"""The web page, in headless Chromium."""

import os
import signal

import pytest

from clients import browser
from common import wait_for

HOSTILE = "=<script>alert('x')</script>/\\"


@pytest.fixture(scope="module")
def page():
    with browser() as page:
        yield page


def is_drawn(page, selector):
    """Each plot has its line's colour in it."""
    return page.value(f"""[...document.querySelectorAll('{selector} canvas')].filter(canvas =>
        canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data
        .some((red, at, all) => at % 4 === 0 && all[at + 3] > 128 && all[at + 2] - red > 100)).length""") == 4


def test_the_three_answers_then_a_trip_and_its_recording(page, demo_with):
    demo = demo_with("tida-010030", pack__name=HOSTILE)
    page.open(demo.http_port)
    page.once("#verdict", "Healthy")
    assert page.texts("h1") == [HOSTILE] and page.texts("#soc") == ["60 %"]
    assert len(page.texts(".cell")) == 13 and page.texts("#stale") == []

    demo.set("current_ma", -4000)
    page.once("#time-left", "Empty in 5")
    demo.set("temp.2.c", 43)
    page.once("#charge", "Held back: sensor 2 at 43.0 °C")
    demo.set("current_ma", 0)
    demo.set("cell.3.mv", 4230)
    page.once("#problems .bad", "cell 3 reached")
    assert page.texts("#verdict") == ["Fault"] and "Charge: off" in page.texts("#charge")[0]
    assert [text.split()[-1] for text in page.texts(".cell.bad")] == ["3"]

    page.once("#trips button", "cell-overvoltage")
    wait_for(lambda: is_drawn(page, "#history") and is_drawn(page, "#trip"), "the plots")
    page.once("#events .bad", "Fault cell-overvoltage")
    page.once("#events li", HOSTILE)
    assert page.value("document.scripts.length") == 2 and page.errors() == []
    assert all(address.startswith(f"http://127.0.0.1:{demo.http_port}/")
               for address in page.value("performance.getEntriesByType('resource').map(each => each.name)"))


def test_96_cells_fit_a_phone_and_old_data_says_so(page, start_demo):
    demo = start_demo("--headless", "--profile", "tida-01537")
    demo.set("cell.40.mv", 4260)
    page.open(demo.http_port, width=360, height=740)
    page.once("#verdict", "Fault")
    assert len(page.texts(".cell")) == 96 and page.value("document.documentElement.scrollWidth") == 360

    for sensor, celsius in [(5, 31), (7, 12), (9, "open")]:
        demo.set(f"temp.{sensor}.c", celsius)
    wait_for(lambda: [text.split()[1] for text in page.texts("#temps li:not(.note)")] == ["5", "7", "9"],
             "the warmest, the coolest and the broken sensor")

    for process, words in [("BMSD_PID", "bmsd has not"), ("BMS_GATEWAY_PID", "gateway has not")]:
        os.kill(int(demo.env[process]), signal.SIGSTOP)
        page.once("#stale", words)
        assert page.value("document.title").startswith("Stale")
        os.kill(int(demo.env[process]), signal.SIGCONT)
        wait_for(lambda: page.texts("#stale") == [], "fresh data")


def test_a_racks_packs(page, start_demo):
    demo = start_demo("--headless", "--profile", "rack")
    page.open(demo.http_port)
    assert len(page.once("#members li", "of 280 Ah")) == 4
    demo.run("bms-sim", "--pack", "shelf-2", "set", "temp.1.c", "open")
    assert page.once("#members .bad", "temperature-sensor")[0].startswith("shelf-2")
    page.click("nav a[href='#shelf-2']")
    page.once("h1", "shelf-2")
    assert len(page.texts(".cell")) == 15 and page.texts("#members li") == []

    page.once("#events li", "guards 'shelf-2'")
    os.kill(int(demo.env["BMS_MEMBER_PIDS"].split()[0]), signal.SIGKILL)
    page.once("nav a", "shelf-1 stale")
    page.click("nav a[href='#shelf-1']")
    page.once("h1", "shelf-1")
    assert page.texts("#events li") == []
