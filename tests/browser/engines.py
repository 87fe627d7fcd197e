"""Firefox and WebKit, which Playwright drives only in builds of its own, behind one interface."""

import json
import os
import shutil
import signal
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

PATIENCE = 120
# For each engine, the programs that it needs (any one of the names), by their Debian packages.
NEEDS = {
    "firefox": {"firefox-esr": ["firefox-esr", "firefox"], "pulseaudio": ["pulseaudio"]},
    "webkit": {
        "webkit2gtk-driver": ["WebKitWebDriver"],
        "xvfb": ["Xvfb"],
        "pulseaudio": ["pulseaudio"],
    },
}
FIREFOX_PREFERENCES = {
    "marionette.port": 0,
    # With no look-ups and no proxy, it cannot call home.
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    # These only save time: fewer processes, less drawing, less to start.
    "layout.frame_rate": 10,
    "ui.prefersReducedMotion": 1,
    "browser.newtab.preload": False,
    "browser.translations.enable": False,
    "browser.ml.enable": False,
    "browser.urlbar.quicksuggest.enabled": False,
    "extensions.enabledScopes": 0,
    "toolkit.telemetry.unified": False,
    "fission.autostart": False,
    "dom.ipc.processPrelaunch.enabled": False,
    "extensions.webextensions.remote": False,
    "browser.newtabpage.enabled": False,
    "browser.startup.page": 0,
}


def find(package):
    names = (NEEDS["firefox"] | NEEDS["webkit"])[package]
    return next(filter(None, map(shutil.which, names)), None)


def missing_packages(name):
    return [package for package in NEEDS[name] if find(package) is None]


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.05)
    return result


class Engine:
    """A browser with one tab."""

    def __init__(self, driver, go, run):
        self._driver, self.go, self._run = driver, go, run

    def run(self, body, *values):
        """The result of an async function with this body, which finds `values` under that name."""
        script = f"""const [values, done] = [JSON.parse(arguments[0]), arguments[1]];
            (async () => {{ {body} }})().then(
                (value) => done(JSON.stringify({{ value }})),
                (error) => done(JSON.stringify({{ error: `${{error}}\\n${{error.stack}}` }})));"""
        result = json.loads(self._run(script, json.dumps(values)))
        assert "error" not in result, result["error"]
        return result.get("value")

    def wait_for(self, expression):
        return wait_for(lambda: self.run(f"return {expression};"), expression)

    def element(self, selector):
        """Once it is there and enabled. Its `click` and `send_keys` count as a person's."""
        self.wait_for(f"document.querySelector({json.dumps(selector)})?.matches(':not(:disabled)')")
        return self._driver.find_element("css selector", selector)


class Desktop(ExitStack):
    """Programs that share a home folder and a silent sound card, and that all end with it."""

    def __enter__(self):
        # Not pytest's folder, whose path can be too long for a socket.
        self.home = Path(self.enter_context(TemporaryDirectory(ignore_cleanup_errors=True)))
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(self.home),
            "XDG_RUNTIME_DIR": str(self.home),
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            "DBUS_SYSTEM_BUS_ADDRESS": "disabled:",
            "PULSE_SERVER": f"unix:{self.home}/sound",
        }
        self._log = self.enter_context((self.home / "log").open("wb"))
        self._processes = []
        return self

    def start(self, *command, stdout=None):
        process = subprocess.Popen(
            command,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=stdout or self._log,
            stderr=self._log,
            start_new_session=True,
        )
        self._processes.append(process)
        self.callback(_end_with_its_children, process)

    def wait_for(self, condition, what):
        def holds():
            ended = [process.args[0] for process in self._processes if process.poll() is not None]
            assert not ended, f"{ended} ended:\n{(self.home / 'log').read_text(errors='replace')}"
            return condition()

        return wait_for(holds, what)

    def start_sound_card(self):
        self.start(
            *(find("pulseaudio"), "-n", "--exit-idle-time=-1", "--disable-shm", "--realtime=no"),
            "--high-priority=no",
            "--load=module-null-sink rate=48000 norewinds=1",
            f"--load=module-native-protocol-unix auth-anonymous=1 socket={self.home}/sound",
        )
        self.wait_for((self.home / "sound").exists, "PulseAudio")

    def start_screen(self):
        number = self.home / "display"
        with number.open("wb") as file:
            options = ["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x900x24"]
            self.start(find("xvfb"), *options, stdout=file)
        display = self.wait_for(lambda: number.read_text().strip(), "Xvfb")
        self.environment["DISPLAY"] = f":{display}"


def _end_with_its_children(process):
    # Asked first, so that Xvfb takes its socket away.
    for request in (signal.SIGTERM, signal.SIGKILL):
        with suppress(ProcessLookupError):
            os.killpg(process.pid, request)
        with suppress(subprocess.TimeoutExpired):
            process.wait(5)


@contextmanager
def firefox():
    from marionette_driver.marionette import Marionette

    with Desktop() as desktop:
        desktop.start_sound_card()
        profile = desktop.home / "profile"
        profile.mkdir()
        lines = (f"user_pref({json.dumps(pair)[1:-1]});\n" for pair in FIREFOX_PREFERENCES.items())
        (profile / "user.js").write_text("".join(lines))
        options = ["--headless", "--marionette", "--no-remote", "--profile", profile]
        desktop.start(find("firefox-esr"), *options, "about:blank")
        note = profile / "MarionetteActivePort"
        port = desktop.wait_for(lambda: note.exists() and note.read_text(), "Firefox")
        driver = Marionette("127.0.0.1", int(port), socket_timeout=2 * PATIENCE)
        driver.start_session(timeout=PATIENCE)
        desktop.callback(driver.delete_session, send_request=False)
        driver.timeout.script = PATIENCE

        def run(script, values):
            return driver.execute_async_script(script, [values], sandbox=None)

        yield Engine(driver, driver.navigate, run)


@contextmanager
def webkit():
    from selenium.webdriver import Remote, WebKitGTKOptions
    from selenium.webdriver.common.proxy import Proxy, ProxyType
    from selenium.webdriver.remote.client_config import ClientConfig

    with Desktop() as desktop:
        desktop.start_sound_card()
        desktop.start_screen()
        # Drawing through an emulated graphics card takes several times as long.
        desktop.environment |= {"WEBKIT_DISABLE_COMPOSITING_MODE": "1", "NO_AT_BRIDGE": "1"}
        with socket.create_server(("127.0.0.1", 0)) as spare:
            port = spare.getsockname()[1]
        desktop.start(find("webkit2gtk-driver"), "--host=127.0.0.1", f"--port={port}")
        desktop.wait_for(lambda: _is_open(port), "WebKit's driver")
        url, direct = f"http://127.0.0.1:{port}", Proxy({"proxyType": ProxyType.DIRECT})
        config = ClientConfig(url, proxy=direct, timeout=2 * PATIENCE)
        driver = Remote(url, options=WebKitGTKOptions(), client_config=config)
        desktop.callback(driver.command_executor.close)
        driver.set_script_timeout(PATIENCE)
        yield Engine(driver, driver.get, driver.execute_async_script)


def _is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


ENGINES = {"firefox": firefox, "webkit": webkit}
