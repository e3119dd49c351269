"""A student at a browser, and the learning platform that serves them a site."""

import mimetypes
import re
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from tests.browser import resize
from tests.helpers import wait_until

DESKTOP = (1280, 720)
PHONE = (375, 553)
PHONE_ON_ITS_SIDE = (640, 400)


class _Handler(BaseHTTPRequestHandler):
    """This serves the site under /N/, for any number N, as Moodle does after each upload."""

    def do_GET(self):
        name = urlsplit(self.path).path.split("/", 2)[-1]
        path = self.server.site / name
        if name in self.server.lost or not path.is_file():
            self.send_error(404)
            return
        whole = self.server.alter(path.read_bytes())
        wanted = re.fullmatch(r"bytes=(\d+)-(\d*)", self.headers.get("Range", ""))
        start = int(wanted[1]) if wanted else 0
        part = whole[start : int(wanted[2]) + 1 if wanted and wanted[2] else None]
        self.send_response(206 if wanted else 200)
        if wanted:
            self.send_header("Content-Range", f"bytes {start}-{start + len(part) - 1}/{len(whole)}")
        self.send_header("Content-Type", mimetypes.guess_type(name)[0] or "audio/mp4")
        self.send_header("Content-Length", str(len(part)))
        self.send_header("Accept-Ranges", "bytes")
        self.end_headers()
        with suppress(ConnectionError):
            self.wfile.write(part)

    def log_message(self, *_):
        pass


@contextmanager
def platform_with(site):
    """Serve a site on a new port, so that the browser has nothing stored for it."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.site = site
        server.lost = set()  # names of files that fail to load
        server.alter = lambda content: content
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield server
        finally:
            server.shutdown()


class Student:
    def __init__(self, browser, platform):
        self.browser = browser
        self.platform = platform
        self.upload = 1

    def visit(self, address, size=DESKTOP):
        self.browser.get("about:blank")
        resize(self.browser, *size)
        self.browser.get(f"http://127.0.0.1:{self.platform.server_port}/{self.upload}/{address}")
        self.wait_for_page()

    def wait_for_page(self):
        self.wait("document.readyState === 'complete' && (!window.player || player.readyState)")

    def follow_link(self, selector):
        self.value("window.isLeft = true")
        self.find(selector).click()
        self.wait("!window.isLeft")
        self.wait_for_page()

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return self.value(f"[...document.querySelectorAll('{selector}')].map(e => e.textContent)")

    def value(self, source):
        return self.browser.execute_script(f"return {source}")

    def wait(self, source):
        wait_until(lambda: self.value(source), 20)

    def settle(self):
        """Let the browser scroll, and tell the page of it."""
        self.browser.execute_async_script(
            "requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(arguments[0])))"
        )

    def spoken_start(self):
        return self.value("Number(document.querySelector('.spoken')?.dataset.start ?? -1)")

    def jump(self, seconds):
        """Use the seek bar."""
        self.value(f"player.currentTime = {seconds}")
        wait_until(lambda: seconds - 12 < self.spoken_start() <= seconds + 1, 20)
        self.wait("!player.seeking")
        self.settle()

    def play_until(self, seconds, rate=1):
        self.value(f"void (player.playbackRate = {rate}, player.play())")
        self.wait(f"player.ended || player.currentTime >= {seconds}")
        self.pause()

    def pause(self):
        self.value("player.pause()")
        self.settle()

    def sees(self, selector):
        """Tell whether its first line is in the window, with nothing over it."""
        return self.value(
            "(part => { const box = part.getClientRects()[0]; return part.contains("
            "document.elementFromPoint(box.left + box.width / 2, box.top + box.height / 2)); })"
            f"(document.querySelector('{selector}'))"
        )

    def is_following(self):
        return self.value("document.querySelector('#follow').hidden")

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def tab_back(self):
        ActionChains(self.browser).key_down(Keys.SHIFT).send_keys(Keys.TAB).key_up(
            Keys.SHIFT
        ).perform()

    def tap(self, selector):
        """Click where it is. WebDriver's own click would scroll to it first."""
        x, y = self.value(
            "(box => [box.left + box.width / 2, box.top + box.height / 2])"
            f"(document.querySelector('{selector}').getClientRects()[0])"
        )
        actions = ActionChains(self.browser, duration=0)
        actions.w3c_actions.pointer_action.move_to_location(round(x), round(y)).click()
        actions.perform()

    def search(self, text):
        """Put a query in the field, and return the answer beside it."""
        self.browser.execute_script(
            "const field = document.querySelector('#search input');"
            "field.value = arguments[0]; field.dispatchEvent(new Event('input'));",
            text,
        )
        return self.texts("output")[0]
