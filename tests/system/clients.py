"""A browser and a terminal that are not ours."""

import contextlib
import os

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from common import run, wait_for


class Page:
    def __init__(self, driver):
        self.driver = driver

    def open(self, port, width=1200, height=900, fragment=""):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600})
        self.driver.get("about:blank")
        self.driver.get_log("browser")
        self.driver.get(f"http://127.0.0.1:{port}/{fragment}")

    def value(self, expression):
        return self.driver.execute_script(f"return {expression}")

    def texts(self, selector):
        """Of what is shown."""
        found = self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])].filter(each => each.offsetHeight)"
            ".map(each => each.innerText)", selector)
        return [text.replace("\xa0", " ") for text in found]

    def once(self, selector, words=""):
        return wait_for(lambda: any(words in text for text in self.texts(selector)) and self.texts(selector),
                        f"'{words}' in {selector}")

    def click(self, selector):
        self.driver.find_element("css selector", selector).click()

    def errors(self):
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] == "SEVERE"]


@contextlib.contextmanager
def browser():
    options = webdriver.ChromeOptions()
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    # It is shown nothing but our own page, and can find no other host. Its sandbox does not start as root.
    for argument in ["--headless", "--no-sandbox", "--disable-gpu", "--hide-scrollbars",
                     "--disable-dev-shm-usage", "--no-proxy-server",
                     "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]:
        options.add_argument(argument)
    with webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options) as driver:
        yield Page(driver)


class Terminal:
    def __init__(self, socket, env):
        self.socket, self.env = socket, env

    def tmux(self, *words):
        return run("tmux", "-u", "-f", os.devnull, "-S", self.socket, *words, env=self.env).stdout

    def once(self, words):
        """A screen that is still being drawn would not be the same twice."""
        def probe():
            screen = self.tmux("capture-pane", "-p")
            return words in screen and screen == self.tmux("capture-pane", "-p") and screen

        return wait_for(probe, f"'{words}' on the screen")


@contextlib.contextmanager
def terminal(demo, command="bmsctl watch", locale="C.UTF-8"):
    """80 by 24. It says when the command has ended."""
    screen = Terminal(demo.folder / "tmux", {**demo.env, "LC_ALL": "C.UTF-8", "SHELL": "/bin/sh"})
    screen.tmux("set", "-g", "status", "off", ";", "new-session", "-d", "-x", 80, "-y", 24,
                f"LC_ALL={locale} {command}; echo ended with $?; read line")
    try:
        yield screen
    finally:
        screen.tmux("kill-server")
