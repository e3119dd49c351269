"""The browsers that pages are tried in. None of them can reach any host but this one."""

import os
import shutil
from pathlib import Path

import pytest
from selenium import webdriver

DRIVERS = {"chromium": "chromedriver", "firefox": "geckodriver", "webkit": "WebKitWebDriver"}
FIREFOX_PREFERENCES = {
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "app.update.disabledForTesting": True,
    "app.normandy.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "toolkit.telemetry.enabled": False,
    "media.autoplay.default": 0,
    "media.cubeb.force_null_context": True,  # the machine may have no sound card
}


def pytest_addoption(parser):
    parser.addoption(
        "--browser",
        choices=DRIVERS,
        default="chromium",
        help="the browser for the students' pages; its driver must be on the PATH",
    )


def chromium(environment=None):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-background-networking",
        "--disable-component-update",
        "--mute-audio",
        "--autoplay-policy=no-user-gesture-required",
        "--disable-dev-shm-usage",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    if hasattr(os, "getuid") and os.getuid() == 0:
        flags.append("--no-sandbox")  # its sandbox cannot run as root
    for flag in flags:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    service = webdriver.ChromeService(shutil.which("chromedriver"), env=environment)
    return webdriver.Chrome(options, service)


def firefox(environment):
    options = webdriver.FirefoxOptions()
    options.binary_location = shutil.which("firefox-esr") or shutil.which("firefox")
    options.add_argument("--headless")
    options.enable_bidi = True  # for `resize`
    for name, value in FIREFOX_PREFERENCES.items():
        options.set_preference(name, value)
    service = webdriver.FirefoxService(shutil.which("geckodriver"), env=environment)
    return webdriver.Firefox(options, service)


def webkit(environment):
    """Start WebKitGTK's MiniBrowser, which needs a display, and calls no host by itself."""
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(next(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser")))
    options.add_argument("--automation")
    options.add_argument("--autoplay-policy=allow")
    service = webdriver.WebKitGTKService(shutil.which("WebKitWebDriver"), env=environment)
    return webdriver.WebKitGTK(options=options, service=service)


def resize(browser, width, height):
    """Give the page just this much room."""
    if isinstance(browser, webdriver.Chrome):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    elif isinstance(browser, webdriver.Firefox):
        viewport = {"width": width, "height": height}
        browser.browsing_context.set_viewport(
            context=browser.current_window_handle, viewport=viewport
        )
    else:
        frame = browser.execute_script(
            "return [outerWidth - innerWidth, outerHeight - innerHeight]"
        )
        browser.set_window_size(width + frame[0], height + frame[1])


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


@pytest.fixture(scope="module")
def chosen_browser(request, tmp_path_factory):
    """Give a module the browser that --browser names. Its tests must each use a new origin."""
    name = request.config.getoption("--browser")
    if name == "chromium":
        yield request.getfixturevalue("running_chromium")
        return
    if not shutil.which(DRIVERS[name]):
        pytest.fail(f"--browser={name} needs {DRIVERS[name]}")
    start = firefox if name == "firefox" else webkit
    with start(os.environ | {"HOME": str(tmp_path_factory.mktemp(name))}) as running:
        yield running
