import threading

from pcenter.ui import threads


def busy_threads():
    """How many there are, but for Qt's, which Python calls dummies, and the plugin's idle ones."""
    own = [thread for thread in threading.enumerate() if not isinstance(thread, threading._DummyThread)]
    return len(own) - threads._idle.qsize()
