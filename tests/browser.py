import os
import shutil

import pytest
from selenium import webdriver


def chromium(environment=None):
    """It can reach no host but this one."""
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = [
        "--headless",
        "--disable-gpu",
        "--mute-audio",
        "--autoplay-policy=no-user-gesture-required",
        "--disable-dev-shm-usage",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    if os.getuid() == 0:
        flags.append("--no-sandbox")  # its sandbox cannot run as root
    for flag in flags:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    service = webdriver.ChromeService(shutil.which("chromedriver"), env=environment)
    return webdriver.Chrome(options, service)


def as_phone(browser):
    metrics = {"width": 360, "height": 640, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


@pytest.fixture(scope="module")
def running_chromium(tmp_path_factory):
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("it needs chromium and chromedriver")
    with chromium(os.environ | {"HOME": str(tmp_path_factory.mktemp("chromium"))}) as running:
        yield running


@pytest.fixture
def browser(running_chromium):
    """Give the test a new tab in its module's Chromium, with nothing stored by earlier pages."""
    first_tab = running_chromium.current_window_handle
    running_chromium.switch_to.new_window("tab")
    # All files share one origin. A test's server has a port, and so an origin, of its own.
    running_chromium.execute_cdp_cmd(
        "Storage.clearDataForOrigin", {"origin": "file://", "storageTypes": "all"}
    )
    running_chromium.get_log("browser")  # reading it empties it
    yield running_chromium
    running_chromium.close()
    running_chromium.switch_to.window(first_tab)
