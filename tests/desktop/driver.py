"""Drives the real QGIS desktop on a display of its own, with real mouse and keyboard events."""

import json
import os
import select
import signal
import subprocess
import time
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
SCREEN = (1366, 768)
PATIENCE = 120

# The last three sections keep QGIS off the network.
SETTINGS = r"""[PythonPlugins]
{enabled}
[UI]
UITheme={theme}
[locale]
overrideFlag=true
userLocale=en_US
globalLocale={locale}
[qgis]
checkVersion=false
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true
[fonts]
downloadMissingFonts=false
"""


class Desktop:
    """QGIS with its home and profile under `folder`. A second one there finds the first one's profile.

    `plugin` is a folder to link in as the plugin, or None. Code and expressions run in the scope of
    inside.py. Leaving the `with` block quits QGIS, and fails if it crashed or logged a traceback.
    """

    def __init__(self, folder, plugin=CHECKOUT, theme="default", locale="en_US"):
        self.folder = Path(folder)
        self.profile = self.folder / "profiles" / "profiles" / "default"
        self._log = self.folder / "qgis.log"
        self._processes = []
        self._pipes = []
        if not self.profile.exists():
            self._make_profile(plugin, theme, locale)

    def __enter__(self):
        try:
            self._start_qgis(self._start_display())
            self.run(f"iface.mainWindow().setGeometry(0, 0, *{SCREEN})")
            self.wait_for(f"iface.mainWindow().isVisible() and iface.mainWindow().width() == {SCREEN[0]}")
        except BaseException:
            self._end_processes()
            raise
        return self

    def __exit__(self, kind, *_):
        try:
            if kind is None:
                self.quit()
        finally:
            self._end_processes()

    def quit(self, close_project=True):
        if self._qgis.poll() is None:
            self._require_no_faults()
            self.run("project().clear()" if close_project else "project().setDirty(False)")
            self.run("QTimer.singleShot(0, iface.actionExit().trigger)")
        code = self._qgis.wait(PATIENCE)
        log = self._log.read_text(errors="replace")
        assert code == 0 and "Traceback" not in log, f"QGIS ended with {code}:\n{log[-4000:]}"

    def run(self, code):
        self._ask(code, evaluate=False)

    def value(self, expression):
        return self._ask(expression, evaluate=True)

    def wait_for(self, expression, seconds=PATIENCE):
        deadline = time.monotonic() + seconds
        while not self.value(f"bool({expression})"):
            self._require_no_faults()
            if time.monotonic() > deadline:
                self.screenshot(self.folder / "timeout.png")
                raise TimeoutError(f"Still false: {expression}. See {self.folder / 'timeout.png'}")
            time.sleep(0.05)

    def wait_until_idle(self):
        """Twice, since the map is redrawn a moment after the work ends."""
        for _ in range(2):
            time.sleep(0.1)
            self.wait_for("is_idle()")

    def text(self, name):
        return self.value(f"widget({name!r}).text()")

    def click(self, name):
        """Clicks the widget with that object name or button text, once it is shown and enabled."""
        self.wait_for(f"reveal({name!r})")
        self.click_at(self.value(f"widget_position({name!r})"))

    def click_at(self, position, button=1):
        self._input("mousemove", *position, "sleep", 0.03, "click", button)

    def click_map(self, x, y, crs="EPSG:4326", button=1):
        self.click_at(self.value(f"map_position({x}, {y}, {crs!r})"), button)

    def drag_map(self, start, end, crs="EPSG:4326"):
        (x0, y0), (x1, y1) = (self.value(f"map_position({x}, {y}, {crs!r})") for x, y in (start, end))
        self._input("mousemove", x0, y0, "mousedown", 1)
        self._input("mousemove", (x0 + x1) // 2, (y0 + y1) // 2)
        self._input("mousemove", x1, y1, "sleep", 0.03, "mouseup", 1)

    def choose(self, name, text):
        """Picks an entry of a combo box."""
        self.click(name)
        self.wait_for("QApplication.activePopupWidget()")
        time.sleep(0.4)  # Qt takes a quicker click for the second half of a double click
        self.click_at(self.value(f"item_position({name!r}, {text!r})"))
        self.wait_for(f"widget({name!r}).currentText() == {text!r}")

    def choose_from_menu(self, name, text):
        self.click(name)
        self.wait_for("QApplication.activePopupWidget()")
        self.click_at(self.value(f"menu_position({text!r})"))

    def fill(self, name, text):
        self.click(name)
        self.key("ctrl+a")
        self.type(str(text))
        self.key("Tab")

    def save_as(self, path):
        """Answers the file dialog that is opening."""
        self.click("fileNameEdit")
        self.run(f"widget('fileNameEdit').setText({str(path)!r})")
        self.key("Return")
        self.wait_for("QApplication.activeModalWidget() is None")
        self.wait_until_idle()

    def type(self, text):
        self._input("type", "--", text)

    def key(self, key):
        self._input("key", key)

    def rest_mouse(self):
        """Where it lights nothing up."""
        self._input("mousemove", SCREEN[0] - 100, 10)

    def screenshot(self, path, area=(0, 0, *SCREEN)):
        """`area` is x, y, width and height."""
        self.run("QApplication.processEvents()")
        assert self.value(f"QApplication.primaryScreen().grabWindow(0, *{tuple(area)}).save({str(path)!r})")

    def _require_no_faults(self):
        faults = self.value("faults")
        assert not faults, "\n".join(faults)

    def _input(self, *arguments):
        subprocess.run(["xdotool", *map(str, arguments)], env=self._environment, check=True, timeout=PATIENCE)
        time.sleep(0.1)
        self.value("None")

    def _ask(self, code, evaluate):
        requests, replies = self._pipes
        print(json.dumps({"code": code, "evaluate": evaluate}), file=requests, flush=True)
        line = replies.readline() if select.select([replies], [], [], PATIENCE)[0] else ""
        if not line:
            raise RuntimeError(
                f"QGIS did not answer {code}:\n{self._log.read_text(errors='replace')[-4000:]}"
            )
        reply = json.loads(line)
        if "error" in reply:
            raise RuntimeError(reply["error"])
        return reply["value"]

    def _make_profile(self, plugin, theme, locale):
        plugins = self.profile / "python" / "plugins"
        for path in (plugins, self.profile / "QGIS", self.folder / "home", self.folder / "temp"):
            path.mkdir(parents=True, exist_ok=True)
        (self.folder / "runtime").mkdir(mode=0o700)
        settings = SETTINGS.format(enabled="pcenter=true" if plugin else "", theme=theme, locale=locale)
        (self.profile / "QGIS" / "QGIS3.ini").write_text(settings)
        if plugin is not None:
            (plugins / "pcenter").symlink_to(plugin)

    def _start_display(self):
        screen = "{}x{}x24".format(*SCREEN)
        command = [
            "Xvfb",
            "-displayfd",
            "1",
            "-screen",
            "0",
            screen,
            "-dpi",
            "96",
            "-nolisten",
            "tcp",
            "-noreset",
        ]
        server = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
        )
        self._processes.append(server)
        with server.stdout:
            return f":{int(server.stdout.readline())}"

    def _start_qgis(self, display):
        (their_in, our_out), (our_in, their_out) = os.pipe(), os.pipe()
        self._pipes = [os.fdopen(our_out, "w"), os.fdopen(our_in)]
        self._environment = {
            "PATH": "/usr/local/bin:/usr/bin:/bin",
            "LANG": "C.UTF-8",
            "DISPLAY": display,
            "HOME": str(self.folder / "home"),
            "TMPDIR": str(self.folder / "temp"),
            "XDG_RUNTIME_DIR": str(self.folder / "runtime"),
            "PCENTER_TEST_PIPES": f"{their_in} {their_out}",
        }
        command = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", self.folder / "profiles"]
        with self._log.open("w") as log:
            self._qgis = subprocess.Popen(
                [*command, "--code", Path(__file__).with_name("inside.py")],
                cwd=self.folder,
                env=self._environment,
                stdout=log,
                stderr=log,
                pass_fds=(their_in, their_out),
                start_new_session=True,
            )
        self._processes.append(self._qgis)
        os.close(their_in)
        os.close(their_out)

    def _end_processes(self):
        for process in reversed(self._processes):
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL if process.args[0] == "qgis" else signal.SIGTERM)
            process.wait()
        for pipe in self._pipes:
            pipe.close()
